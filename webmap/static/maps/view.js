// What the live risk map and the one-file map do alike, wherever their data comes from.
import { awaited, follow } from "./asking.js";
import { addSignposts } from "./bearings.js";
import { addBelts } from "./belts.js";
import { addCard } from "./card.js";
import { grouped, say, shapeLayer } from "./elements.js";
import { showLegend } from "./legend.js";
import { addMarks } from "./marks.js";
import { fitOnPaper } from "./paper.js";

/** `source` has `points(colour, window)`, `belts(window)`, `legend(colour)` and `card(code)`, which answer as the server does. */
export function addView(map, source, cardChanged = () => {}) {
  const colours = document.getElementById("colour");
  const kindsNow = () => map.data.colourings[colours.value].kinds;
  const card = addCard(map, source.card, cardChanged);
  const showSite = (code, options) => awaited(map, card, () => card.show(code, options));
  const showSignposts = addSignposts(map);
  const zones = L.layerGroup().addTo(map);

  const marks = addMarks(map, kindsNow(), (rows) =>
    awaited(map, card, async () => {
      const [lon, lat, , , code] = rows[0];
      const view = [lon - 2e-6, lat - 2e-6, lon + 2e-6, lat + 2e-6];
      if (code === undefined) ({ rows } = await source.points(colours.value, { view, zoom: 19 }));
      if (rows.length === 1) return card.show(rows[0][4]);
      card.list(say(`${grouped(rows.length)} sites here`, `此处有 ${grouped(rows.length)} 处文物点`), rows, kindsNow(), showSite);
    }),
  );
  const redrawBelts = addBelts(map, (window) => colours.value === "risk" && source.belts(window));
  const redraw = () => [redrawMarks(), redrawBelts()];
  const redrawMarks = follow(
    map,
    async (window) => ({ kinds: kindsNow(), ...(await source.points(colours.value, window)) }),
    (answer) => {
      marks.show(answer);
      showSignposts(answer);
      zones.clearLayers();
      for (const [className, shape] of answer.shapes) shapeLayer(className, shape).addTo(zones);
      document.getElementById("zone-key").hidden = !answer.shapes.length;
    },
  );

  const recount = () =>
    awaited(map, showLegend, async () => {
      const colour = colours.value;
      const tally = await source.legend(colour);
      const listUnplaced = () => card.list(say("With no position", "无坐标的文物点"), tally.rows, kindsNow(), showSite, tally.unplaced);
      if (colour === colours.value) showLegend(map.data.colourings[colour], tally, listUnplaced);
    });
  colours.addEventListener("change", () => [recount(), redraw()]);
  recount();

  if (map.data.area) shapeLayer("area", map.data.area).addTo(map);
  fitOnPaper(map);
  return { showSite, redraw, closeCard: card.close };
}
