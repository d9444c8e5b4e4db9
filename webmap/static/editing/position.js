// Keeps a form's position and its map together. The server reads the numbers, as it will when they are saved.
import { ask } from "../maps/asking.js";
import { createMap } from "../maps/base.js";
import { element, icon, say } from "../maps/elements.js";
import "./forms.js";

const container = document.getElementById("picker");
const map = createMap(container);
const form = container.closest("form");
const { lon, lat, crs } = form.elements;
const where = form.querySelector("[data-where]");
const marker = L.marker([0, 0], { icon: icon(element("span", "pin")), draggable: true, keyboard: false });
let latest;

async function follow() {
  const asked = (latest = { lon: lon.value.trim(), lat: lat.value.trim(), crs: crs.value });
  const found = await ask(map.data.ask, asked).catch(({ message }) => ({ words: message }));
  if (asked !== latest) return;
  where.textContent = found.words;
  if (typeof found.lon === "number") return marker.setLatLng([found.lat, found.lon]).addTo(map).getLatLng();
  marker.remove();
}

async function show() {
  const place = await follow();
  if (place) map.setView(place, Math.max(map.getZoom(), map.tiles ? 15 : 9), { animate: false });
}

function pick({ lng, lat: north }) {
  [lon.value, lat.value, crs.value] = [lng.toFixed(6), north.toFixed(6), ""];
  lon.dispatchEvent(new Event("input", { bubbles: true }));
}

map.on("click", ({ latlng }) => (pick(latlng.wrap()), follow()));
marker.on("dragend", () => (pick(marker.getLatLng().wrap()), follow()));
for (const input of [lon, lat, crs]) input.addEventListener("change", show);

const locate = Object.assign(form.querySelector("[data-locate]"), { hidden: !isSecureContext });
locate.onclick = () => navigator.geolocation.getCurrentPosition(
  ({ coords }) => (pick({ lng: coords.longitude, lat: coords.latitude }), show()),
  () => (where.textContent = say("This device gives no position.", "无法获取本设备的位置。")),
  { enableHighAccuracy: true, timeout: 20_000 },
);

if (map.data.near) map.setView(map.data.near, map.tiles ? 16 : 10, { animate: false });
show();
