// The layers of zoning, faults, past earthquakes, other hazards and yearly plans.
import { follow, paths } from "./asking.js";
import { say, text } from "./elements.js";

const epicentreRadius = (magnitude) => Math.max(2, 4 + 2.5 * (magnitude - 6) + 0.5 * Math.max(magnitude - 6, 0) ** 2);

/** `source(name, window)` gives a layer's rows, or nothing while it is off. Returns the function that asks again. */
export function addHazards(map, source) {
  const shapes = {
    zoning: ([trace, name, pga, group, band], step) => [
      L.polygon(paths(trace, step), { pane: "zoning", className: "zone", fillColor: map.data.zoning[band], smoothFactor: 0.3 }),
      [name, `${pga.toFixed(2)} g`, group && say(`group ${group}`, `第 ${group} 组`)].filter(Boolean).join(" · "),
    ],
    hazard: ([trace, words, fillColor, joined], step) => [L.polygon(paths(trace, step), { pane: "hazard", className: "hazard", fillColor, color: fillColor, fillRule: joined ? "nonzero" : "evenodd", smoothFactor: 0.3 }), words],
    faults: ([trace, name], step) => [L.polyline(paths(trace, step), { pane: "faults", className: "fault" }), name ?? say("Fault", "断层")],
    earthquakes: ([lon, lat, magnitude, words]) => [
      L.circleMarker([lat, lon], { pane: "earthquakes", className: "epicentre", radius: epicentreRadius(magnitude) }),
      words,
    ],
    plan: ([lon, lat, words, funded]) => [L.circleMarker([lat, lon], { pane: "plan", className: `planned ${funded ? "funded" : "unfunded"}`, radius: 13 }), words],
  };
  const panes = { zoning: 385, hazard: 387, faults: 392, earthquakes: 394, plan: 396 };
  for (const [name, zIndex] of Object.entries(panes)) map.createPane(name).style.zIndex = zIndex;
  const refreshers = [...document.querySelectorAll(".layer")].map((row) => {
    const name = row.querySelector("input").value;
    const layer = L.layerGroup().addTo(map);
    return follow(map, (window) => source(name, window), (answer) => {
      layer.clearLayers();
      for (const each of answer?.rows ?? []) {
        const [shape, words] = shapes[name.split(":")[0]](each, answer.step);
        shape.bindTooltip(() => text(words), { sticky: true }).addTo(layer);
      }
      const none = answer?.unloaded ? say("No list is loaded.", "尚未导入数据。") : answer?.rows.length === 0 && say("None is on record in this view.", "当前范围内没有记录。");
      row.querySelector("[role=status]").textContent = none || (answer?.more ? say("Only the strongest are shown.", "仅显示震级最大的一部分。") : "");
    });
  });
  return () => refreshers.forEach((refresh) => refresh());
}
