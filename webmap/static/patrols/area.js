// Draws the area of a disaster into its form.
import { createMap } from "../maps/base.js";
import { addDrawing } from "../maps/drawing.js";

const LOOK = { className: "area", interactive: false };
const map = createMap(document.getElementById("map"));
const { area, near, keeps_area: kept } = document.getElementById("event").elements;
const drawn = L.featureGroup().addTo(map);

function keep(shape) {
  [area.value, near.value, kept.value] = [shape.area ?? "", shape.near ?? "", ""];
  const numbers = (area.value || near.value).split(",").map(Number);
  const corners = numbers.flatMap((lon, at) => (at % 2 ? [] : [[numbers[at + 1], lon]]));
  begin(null);
  drawn.clearLayers();
  if (shape.area) L.polygon(corners, LOOK).addTo(drawn);
  if (shape.near) L.circle(corners[0], { ...LOOK, radius: 1000 * numbers[2] }).addTo(drawn);
}

const begin = addDrawing(map, keep);
if (map.data.area) map.fitBounds(L.geoJSON(map.data.area, LOOK).addTo(drawn).getBounds().pad(0.3), { animate: false });
for (const button of document.querySelectorAll("[data-draw]")) button.onclick = () => begin(button.dataset.draw);
document.querySelector("[data-rub-out]").onclick = () => keep({});
