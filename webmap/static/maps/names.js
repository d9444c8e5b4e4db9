// The names of regions and landmarks, each where it covers neither a mark nor another name.
import { element, icon } from "./elements.js";

const LETTER = 12;
const BEARINGS = [0, 4, 2, 6, 1, 3, 5, 7].map((eighths) => (eighths * Math.PI) / 4);
const SHIFTS = [L.point(0, 0), ...[7, 14, 21, 28].flatMap((reach) => BEARINGS.map((turn) => L.point(reach * Math.sin(turn), reach * Math.cos(turn))))];
const PROBES = 9;
const MOST_LANDMARKS = 90;
const REPEAT_PIXELS = 420;
/** Where along a line its name is tried. */
const SHARES = [0.5, 0.35, 0.65, 0.2, 0.8, 0.05, 0.95];

export const boxAround = (point, width, height) =>
  L.bounds(point.subtract([width / 2, height / 2]), point.add([width / 2, height / 2]));

/** About how wide some words are, at 12 pixels to a Chinese character. */
export const widthOf = (words) => [...words].reduce((sum, letter) => sum + (letter > "\u2e80" ? LETTER : 0.55 * LETTER), 0);

/** Whether a box overlaps none of those `taken`, which it then joins with some room round it. */
export function takes(taken, box, room = 0) {
  if (taken.some((other) => other.overlaps(box))) return false;
  taken.push(L.bounds(box.min.subtract([room, room]), box.max.add([room, room])));
  return true;
}

/** Where a label of this size overlaps no box of those `taken`, which it then joins. It never strays from its region. */
export function placeFor(map, { at: [lon, lat], box }, width, height, taken) {
  const size = map.project([box[1], box[2]]).subtract(map.project([box[3], box[0]]));
  const reach = Math.max(Math.min(size.x, size.y) / 4, 15);
  const middle = map.project([lat, lon]);
  const shift = SHIFTS.find((each) => Math.hypot(each.x, each.y) < reach && takes(taken, boxAround(middle.add(each), width, height), 2));
  return shift && map.unproject(middle.add(shift));
}

/** By the even-odd rule. */
export function encloses(rings, { lng, lat }) {
  let inside = false;
  for (const ring of rings) {
    for (let i = 1; i < ring.length; i++) {
      const [a, b] = [ring[i - 1], ring[i]];
      if (a.lat > lat !== b.lat > lat && lng < a.lng + ((lat - a.lat) * (b.lng - a.lng)) / (b.lat - a.lat)) inside = !inside;
    }
  }
  return inside;
}

/** The roomiest part of what is seen of a region whose own middle is out of view. */
function seenMiddle(seen, { rings }) {
  const along = (from, to, step) => from + ((to - from) * (step + 0.5)) / PROBES;
  const probes = Array.from({ length: PROBES ** 2 }, (_, i) => [i % PROBES, Math.floor(i / PROBES)]);
  const place = ([row, column]) => L.latLng(along(seen.getSouth(), seen.getNorth(), row), along(seen.getWest(), seen.getEast(), column));
  const inside = probes.filter((each) => encloses(rings, place(each)));
  if (inside.length < 3) return null;
  const outside = probes.filter((each) => !inside.includes(each));
  const room = ([row, column]) => Math.min(row + 1.5, column + 1.5, PROBES + 0.5 - row, PROBES + 0.5 - column, ...outside.map((other) => Math.hypot(other[0] - row, other[1] - column)));
  const { lng, lat } = place(inside.reduce((best, each) => (room(each) > room(best) ? each : best)));
  return [lng, lat];
}

/** Returns the function that takes the regions by rank, and the landmarks. A layer keeps names off it by `map.obstacles`. */
export function addNames(map, firstZoom) {
  const layer = L.layerGroup().addTo(map);
  map.createPane("names").style.zIndex = 450;
  let [regions, landmarks] = [{}, []];
  const put = (place, className, name) => L.marker(place, { icon: icon(element("span", className, name)), pane: "names", interactive: false, keyboard: false }).addTo(layer);

  function nameRegions(taken) {
    const [seen, zoom] = [map.getBounds().pad(-0.02), map.getZoom()];
    const ranks = Object.keys(regions).filter((rank) => zoom >= firstZoom[rank] + (rank === "province" ? 2.5 : 0.5)).reverse();
    // Beijing is its own prefecture, and is named once.
    const named = new Set();
    for (const rank of ranks.slice(0, 2).reverse()) {
      for (const region of regions[rank].filter(({ code }) => !named.has(code))) {
        const { code, name, box, at: [lon, lat] } = region;
        const at = seen.contains([lat, lon]) ? region.at : rank === ranks[0] && zoom >= firstZoom.city && seenMiddle(seen, region);
        const large = rank !== ranks[0] || zoom >= firstZoom.county + 2;
        const place = at && placeFor(map, { at, box }, widthOf(name) * (large ? 1.15 : 1), LETTER + 2 * large, taken);
        if (!place) continue;
        named.add(code);
        put(place, large ? "name above" : "name", name);
      }
    }
  }

  function nameLandmarks(taken) {
    const seen = map.getBounds().pad(-0.03);
    const placed = [];
    for (const { look, name, chief, corners } of landmarks) {
      if (placed.length >= MOST_LANDMARKS) break;
      const inView = corners.filter((each) => seen.contains(each));
      if (!inView.length) continue;
      const width = widthOf(name);
      const fits = (place) => {
        const point = map.project(place);
        // A road comes in many pieces of one name. Two villages of one name are two villages.
        if (look !== "villages" && placed.some(([other, at]) => other === name && at.distanceTo(point) < REPEAT_PIXELS)) return false;
        return takes(taken, look === "villages" ? L.bounds(point.subtract([4, 7]), point.add([width + 8, 7])) : boxAround(point, width, LETTER), 16);
      };
      const tries = look === "waters" ? [L.latLngBounds(inView).getCenter()] : new Set(SHARES.map((share) => inView[Math.floor(share * inView.length)]));
      const place = [...tries].find(fits);
      if (!place) continue;
      placed.push([name, map.project(place)]);
      put(place, `landmark ${look} ${chief ? "chief" : ""}`, look === "villages" ? element("span", "", name) : name);
    }
  }

  function draw() {
    layer.clearLayers();
    const taken = [...(map.obstacles ?? [])];
    nameRegions(taken);
    nameLandmarks(taken);
  }

  // The marks are drawn again at the same event, and come first.
  map.on("obstacles", draw).on("moveend", () => map.obstacles || draw());
  return (...given) => {
    [regions, landmarks] = given;
    draw();
  };
}
