// Elements from data. Leaflet takes a string as HTML, so users' text always reaches it through these.
export function element(tag, className, ...children) {
  const made = document.createElement(tag);
  if (className) made.className = className;
  made.append(...children.filter((child) => child || child === 0));
  return made;
}

export const text = (words) => element("span", "", words);

export const say = (en, zh) => (document.documentElement.lang === "en" ? en : zh);

export const grouped = (number) => number.toLocaleString("en");

/** The shape of a tone of palette.py, in its colour. */
export function mark({ colour, path, hollow }) {
  const svg = L.SVG.create("svg");
  svg.setAttribute("class", hollow ? "mark hollow" : "mark");
  svg.setAttribute("viewBox", "0 0 12 12");
  svg.setAttribute("aria-hidden", "true");
  svg.style.setProperty("--tone", colour);
  // The hole is white, so that no other mark shows through it and makes it look solid.
  if (hollow) svg.appendChild(L.SVG.create("path")).setAttribute("d", path.split(/(?=M)/)[0]);
  svg.lastChild?.setAttribute("fill", "#fff");
  svg.appendChild(L.SVG.create("path")).setAttribute("d", path);
  return svg;
}

/** An icon that is centred on its position, whatever its size. */
export const icon = (content) => L.divIcon({ html: content, className: "centred", iconSize: [0, 0] });

/** GeoJSON in the look of a class, such as `outline`. */
export function shapeLayer(className, shape) {
  const look = { className, interactive: false };
  return L.geoJSON(shape, { ...look, pointToLayer: (_, position) => L.circleMarker(position, { ...look, radius: 3 }) });
}

/** A colour with so much of itself, and the rest white (255) or black (0). */
export const mixed = (colour, share, rest) => `rgb(${colour.match(/\w\w/g).map((pair) => Math.round(share * parseInt(pair, 16) + (1 - share) * rest))})`;

export const markIcon = (tone) => icon(element("span", "spot", mark(tone)));
