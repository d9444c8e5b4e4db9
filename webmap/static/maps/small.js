// The small map of a site or a building.
import { createMap } from "./base.js";
import { markIcon, shapeLayer, text } from "./elements.js";

const map = createMap(document.getElementById("small-map"), { scrollWheelZoom: false, dragging: !L.Browser.mobile });
const { places, shapes } = map.data;
const drawn = L.featureGroup().addTo(map);
for (const [className, shape] of Object.entries(shapes)) shapeLayer(className, shape).addTo(drawn);
for (const { lon, lat, tone, name, state } of places) {
  const marker = L.marker([lat, lon], { icon: markIcon(map.tones[tone]), keyboard: false });
  marker.bindTooltip(text(`${name} · ${state}`), { direction: "top", offset: [0, -8] }).addTo(drawn);
}
// A lone point on a blank ground says nothing, so it is shown in its county.
if (drawn.getLayers().length > 1 || !places.length || map.detailed) {
  map.fitBounds(drawn.getBounds(), { padding: [24, 24], maxZoom: drawn.getLayers().length > 1 || map.tiles ? 17 : 13, animate: false });
} else {
  map.setView(drawn.getBounds().getCenter(), 8.5, { animate: false });
}
