// The map of one earthquake: its isoseismals, the sites that it shook, and the click that places an epicentre.
import { ask, follow } from "../maps/asking.js";
import { createMap } from "../maps/base.js";
import { element, icon } from "../maps/elements.js";
import { addMarks } from "../maps/marks.js";

const map = createMap(document.getElementById("map"));
const { areas = [], origin, classes, sites, picks, regional } = map.data;
const star = L.marker([0, 0], { icon: icon(element("span", "origin", "★")), interactive: false, keyboard: false, zIndexOffset: 1000 });

map.createPane("isoseismals").style.zIndex = 380;
const drawn = L.featureGroup().addTo(map);
for (const [degree, area] of areas) {
  const { colour } = classes.find((each) => each.degree === degree);
  L.geoJSON(area, { pane: "isoseismals", className: "isoseismal", color: colour, weight: 1.3, fillOpacity: 0.14, interactive: false }).addTo(drawn);
}
if (origin?.type === "Point") star.setLatLng(L.GeoJSON.coordsToLatLng(origin.coordinates)).addTo(drawn);
else if (origin) L.geoJSON(origin, { pane: "isoseismals", color: "#1f2a30", weight: 3, interactive: false }).addTo(drawn);
// With a region chosen, the map stays on that.
if (drawn.getLayers().length && !regional) {
  map.fitBounds(drawn.getBounds(), { padding: [16, 16], maxZoom: 10, animate: false });
}

if (sites) {
  const marks = addMarks(map, classes, open);
  follow(map, (window) => ask(sites, window), marks.show);
}

function open(rows) {
  const link = ([, , , , , name, href]) => Object.assign(element("a", "d-block", name), { href });
  const [lon, lat, place] = rows[0];
  const content = element("div", "", element("b", "", classes[place].label), ...rows.filter((row) => row[4]).map(link));
  L.popup().setLatLng([lat, lon]).setContent(content).openOn(map);
}

// The list is far down the page, and its next page should open at it.
for (const link of document.querySelectorAll("#list .pager a")) link.hash = "list";

if (picks) {
  const form = document.getElementById("epicentre");
  // What is saved is what the form shows, whether or not it has been estimated since.
  form.addEventListener("input", () => {
    const save = document.getElementById("save");
    if (save) save.action = `${form.action}?${new URLSearchParams(new FormData(form))}`;
  });
  map.getContainer().classList.add("picking");
  map.on("click", ({ latlng }) => {
    const { lat, lng } = latlng.wrap();
    form.lon.value = lng.toFixed(3);
    form.lat.value = lat.toFixed(3);
    form.dispatchEvent(new Event("input"));
    form.closest("details").open = true;
    star.setLatLng(latlng).addTo(map);
    // With the rest filled in, the click is enough. Otherwise the first blank comes next.
    if (form.checkValidity()) form.requestSubmit();
    else form.querySelector(":invalid").focus({ preventScroll: true });
  });
}
