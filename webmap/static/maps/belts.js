// The hatched belts of belts.py, under the circles of a map that is coloured by risk.
import { follow, paths } from "./asking.js";

/** `source(window)` gives the belts, or nothing. Returns the function that asks again. */
export function addBelts(map, source) {
  map.createPane("belts").style.zIndex = 378;
  const layer = L.layerGroup().addTo(map);
  const asked = (window) => window.zoom <= map.data.beltsZoom && source(window);
  return follow(map, asked, (answer) => {
    const traces = answer ? answer.traces : [];
    layer.clearLayers();
    traces.forEach((trace, band) => {
      // Neighbours overlap by a hair once they are thinned, which must not show as a gap.
      L.polygon(paths(trace, answer.step), { pane: "belts", className: `belt-${band}`, fillRule: "nonzero", interactive: false, smoothFactor: 0.3 }).addTo(layer);
    });
    document.getElementById("belt-key").hidden = !traces.some((trace) => trace.length);
  });
}
