// Sites on a map: one by one where there is room, else in counted cells that take the look of their worst site.
import { element, grouped, icon, mark, mixed, say } from "./elements.js";
import { boxAround, takes, widthOf } from "./names.js";

const CROWD = 600;
const CROWDED_PIXELS = 42;
const NAMED_ZOOM = 8;
const MOST_LABELS = 60;

const radiusOf = (count) => (count === 1 ? 7 : 9.5 + 2.7 * Math.log10(count));

function brief(count) {
  const [unit, letter] = say([1000, "k"], [10000, "万"]);
  return count < unit ? count : (count / unit).toFixed(count < 10 * unit ? 1 : 0) + letter;
}

function isPale(colour) {
  const [red, green, blue] = colour.match(/\w\w/g).map((pair) => parseInt(pair, 16));
  return 0.3 * red + 0.59 * green + 0.11 * blue > 132;
}

/** Each group joins the nearest larger one that it overlaps, or that is within `reach`. */
function merged(groups, reach) {
  const size = 2 * radiusOf(1e7);
  const grid = new Map();
  const kept = [];
  for (const group of groups.sort((a, b) => b.count - a.count)) {
    const [column, row] = [Math.floor(group.x / size), Math.floor(group.y / size)];
    let [nearest, least] = [null, Infinity];
    for (let i = 0; i < 9; i++) {
      for (const other of grid.get(`${column - 1 + (i % 3)} ${row - 1 + Math.floor(i / 3)}`) ?? []) {
        const distance = Math.hypot(other.x - group.x, other.y - group.y);
        if (distance < least && distance < Math.max(reach, radiusOf(other.count) + radiusOf(group.count) + (other.count > 1 ? 4 : 0))) {
          [nearest, least] = [other, distance];
        }
      }
    }
    if (nearest) {
      nearest.count += group.count;
      nearest.x += ((group.x - nearest.x) * group.count) / nearest.count;
      nearest.y += ((group.y - nearest.y) * group.count) / nearest.count;
      for (const each of group.rows) nearest.rows.push(each);
    } else {
      grid.set(`${column} ${row}`, [...(grid.get(`${column} ${row}`) ?? []), group]);
      kept.push(group);
    }
  }
  return kept.length < groups.length ? merged(kept, 0) : kept;
}

/**
 * `kinds` are `{label, colour, path}`, worst first. A row is `[lon, lat, kind, count, code, name]`; one that is
 * already a count has no code. `open(rows)` answers a click that no zoom would sort out.
 */
export function addMarks(map, kinds, open) {
  const layer = L.layerGroup().addTo(map);
  let [rows, markers] = [[], new Map()];

  function clicked(group) {
    const bounds = L.latLngBounds(group.rows.map(([lon, lat]) => [lat, lon]));
    const named = group.rows[0][4] !== undefined;
    const closest = map.getMaxZoom();
    const apart = map.project(bounds.getNorthEast(), closest).distanceTo(map.project(bounds.getSouthWest(), closest));
    if (group.count === 1 || map.getZoom() >= closest || (named && apart < 40)) return open(group.rows);
    const zoom = Math.min(map.getBoundsZoom(bounds, false, L.point(200, 200)), map.getZoom() + (named ? 5 : 2.5));
    map.setView(bounds.getCenter(), Math.max(zoom, map.getZoom() + 1));
  }

  function marker(group, counts, label) {
    const worst = counts.findIndex(Boolean);
    const kind = kinds[worst];
    const button = element("button", group.count > 1 ? "cell" : "spot", group.count > 1 && brief(group.count), mark(kind), label && element("b", ...label));
    const title = (group.count === 1 && group.rows[0][5]) || say(`Sites: ${grouped(group.count)}`, `${grouped(group.count)} 处文物点`);
    const lines = kinds.map((each, place) => counts[place] && [each, group.count > 1 && grouped(counts[place])]).filter(Boolean);
    button.type = "button";
    // One red site among thousands rings its cell, lest the count read as so many red ones. A rare estimate only badges it.
    const common = kinds[counts.findIndex((_, place) => counts.slice(0, place + 1).reduce((a, b) => a + b) >= group.count / (kinds[place].alarming ? 30 : 10))];
    const look = kind.hollow && (common.hollow || common.name === "unknown") ? common : kind;
    button.dataset.tone = look.name ?? "";
    for (const [name, on] of Object.entries({ pale: isPale(look.colour), few: !kind.hollow && counts[worst] < group.count / 10, hatched: look.hollow, badged: look !== kind })) button.classList.toggle(name, !!on);
    button.style.cssText = `--tone: ${look.colour}; --tint: ${mixed(look.colour, 0.2, 255)}; --stripe: ${mixed(look.colour, 0.55, 255)}; --shade: ${mixed(look.colour, 0.45, 0)}; --size: ${2 * radiusOf(group.count)}px`;
    button.setAttribute("aria-label", [title, ...lines.map(([each, count]) => `${each.label} ${count || ""}`.trim())].join("; "));
    const hint = () => element("div", "hint", element("b", "", title), ...lines.map(([each, count]) => element("div", "", mark(each), each.label, count && element("b", "", count))));
    const options = { icon: icon(button), keyboard: false, zIndexOffset: 1000 * (kinds.length - worst) };
    const made = L.marker(map.unproject([group.x, group.y]), options);
    button.addEventListener("focus", () => button.matches(":focus-visible") && map.panInside(made.openTooltip().getLatLng(), { padding: [30, 30] }));
    button.addEventListener("blur", () => made.closeTooltip());
    return made.bindTooltip(hint, { direction: "top", offset: [0, -radiusOf(group.count)] }).on("click", () => clicked(group));
  }

  function draw() {
    const zoom = map.getZoom();
    const seen = map.getBounds().pad(0.25);
    const near = rows.filter(([lon, lat]) => lon !== null && seen.contains([lat, lon]));
    const crowded = near.length > CROWD || near.some((row) => row[4] === undefined);
    const groups = merged(near.map((row) => ({ ...map.project([row[1], row[0]]), count: row[3], rows: [row] })), crowded ? CROWDED_PIXELS : 0);
    const taken = groups.map(({ x, y, count }) => boxAround(L.point(x, y), 1.8 * radiusOf(count), 1.8 * radiusOf(count)));

    const view = map.getPixelBounds();
    const inView = groups.filter(({ x, y }) => view.contains([x, y])).length;
    let named = 0;
    function labelOf({ x, y, count, rows: [[, , kind, , , name]] }) {
      // Where the marks are many, only the alarming ones are named.
      if (inView > 2 * MOST_LABELS && !kinds[kind].alarming) return "";
      if (count > 1 || !name || crowded || zoom < NAMED_ZOOM || !view.contains([x, y]) || named >= MOST_LABELS) return "";
      const width = Math.min(widthOf(name), 168);
      const fits = (side) => takes(taken, boxAround(L.point(x + side * (width / 2 + 11), y), width, 16), 3);
      const side = ["right", "left"].find((_, place) => fits(1 - 2 * place));
      named += !!side;
      return side ? [side, name] : "";
    }

    // A mark that stays is kept, and with it the keyboard's focus.
    const old = markers;
    markers = new Map();
    // The worst sites have the first pick of the room for names.
    for (const group of groups.sort((a, b) => a.rows[0][2] - b.rows[0][2])) {
      const counts = kinds.map(() => 0);
      for (const [, , kind, count] of group.rows) counts[kind] += count;
      const label = labelOf(group);
      const key = JSON.stringify([zoom, group.rows[0], group.x, group.y, counts, label, kinds[0].label]);
      markers.set(key, old.get(key) ?? marker(group, counts, label).addTo(layer));
    }
    for (const [key, each] of old) if (!markers.has(key)) layer.removeLayer(each);
    map.obstacles = taken;
    map.fire("obstacles");
  }

  map.on("moveend", draw);
  return {
    show(given) {
      ({ rows, kinds = kinds } = given);
      draw();
    },
  };
}
