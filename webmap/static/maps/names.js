// The names of the regions, each where it covers neither a mark nor another name.
import { element, icon } from "./elements.js";

const LETTER = { province: 14, city: 13, county: 12 };
const SHIFTS = [0, 10, 20, 30].flatMap((reach) =>
  [[0, 1], [0, -1], [1, 0], [-1, 0], [1, 1], [-1, -1], [1, -1], [-1, 1]].slice(0, reach ? 8 : 1).map(([x, y]) => L.point(x, y).multiplyBy(reach)),
);

export const boxAround = (point, width, height) =>
  L.bounds(point.subtract([width / 2, height / 2]), point.add([width / 2, height / 2]));

/** A box at or near the point that overlaps none of those `taken`, which it then joins. */
export function freeBox(point, width, height, taken) {
  const shift = SHIFTS.find((each) => !taken.some((other) => other.overlaps(boxAround(point.add(each), width, height))));
  const box = shift && boxAround(point.add(shift), width, height);
  if (box) taken.push(box.pad(0.1));
  return box;
}

/** Returns the function that takes the regions by rank. A layer keeps the names off it by `map.obstacles`. */
export function addNames(map, firstZoom) {
  const layer = L.layerGroup().addTo(map);
  map.createPane("names").style.zIndex = 450;
  let regions = {};

  function draw() {
    layer.clearLayers();
    const taken = [...(map.obstacles ?? [])];
    const seen = map.getBounds().pad(0.2);
    const zoom = map.getZoom();
    const ranks = Object.keys(regions).filter((rank) => zoom >= firstZoom[rank] + (rank === "province" ? 2.5 : 0.5));
    for (const rank of ranks.slice(-2)) {
      for (const { name, at: [lon, lat] } of regions[rank]) {
        if (!seen.contains([lat, lon])) continue;
        const box = freeBox(map.project([lat, lon]), name.length * LETTER[rank], LETTER[rank], taken);
        if (!box) continue;
        const options = { icon: icon(element("span", `name ${rank}`, name)), pane: "names", interactive: false, keyboard: false };
        L.marker(map.unproject(box.getCenter()), options).addTo(layer);
      }
    }
  }

  map.on("obstacles", draw);
  return (given) => {
    regions = given;
    draw();
  };
}
