// The live risk map.
import { addressWith, keepViewIn, parameter, remember } from "./address.js";
import { ask, boundsOf } from "./asking.js";
import { FRAMED, createMap } from "./base.js";
import { addDrawing } from "./drawing.js";
import { grouped, mark, say } from "./elements.js";
import { addHazards } from "./hazards.js";
import { addSearch } from "./search.js";
import { addShading } from "./shading.js";
import { addView } from "./view.js";

const map = createMap(document.getElementById("map"));
const [colours, shows, tools] = ["colour", "show", "tools"].map((id) => document.getElementById(id));
const switches = [...document.querySelectorAll(".layers input")];
const layersOn = () => switches.filter((box) => box.checked).map((box) => box.value);
const filters = new URLSearchParams([...new URLSearchParams(location.search)].filter(([name]) => map.data.filters.includes(name)));
const askMap = (what, parameters) => ask(`map/${what}?${filters}`, parameters);
const goTo = (changes) => location.assign(addressWith({ at: null, site: null, bbox: null, ...changes }));

function showAll() {
  map.fitBounds(map.data.extent ? boundsOf(map.data.extent) : map.home, { ...FRAMED, ...(map.data.area && { maxZoom: 17 }) });
}

for (const select of [colours, shows]) {
  select.value = parameter(select.id);
  if (!select.value) select.selectedIndex = 0;
  select.addEventListener("change", () => remember({ [select.id]: select.selectedIndex && select.value }));
}
for (const box of switches) box.checked = parameter("layers")?.split(",").includes(box.value);
const at = (parameter("at") ?? "").split(",").map(parseFloat);
const placed = at.length === 3 && at.every(Number.isFinite) && Math.abs(at[0]) <= 360 && Math.abs(at[1]) <= 85;
placed ? map.setView([at[1], at[0]], at[2], { animate: false }) : showAll();
map.on("moveend", () => {
  if (map.printing) return;
  const { lng, lat } = map.getCenter();
  remember({ at: [+lng.toFixed(5), +lat.toFixed(5), map.getZoom()].join() });
});

const view = addView(
  map,
  {
    points: (colour, window) => (shows.value === "sites" ? askMap("points", { colour, ...window }) : { rows: [], shapes: [] }),
    belts: (window) => shows.value === "sites" && askMap("belts", window),
    legend: (colour) => askMap("legend", { colour }),
    card: (site) => askMap("card", { site }),
  },
  (site) => remember({ site }),
);
if (parameter("site")) view.showSite(parameter("site"), { go: !placed });

const reshade = addShading(
  map,
  async (window) => {
    const [show, colour] = [shows.value, colours.value];
    return !["sites", "none"].includes(show) && { show, colouring: map.data.colourings[colour], ...(await askMap("regions", { colour, ...window })) };
  },
  (region) => goTo({ region }),
);
colours.addEventListener("change", reshade);
shows.addEventListener("change", () => [reshade(), view.redraw()]);

const redrawHazards = addHazards(map, (name, window) => {
  const [layer, which] = name.split(":");
  return layersOn().includes(name) ? ask(`map/layers/${layer}`, { ...window, ...(which && { [layer]: which }) }) : null;
});
function switchLayers() {
  remember({ layers: layersOn().join() });
  for (const box of switches) box.closest(".layer")?.classList.toggle("on", box.checked);
  if (map.tiles) layersOn().includes("plain") ? map.tiles.remove() : map.tiles.addTo(map);
}
for (const box of switches) box.addEventListener("change", () => [switchLayers(), redrawHazards()]);
switchLayers();

const draw = addDrawing(map, goTo);
Object.assign(L.control({ position: "topright" }), { onAdd: () => tools }).addTo(map);
L.DomEvent.disableClickPropagation(tools);
tools.hidden = false;
for (const button of tools.children) {
  const action = { home: showAll, print: () => print() }[button.value];
  button.addEventListener("click", action ?? (() => [view.closeCard(), draw(button.value)]));
}

keepViewIn(document.querySelector(".filters"));
addSearch(async (search) => {
  const { regions, sites, total } = await askMap("suggestions", { search });
  const all = { name: say(`Map all ${grouped(total)} that match`, `在图上显示全部 ${grouped(total)} 处`), choose: () => goTo({ ...Object.fromEntries(map.data.filters.map((name) => [name, null])), as_of: parameter("as_of"), search }) };
  return [
    ...regions.map(([region, name]) => ({ name, about: say("Region", "行政区"), choose: () => goTo({ region, near: null, area: null }) })),
    ...sites.map(({ code, name, about, state: [words, tone] }) => ({ sign: mark(map.tones[tone]), name, about: `${words} · ${about}`, choose: () => view.showSite(code, { go: true }) })),
    ...(total > 1 ? [all] : []),
  ];
});
