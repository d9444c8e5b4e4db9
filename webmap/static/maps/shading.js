// Regions shaded by a count or a share. A click goes one step down.
import { follow, paths } from "./asking.js";
import { element, grouped, icon, mark, say } from "./elements.js";
import { legendRow } from "./legend.js";
import { placeFor } from "./names.js";

const BLUES = ["#dcebef", "#b3d3dc", "#82b3c3", "#538ea4", "#2f6a82"];
const REDS = ["#fbe6cf", "#f7c497", "#ee9766", "#d9603f", "#ad2f24"];
const NO_VALUE = "#d5d6d4";
const IN_DOUBT = "#bcc6dc";

const sum = (numbers) => numbers.reduce((total, number) => total + number, 0);
const percent = (share) => (share > 0 && share < 0.01 ? "<1%" : `${share < 1 ? Math.min(Math.round(100 * share), 99) : 100}%`);

/** Round limits that split 1 to `most` in five. */
function countLimits(most) {
  const rough = Math.max(most / 5, 1);
  const unit = 10 ** Math.floor(Math.log10(rough));
  return [1, 2, 3, 4].map((step) => step * Math.max(Math.floor(rough / unit) * unit, 2));
}

/** `parts` are a region's numerator and denominator. With no denominator it has no value, and is grey. */
function measureOf(show, { kinds, alarming, of_all }, most) {
  const among = (counts, test) => sum(counts.filter((_, place) => test(kinds[place])));
  const shares = (limits) => ({ limits, range: (from, to) => (to ? `${100 * (from ?? 0)}–${100 * to}%` : `≥ ${100 * from}%`) });
  return {
    count: {
      title: say("Number of sites", "文物点数量"),
      colours: BLUES,
      limits: countLimits(most),
      range: (from, to) => (to ? `${grouped(from ?? 1)}–${grouped(to - 1)}` : `≥ ${grouped(from)}`),
      blank: say("No sites", "无文物点"),
      parts: ({ counts }) => [sum(counts), sum(counts) && 1],
    },
    share: {
      title: of_all ? say(`${alarming}: share of all sites`, `${alarming}：占全部文物点的比例`) : say(`${alarming}: share of the known sites`, `${alarming}：占情况已知者的比例`),
      colours: REDS,
      ...shares(of_all ? [0.02, 0.05, 0.1, 0.2] : [0.1, 0.25, 0.5, 0.75]),
      blank: of_all ? say("No sites", "无文物点") : say("No sites, or none known", "无文物点或均不明"),
      doubt: say("Few, but most are not known", "占比低，但多数情况不明"),
      parts: ({ counts }) => [among(counts, (kind) => kind.alarming), among(counts, (kind) => of_all || !kind.undecided)],
      // A few sound sites must not make a region look safe.
      doubtful: ({ counts }, band) => band >= 0 && band < (of_all ? 1 : 2) && 2 * among(counts, (kind) => kind.undecided) > sum(counts),
      estimated: ({ counts }) => 2 * among(counts, (kind) => kind.alarming && kind.hollow) > among(counts, (kind) => kind.alarming),
    },
    surveyed: {
      title: say("Share of sites surveyed", "已勘查文物点占比"),
      colours: BLUES,
      ...shares([0.1, 0.25, 0.5, 0.75]),
      blank: say("None surveyed", "均未勘查"),
      parts: ({ counts, surveyed }) => [surveyed, surveyed && sum(counts)],
    },
  }[show];
}

/** `source(window)` gives the regions with `show` and `colouring`, or nothing. Returns the function that asks again. */
export function addShading(map, source, enter) {
  map.createPane("shades").style.zIndex = 380;
  const [areas, labels] = [L.layerGroup().addTo(map), L.layerGroup().addTo(map)];
  let figures = [];

  function label() {
    labels.clearLayers();
    const taken = [];
    for (const region of figures) {
      const { code, name, words, dark } = region;
      const place = placeFor(map, region, Math.max(11 * name.length, 6 * words.length), words ? 26 : 13, taken);
      if (!place) continue;
      const button = element("button", dark ? "figure dark" : "figure", name, element("b", "", words));
      L.marker(place, { icon: icon(button), keyboard: false }).on("click", () => enter(code)).addTo(labels);
    }
  }

  function draw(answer) {
    const key = document.getElementById("shades");
    areas.clearLayers();
    figures = [];
    key.replaceChildren();
    map.getContainer().classList.toggle("shaded", !!answer);
    if (answer) {
      const { show, colouring, regions, step, most, elsewhere } = answer;
      const { title, colours, limits, range, blank, doubt, parts, doubtful, estimated } = measureOf(show, colouring, most);
      for (const region of regions) {
        const [part, whole] = parts(region);
        const band = whole ? limits.filter((limit) => part / whole >= limit).length : -1;
        const inDoubt = doubtful?.(region, band);
        const colour = inDoubt ? IN_DOUBT : (colours[band] ?? NO_VALUE);
        const words = !whole || (inDoubt && !part) ? "" : show === "count" ? grouped(part) : `${percent(part / whole)} (${grouped(part)}/${grouped(whole)})`;
        const lines = colouring.kinds.map((kind, place) => element("div", "", mark(kind), kind.label, element("b", "", grouped(region.counts[place]))));
        L.polygon(paths(region.trace, step), { pane: "shades", className: "shade", fillColor: colour, smoothFactor: 0.3 })
          .bindTooltip(element("div", "hint", element("b", "", `${region.name} ${words}`), ...lines), { sticky: true })
          .on("click", () => map.getContainer().matches(".sketching") || enter(region.code))
          .addTo(areas);
        if (!inDoubt && estimated?.(region)) L.polygon(paths(region.trace, step), { pane: "shades", className: "hatching", interactive: false, smoothFactor: 0.3 }).addTo(areas);
        figures.push({ ...region, words, dark: band >= 3 });
      }
      const swatch = (colour) => Object.assign(element("i", "swatch"), { style: `background: ${colour}` });
      const bands = colours.map((colour, band) => legendRow(swatch(colour), range(limits[band - 1], limits[band]))).reverse();
      const hatched = estimated && colouring.kinds.some((kind) => kind.hollow);
      const rest = elsewhere ? say(` Sites in none of them: ${grouped(elsewhere)}.`, `另有 ${grouped(elsewhere)} 处未归入其中任何一区。`) : "";
      key.append(
        element("h2", "", title),
        element("ul", "legend bands", ...bands, hatched && legendRow(element("i", "swatch hatched"), say("Mostly estimated", "以估算为主")), doubt && legendRow(swatch(IN_DOUBT), doubt), legendRow(swatch(NO_VALUE), blank)),
        element("p", "note", element("span", "on-screen", say("Click a region to go into it.", "点击行政区可逐级深入。")), rest),
      );
    }
    label();
  }

  map.on("zoomend", label);
  return follow(map, source, draw);
}
