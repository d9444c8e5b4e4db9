// Drawing a circle or an area by clicks, which works by touch too.
import { say } from "./elements.js";

const LONGEST_KM = 3000;
const SKETCH = { className: "area", interactive: false };

/** Returns `begin("circle" | "polygon")`. `finished` gets the filters `near` and `area`. */
export function addDrawing(map, finished) {
  const bar = document.getElementById("drawing");
  const [hint, done, cancel] = bar.children;
  const sketch = L.layerGroup().addTo(map);
  let [shape, corners] = [null, []];
  const written = (position) => [position.wrap().lng, position.lat].map((degrees) => +degrees.toFixed(5));
  const kmTo = (edge) => Math.min(+(map.distance(corners[0], edge) / 1000).toPrecision(3), LONGEST_KM);
  const isAt = (corner, position) => map.project(corner).distanceTo(map.project(position)) < 9;

  function begin(wanted) {
    [shape, corners] = [wanted, []];
    bar.hidden = !shape;
    map.getContainer().classList.toggle("sketching", !!shape);
    map.doubleClickZoom[shape ? "disable" : "enable"]();
    draw();
  }

  function draw(pointer) {
    sketch.clearLayers();
    done.hidden = shape !== "polygon";
    done.disabled = corners.length < 3;
    for (const corner of corners) L.circleMarker(corner, { ...SKETCH, className: "corner", radius: 4 }).addTo(sketch);
    if (shape === "polygon") {
      hint.textContent = say("Click each corner, and the first again.", "依次点击各顶点，再点起点即完成。");
      if (corners.length) L.polygon(pointer ? [...corners, pointer] : corners, SKETCH).addTo(sketch);
    } else if (corners.length && pointer) {
      hint.textContent = say(`Click the edge: ${kmTo(pointer)} km`, `点击确定半径：${kmTo(pointer)} 公里`);
      L.circle(corners[0], { ...SKETCH, radius: 1000 * kmTo(pointer) }).addTo(sketch);
    } else {
      hint.textContent = corners.length ? say("Click the edge.", "点击确定半径。") : say("Click the centre.", "点击确定圆心。");
    }
  }

  const finishArea = () => finished({ area: corners.flatMap(written).join(), near: null });
  map.on("mousemove", ({ latlng }) => shape && draw(latlng));
  map.on("click", ({ latlng }) => {
    if (!shape) return;
    const again = corners.length && [corners[0], corners[corners.length - 1]].some((corner) => isAt(corner, latlng));
    if (again) return corners.length >= 3 && finishArea();
    if (shape === "circle" && corners.length) return finished({ near: [...written(corners[0]), kmTo(latlng)].join(), area: null });
    corners.push(latlng);
    draw();
  });
  done.addEventListener("click", finishArea);
  cancel.addEventListener("click", () => begin(null));
  document.addEventListener("keydown", ({ key }) => key === "Escape" && shape && begin(null));
  return begin;
}
