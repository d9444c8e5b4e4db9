// An office's own roads, rivers and villages.
import { paths } from "./asking.js";

const CHIEF_ZOOMS = { roads: 8, rivers: 7, villages: 10 };
const SAMPLE_PIXELS = 60;

/** Points along a line, since one that is straight may have no corner in view. */
function along(line, step) {
  return line.flatMap((to, i) => {
    const from = line[i - 1] ?? to;
    const parts = Math.min(Math.ceil(Math.hypot(to.lng - from.lng, to.lat - from.lat) / (2 * step * SAMPLE_PIXELS)), 40);
    return Array.from({ length: parts }, (_, n) => L.latLng(from.lat + ((to.lat - from.lat) * n) / parts, from.lng + ((to.lng - from.lng) * n) / parts));
  });
}

/** Draw the answer of landmarks.py into a layer, all of one look as one path. Returns those to name, the chief first. */
export function drawLandmarks({ step, rows }, layer, style) {
  const [lines, named] = [new Map(), []];
  for (const [look, firstZoom, name, shape] of rows) {
    const chief = firstZoom <= CHIEF_ZOOMS[look];
    const drawn = look === "villages" ? [] : paths(shape, step);
    const className = `${look} ${chief ? "chief" : firstZoom > 10 ? "lesser" : ""}`;
    if (drawn.length) lines.set(className, lines.get(className) ?? []).get(className).push(drawn);
    if (name) named.push({ look, name, chief, firstZoom, corners: drawn.length ? drawn.flatMap((line) => along(line, step)) : [L.latLng(shape[1], shape[0])] });
  }
  for (const [className, each] of [...lines].reverse()) {
    (className.startsWith("waters") ? L.polygon : L.polyline)(each.flat(), style(className)).addTo(layer);
  }
  return named.sort((a, b) => a.firstZoom - b.firstZoom);
}
