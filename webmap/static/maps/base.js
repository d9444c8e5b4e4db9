// A Leaflet map on the catalogue's own boundaries, or on tiles if there are any.
import { ask, boundsOf, follow, paths } from "./asking.js";
import { addBearings } from "./bearings.js";
import { say } from "./elements.js";
import { addInset } from "./inset.js";
import { drawLandmarks } from "./landmarks.js";
import { addNames } from "./names.js";
import { offsetCrs } from "./offset.js";
import { addTiles } from "./tiles.js";

/** Bounds that are fitted so keep clear of the buttons. */
export const FRAMED = { paddingTopLeft: [18, innerWidth > 700 ? 22 : 54], paddingBottomRight: [50, 22], maxZoom: 13, animate: false };

/** Make the element of the macro `canvas` a map. It has the macro's `data`, the palette as `tones`, `home`, and `detailed` if there is something to see close up. */
export function createMap(container, options = {}) {
  const setup = JSON.parse(container.dataset.map);
  const crs = setup.tiles.some((layer) => layer.gcj02) ? offsetCrs() : L.CRS.EPSG3857;
  // Tiles are sharp only at whole zooms.
  const map = L.map(container, { crs, zoomControl: false, attributionControl: false, zoomSnap: setup.tiles.length ? 1 : 0.125, ...options });
  return withBase(map, setup, (window) => ask(setup.base, window));
}

export function withBase(map, { home, firstZoom, tiles, tones, data, detailed }, source) {
  Object.assign(map, { data, tones, detailed, home: boundsOf(home) });
  L.setOptions(map, { minZoom: 2, maxZoom: 19 });
  map.fitBounds(map.home, FRAMED);
  L.control.zoom({ position: "topright", zoomInTitle: say("Zoom in", "放大"), zoomOutTitle: say("Zoom out", "缩小") }).addTo(map);
  L.control.scale({ imperial: false }).addTo(map);
  new ResizeObserver(() => map.invalidateSize()).observe(map.getContainer());

  // The land lies under the tiles, and shows wherever they fail.
  map.createPane("land").style.zIndex = 150;
  map.createPane("lines").style.zIndex = 390;
  const renderers = { land: L.svg({ pane: "land", padding: 0.3 }), lines: L.svg({ pane: "lines", padding: 0.3 }) };
  const showNames = addNames(map, firstZoom);
  const showBearings = addBearings(map, renderers.lines);
  const drawn = L.layerGroup().addTo(map);
  follow(map, source, ({ step, regions, borders, focus, landmarks }) => {
    const style = (pane, className) => ({ renderer: renderers[pane], className, interactive: false, smoothFactor: 0.3 });
    const area = (trace, ...look) => L.polygon(paths(trace, step), style(...look)).addTo(drawn);
    const line = (trace, className) => L.polyline(paths(trace, step), style("lines", className)).addTo(drawn);
    const whole = (rank) => regions[rank].flatMap((region) => region.trace);
    drawn.clearLayers();
    area(whole("province"), "land", focus ? "land elsewhere" : "land");
    if (focus) area(focus, "land", "land");
    const named = drawLandmarks(landmarks, drawn, (className) => style("lines", className));
    for (const rank of Object.keys(regions).reverse()) line(whole(rank), `edge ${rank}`);
    for (const [kind, trace] of borders) line(trace, `edge ${kind.replace("border", "national")}`);
    if (focus) line(focus, "edge focus");
    const ringed = Object.fromEntries(Object.entries(regions).map(([rank, each]) => [rank, each.map((region) => ({ ...region, rings: paths(region.trace, step) }))]));
    showNames(ringed, named);
    showBearings(ringed);
  });
  addInset(map, source);
  if (tiles.length) addTiles(map, tiles);
  return map;
}
