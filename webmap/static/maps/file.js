// The one-file map, which answers the view's questions from the data that it holds.
import { boundsOf } from "./asking.js";
import { withBase } from "./base.js";
import { mark } from "./elements.js";
import { addSearch } from "./search.js";
import { addView } from "./view.js";

const SHAPES_ZOOM = 12;

/** `map` is folium's. */
export function start(map) {
  const setup = JSON.parse(document.getElementById("setup").textContent);
  const { base, colourings, fields, parts, sites } = setup.data;
  const byCode = new Map(sites.map((site) => [site[2], site]));
  const part = (site, field) => parts[site[5][fields.indexOf(field)]];
  const rowsOf = (chosen, colour) => {
    const place = Object.keys(colourings).indexOf(colour);
    return chosen.map(([lon, lat, code, name, kinds]) => [lon, lat, kinds[place], 1, code, name]);
  };

  function boundaries({ view, zoom }) {
    const near = boundsOf(view).pad(0.1);
    const reaches = ({ box }) => near.intersects(boundsOf(box));
    const ranks = Object.entries(base.regions).filter(([rank]) => zoom >= setup.firstZoom[rank]);
    const landmarks = { ...base.landmarks, rows: base.landmarks.rows.filter((row) => zoom >= row[1]) };
    return { ...base, landmarks, regions: Object.fromEntries(ranks.map(([rank, regions]) => [rank, regions.filter(reaches)])) };
  }

  function points(colour, { view: [west, south, east, north], zoom }) {
    const inside = (reach) => sites.filter(([lon, lat]) => lon !== null && lon >= west - reach && lon <= east + reach && lat >= south - reach && lat <= north + reach);
    const shapes = zoom >= SHAPES_ZOOM ? inside(0.1).flatMap((site) => Object.entries(part(site, "shapes"))) : [];
    return { rows: rowsOf(inside(zoom >= SHAPES_ZOOM ? 0.3 : 0), colour), shapes };
  }

  function legend(colour) {
    const counts = colourings[colour].kinds.map(() => 0);
    const rows = rowsOf(sites, colour);
    for (const row of rows) counts[row[2]]++;
    const unplaced = rows.filter(([lon]) => lon === null);
    return { counts, unplaced: unplaced.length, rows: unplaced };
  }

  function card(code) {
    const site = byCode.get(code);
    return { lon: site[0], lat: site[1], code, name: site[3], ...Object.fromEntries(fields.map((field) => [field, part(site, field)])) };
  }

  map.getContainer().classList.add("map");
  withBase(map, setup, boundaries);
  const { showSite } = addView(map, { points, belts: () => setup.data.belts, legend, card });
  addSearch(async (typed) => {
    const words = typed.toLowerCase().split(/\s+/);
    const about = (site) => [site[2], part(site, "place")].filter(Boolean).join(" · ");
    const found = sites.filter((site) => words.every((word) => `${site[3]} ${about(site)} ${part(site, "called")}`.toLowerCase().includes(word)));
    const rank = ([, , code, name]) => ([code, name].includes(typed) ? 0 : name.includes(typed) ? 1 : 2);
    return found.sort((a, b) => rank(a) - rank(b)).slice(0, 8).map((site) => ({
      sign: mark(map.tones[part(site, "states")[0][2]]),
      name: site[3],
      about: about(site),
      choose: () => showSite(site[2], { go: true }),
    }));
  });
}
