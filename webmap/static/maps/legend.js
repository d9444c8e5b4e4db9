// The legend, with its counts.
import { element, grouped, mark, say } from "./elements.js";

export const legendRow = (sign, label, count) => element("li", count === 0 ? "none" : "", sign, element("span", "", label), count !== undefined && element("b", "", grouped(count)));

export function showLegend({ label, kinds, note }, { counts, unplaced }, listUnplaced) {
  const total = grouped(counts.reduce((sum, count) => sum + count, 0));
  document.getElementById("total").textContent = say(`Sites: ${total}`, `共 ${total} 处文物点`);
  // Zoning and history alternate in the order of danger, but read better apart.
  const rows = kinds.map((kind, place) => [kind, counts[place]]).sort(([a], [b]) => (b.name === "zoned") - (a.name === "zoned"));
  const missing = say(`With no position, so not on the map: ${grouped(unplaced)}`, `其中 ${grouped(unplaced)} 处无坐标，未在图上标出`);
  document.getElementById("legend").replaceChildren(
    element("h2", "on-paper", label),
    element("ul", "legend", ...rows.map(([kind, count]) => legendRow(mark(kind), kind.label, count))),
    unplaced ? Object.assign(element("button", "unplaced note", missing), { onclick: listUnplaced }) : "",
    element("p", "note", note, say(" A circle counts its sites, and takes the look of the worst.", "圆内数字为处数，颜色和角标取其中最差者。")),
  );
}
