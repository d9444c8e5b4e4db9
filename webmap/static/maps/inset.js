// The inset of the South China Sea islands, which a map of the whole country must have if it cuts them off.
import { awaited, boundsOf, paths } from "./asking.js";
import { element, say } from "./elements.js";

const SEA = [105.5, 2.5, 123, 24.5];
const SEA_ZOOM = 3;

export function addInset(map, source) {
  const box = Object.assign(element("div", "inset"), { hidden: true });
  let drawing;
  Object.assign(L.control({ position: "bottomright" }), { onAdd: () => box }).addTo(map);

  async function draw() {
    const { step, regions, borders } = await source({ view: [100, 0, 130, 30], zoom: SEA_ZOOM + 1 });
    const corners = L.bounds([boundsOf(SEA).getNorthWest(), boundsOf(SEA).getSouthEast()].map((each) => map.project(each, SEA_ZOOM)));
    const svg = L.SVG.create("svg");
    svg.setAttribute("viewBox", [corners.min.x, corners.min.y, corners.getSize().x, corners.getSize().y].join(" "));
    const land = regions.province.flatMap((region) => region.trace);
    for (const [className, trace] of [["land", land], ...borders.map(([kind, each]) => [`edge ${kind.replace("border", "national")}`, each])]) {
      const path = svg.appendChild(L.SVG.create("path"));
      path.setAttribute("class", className);
      path.setAttribute("d", L.SVG.pointsToPath(paths(trace, step).map((ring) => ring.map((each) => map.project(each, SEA_ZOOM)))));
    }
    box.replaceChildren(svg, element("span", "", say("South China Sea islands", "南海诸岛")));
  }

  function update() {
    const seen = map.getBounds();
    box.hidden = !(seen.getWest() < 90 && seen.getEast() > 125 && seen.getSouth() > SEA[1] + 1);
    if (!box.hidden) drawing ??= awaited(map, box, draw).then(() => box.firstChild || (drawing = null));
  }
  map.on("moveend", update);
  queueMicrotask(update);
}
