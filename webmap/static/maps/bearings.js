// What tells where a close view is, with no other map under it: a grid of degrees, the county, and the nearest sites.
import { element, icon, mark, say } from "./elements.js";
import { boxAround, encloses, takes, widthOf } from "./names.js";

const CLOSE_ZOOM = 9.5;
const GRID_PIXELS = 170;
const GRID_STEPS = [0.001, 0.002, 0.005, 0.01, 0.02, 0.05, 0.1, 0.2, 0.5];
const MOST_POINTERS = 5;

/** Returns the function that takes the regions by rank. */
export function addBearings(map, renderer) {
  const layer = L.layerGroup().addTo(map);
  const caption = element("div", "whereabouts");
  Object.assign(L.control({ position: "bottomleft" }), { onAdd: () => caption }).addTo(map);
  let regions = {};

  function draw() {
    const close = map.getZoom() >= CLOSE_ZOOM;
    const around = close ? Object.values(regions).map((rank) => rank.find(({ rings }) => encloses(rings, map.getCenter()))?.name) : [];
    caption.textContent = [...new Set(around.filter(Boolean))].join(" › ");
    map.getContainer().classList.toggle("close", close);
    layer.clearLayers();
    if (!close) return;
    const [seen, size] = [map.getBounds(), map.getSize()];
    const step = GRID_STEPS.find((each) => each / (seen.getEast() - seen.getWest()) >= GRID_PIXELS / size.x) ?? 1;
    const multiples = (from, to) => Array.from({ length: Math.floor(to / step) - Math.floor(from / step) }, (_, n) => (Math.floor(from / step) + 1 + n) * step);
    const [lons, lats] = [multiples(seen.getWest(), seen.getEast()), multiples(seen.getSouth(), seen.getNorth())];
    const lines = [...lons.map((lon) => [[seen.getSouth(), lon], [seen.getNorth(), lon]]), ...lats.map((lat) => [[lat, seen.getWest()], [lat, seen.getEast()]])];
    L.polyline(lines, { renderer, className: "graticule", interactive: false }).addTo(layer);
    const label = (place, degrees, sides, className) => {
      const words = `${Math.abs(degrees).toFixed(Math.ceil(-Math.log10(step) - 1e-9))}°${sides[+(degrees < 0)]}`;
      L.marker(place, { icon: icon(element("span", `degrees ${className}`, words)), pane: "names", interactive: false, keyboard: false }).addTo(layer);
    };
    for (const lon of lons) label([seen.getNorth(), lon], lon, "EW", "top");
    for (const lat of lats) label([lat, seen.getWest()], lat, "NS", "left");
  }

  map.on("moveend", draw);
  return (given) => {
    regions = given;
    draw();
  };
}

/** Signposts at the edge of a view with few sites, to the nearest beyond it. Returns the function that takes rows of marks.js. */
export function addSignposts(map) {
  const layer = L.layerGroup().addTo(map);
  let [rows, kinds] = [[], []];

  function draw() {
    layer.clearLayers();
    const [seen, centre] = [map.getBounds(), map.getCenter()];
    const beyond = rows.filter(([lon, lat, , , code]) => code !== undefined && !seen.contains([lat, lon]));
    if (map.getZoom() < CLOSE_ZOOM + 2 || rows.length - beyond.length > MOST_POINTERS) return;
    const [middle, taken] = [map.getSize().divideBy(2), []];
    const nearest = beyond.map((row) => [centre.distanceTo([row[1], row[0]]) / 1000, row]).sort((a, b) => a[0] - b[0]);
    for (const [km, [lon, lat, kind, , , name]] of nearest.slice(0, 2 * MOST_POINTERS)) {
      const way = map.latLngToContainerPoint([lat, lon]).subtract(middle);
      const width = Math.min(widthOf(name), 120) + 90;
      const point = middle.add(way.multiplyBy(Math.min((middle.x - width / 2 - 48) / Math.abs(way.x), (middle.y - 72) / Math.abs(way.y))));
      if (taken.length >= MOST_POINTERS || !takes(taken, boxAround(point, width, 26))) continue;
      const arrow = Object.assign(element("i", "", "→"), { style: `transform: rotate(${Math.atan2(way.y, way.x)}rad)` });
      const button = element("button", "signpost", mark(kinds[kind]), element("span", "", name), `${+km.toPrecision(2)} ${say("km", "公里")}`, arrow);
      L.marker(map.containerPointToLatLng(point), { icon: icon(button), keyboard: false }).on("click", () => map.panTo([lat, lon])).addTo(layer);
    }
  }

  map.on("moveend", draw);
  return (answer) => {
    [rows, kinds] = [[...answer.rows, ...(answer.beyond ?? [])], answer.kinds];
    draw();
  };
}
