// The card of a site, or a list of several to choose from.
import { element, grouped, icon, mark, markIcon, mixed, say, shapeLayer } from "./elements.js";

function linkTo(href, className, words) {
  return href ? Object.assign(element("a", className, words), { href }) : element("span", className, words);
}

export function pill(words, tone) {
  const made = element("span", "state", mark(tone), words);
  made.style.cssText = `--tone: ${tone.colour}; color: ${mixed(tone.colour, 0.55, 0)}; background: ${tone.hollow ? "none" : mixed(tone.colour, 0.13, 255)}`;
  made.classList.toggle("hollow", tone.hollow);
  return made;
}

/** `read(code)` gives a card of cards.py, and `changed(code)` hears which one is open. */
export function addCard(map, read, changed) {
  const panel = document.getElementById("card");
  const drawn = L.featureGroup().addTo(map);
  let [opener, wanted] = [null, null];

  function fill(title, about, ...parts) {
    const button = Object.assign(element("button", "btn-close"), { type: "button", onclick: close });
    button.setAttribute("aria-label", say("Close", "关闭"));
    if (!panel.contains(document.activeElement)) opener = document.activeElement;
    panel.replaceChildren(element("header", "", element("div", "", element("h2", "", title), ...about), button), ...parts.filter(Boolean));
    panel.hidden = false;
    panel.scrollTop = 0;
    panel.focus({ preventScroll: true });
    drawn.clearLayers();
  }

  function close() {
    if (panel.contains(document.activeElement)) opener?.focus({ preventScroll: true });
    panel.hidden = true;
    drawn.clearLayers();
    changed((wanted = null));
  }

  function point(site, go) {
    for (const [className, shape] of Object.entries(site.shapes)) shapeLayer(className, shape).addTo(drawn);
    if (site.lon === null) return;
    const position = [site.lat, site.lon];
    L.marker(position, { icon: icon(element("span", "halo")), interactive: false, keyboard: false, zIndexOffset: -1000 }).addTo(drawn);
    // The filters keep its own mark off the map.
    if (site.outside) L.marker(position, { icon: markIcon(map.tones[site.states[0][2]]), interactive: false, keyboard: false }).addTo(drawn);
    // The card stands at the left of a wide map, and over the foot of a narrow one.
    const [card, frame] = [panel, map.getContainer()].map((each) => each.getBoundingClientRect());
    const [left, foot] = card.top < frame.top + 20 ? [card.width, 0] : [0, Math.max(frame.bottom - card.top, 0)];
    const clear = { paddingTopLeft: [left + 40, 60], paddingBottomRight: [50, foot + 30] };
    const maxZoom = Object.keys(site.shapes).length ? 16 : Math.max(map.getZoom(), map.detailed ? 13 : 11);
    go ? map.fitBounds(drawn.getBounds(), { ...clear, maxZoom, animate: false }) : map.panInside(position, clear);
  }

  async function show(code, { go = false, back = null } = {}) {
    wanted = code;
    const site = await read(code);
    if (wanted !== code) return;
    const facts = (rows) => element("dl", "facts inside", ...rows.flatMap(([label, value]) => [element("dt", "", label), element("dd", "", value)]));
    const building = ({ name, href, state: [words, tone], reasons }) =>
      element("div", "inside", element("h3", "", linkTo(href, "", name), pill(words, map.tones[tone])), element("ul", "note", ...reasons.map((reason) => element("li", "", reason))));
    const states = site.states.map(([label, words, tone]) => [label, pill(words, map.tones[tone])]);
    fill(
      site.name,
      [site.about, [site.code, site.place].filter(Boolean).join(" · ")].map((line) => element("div", "note", line)),
      facts([...states.slice(0, 1), ...site.step]),
      site.reasons.length > 0 && element("ul", "inside note why", ...site.reasons.map((reason) => element("li", "", reason))),
      states.length > 1 && facts(states.slice(1)),
      ...[site.outside && say("It is outside this map's filters.", "该文物点不在当前筛选条件之内。"), site.notice, site.lon === null && say("Its position is not known.", "坐标不详，未在图上标出。")].map((words) => words && element("p", "notice", words)),
      ...site.buildings.map(building),
      site.more && element("p", "inside note", say(`Other surveyed buildings: ${site.more}`, `另有 ${site.more} 座已勘查的建筑`)),
      facts(site.facts),
      (site.href || back) && element("footer", "actions", site.href && linkTo(site.href, "btn btn-sm btn-primary", say("Open the site", "查看详情")), back && Object.assign(element("button", "btn btn-sm", say("Back to the list", "返回列表")), { onclick: back })),
    );
    changed(code);
    point(site, go);
  }

  /** Rows of marks.js, of which there may be a `total` that is larger. */
  function list(title, rows, kinds, pick, total = rows.length) {
    const back = () => list(title, rows, kinds, pick, total);
    const entry = ([, , kind, , code, name]) => {
      const button = element("button", "", mark(kinds[kind]), element("span", "", name, element("small", "", `${kinds[kind].label} · ${code}`)));
      return element("li", "", Object.assign(button, { onclick: () => pick(code, { back }) }));
    };
    const cut = total > rows.length && element("div", "note", say(`The worst ${grouped(rows.length)} are listed.`, `仅列出最差的 ${grouped(rows.length)} 处。`));
    fill(title, [cut], element("ul", "listed", ...[...rows].sort((a, b) => a[2] - b[2]).map(entry)));
    changed((wanted = null));
  }

  document.addEventListener("keydown", ({ key, defaultPrevented }) => key === "Escape" && !defaultPrevented && !panel.hidden && close());
  return { show, list, close };
}
