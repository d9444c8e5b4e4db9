// The map of two sites that may be one.
import { createMap } from "../maps/base.js";
import { element, icon, text } from "../maps/elements.js";

const map = createMap(document.getElementById("pair-map"), { scrollWheelZoom: false, dragging: !L.Browser.mobile });
const drawn = L.featureGroup().addTo(map);
for (const { lon, lat, number, name } of map.data) {
  const marker = L.marker([lat, lon], { icon: icon(element("span", "numbered", number)), keyboard: false });
  marker.bindTooltip(text(name), { direction: "top", offset: [0, -10] }).addTo(drawn);
}
if (map.data.length > 1) map.fitBounds(drawn.getBounds(), { padding: [48, 48], maxZoom: 17, animate: false });
else if (map.data.length) map.setView(drawn.getBounds().getCenter(), 8.5, { animate: false });
