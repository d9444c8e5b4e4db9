// The names of the regions, each where it covers neither a mark nor another name.
import { element, icon } from "./elements.js";

const LETTER = 12;
const BEARINGS = [0, 4, 2, 6, 1, 3, 5, 7].map((eighths) => (eighths * Math.PI) / 4);
const SHIFTS = [L.point(0, 0), ...[7, 14, 21, 28].flatMap((reach) => BEARINGS.map((turn) => L.point(reach * Math.sin(turn), reach * Math.cos(turn))))];

export const boxAround = (point, width, height) =>
  L.bounds(point.subtract([width / 2, height / 2]), point.add([width / 2, height / 2]));

/** Where a label of this size overlaps no box of those `taken`, which it then joins. It never strays from its region. */
export function placeFor(map, { at: [lon, lat], box }, width, height, taken) {
  const size = map.project([box[1], box[2]]).subtract(map.project([box[3], box[0]]));
  const reach = Math.max(Math.min(size.x, size.y) / 4, 15);
  const middle = map.project([lat, lon]);
  for (const shift of SHIFTS.filter(({ x, y }) => Math.hypot(x, y) < reach)) {
    const label = boxAround(middle.add(shift), width, height);
    if (taken.some((other) => other.overlaps(label))) continue;
    taken.push(label.pad(0.1));
    return map.unproject(label.getCenter());
  }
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
    // Beijing is its own prefecture, and is named once.
    const named = new Set();
    for (const rank of ranks.slice(-2)) {
      for (const region of regions[rank]) {
        const { code, name, at: [lon, lat] } = region;
        const place = seen.contains([lat, lon]) && !named.has(code) && placeFor(map, region, name.length * LETTER, LETTER, taken);
        if (!place) continue;
        named.add(code);
        const above = rank !== ranks.at(-1) ? "above" : "";
        const options = { icon: icon(element("span", `name ${above}`, name)), pane: "names", interactive: false, keyboard: false };
        L.marker(place, options).addTo(layer);
      }
    }
  }

  map.on("obstacles", draw);
  return (given) => {
    regions = given;
    draw();
  };
}
