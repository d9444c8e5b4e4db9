// Asking the server about what is in view.
import { element, say } from "./elements.js";

export const PAPER_MM = [208, 158];

export const boundsOf = ([west, south, east, north]) => L.latLngBounds([south, west], [north, east]);

/** The rings or lines of a trace of window.py, as Leaflet's positions. */
export function paths(trace, step) {
  return trace.map((steps) => {
    const corners = [];
    for (let i = 0, x = 0, y = 0; i < steps.length; i += 2) {
      corners.push(L.latLng((y += steps[i + 1]) * step, (x += steps[i]) * step));
    }
    return corners;
  });
}

/** What is seen or would be printed, and a little more, in round figures, so that a small move asks nothing and users share answers. */
export function windowOf(map) {
  const zoom = Math.round(map.getZoom());
  const unit = 360 / 2 ** (zoom + 1);
  const [size, aspect] = [map.getSize(), PAPER_MM[0] / PAPER_MM[1]];
  const width = Math.max(size.x, size.y * aspect);
  const corner = (side) => map.containerPointToLatLng(size.divideBy(2).add([side * width, (side * width) / aspect]));
  const seen = L.latLngBounds(corner(-0.54), corner(0.54));
  const [down, up] = [(degrees) => Math.floor(degrees / unit) * unit, (degrees) => (Math.floor(degrees / unit) + 1) * unit];
  return { view: [down(seen.getWest()), down(seen.getSouth()), up(seen.getEast()), up(seen.getNorth())], zoom };
}

class Unanswered extends Error {}

export async function ask(address, parameters = {}) {
  const url = new URL(address, location.href);
  for (const [name, value] of Object.entries(parameters)) url.searchParams.set(name, value);
  const answer = await fetch(url, { headers: { Accept: "application/json" } }).catch(() => {
    throw new Unanswered(say("The server does not answer.", "服务器没有响应。"));
  });
  if (answer.redirected) throw new Unanswered(say("Please reload the page and sign in again.", "请刷新页面并重新登录。"));
  if (!answer.ok) throw new Unanswered((await answer.json().catch(() => ({}))).description ?? answer.statusText);
  return answer.json();
}

/** A map that silently lacks its sites would look safe, so a failure stays on it until its `subject` has none. */
export function tell(map, subject, failure) {
  const container = map.getContainer();
  map.failures ??= new Map();
  failure ? map.failures.set(subject, failure) : map.failures.delete(subject);
  container.querySelector(".failure")?.remove();
  if (!map.failures.size) return;
  const notice = element("p", "failure notice tone-danger", say("The map is incomplete. ", "地图未能完整显示。"), [...new Set(map.failures.values())].join(" "));
  container.appendChild(notice).setAttribute("role", "alert");
}

/** Wait for `question`, with the map marked as busy. */
export async function awaited(map, subject, question) {
  const container = map.getContainer();
  const count = (change) => container.setAttribute("aria-busy", (map.waiting = (map.waiting ?? 0) + change) > 0);
  count(1);
  try {
    await question();
    tell(map, subject, null);
  } catch (error) {
    tell(map, subject, error.message);
    if (!(error instanceof Unanswered)) console.error(error);
  }
  count(-1);
}

/** Call `draw` with the answer of `source(window)` whenever the view changes. The result asks again at once. */
export function follow(map, source, draw) {
  let latest;
  function refresh() {
    const asked = (latest = windowOf(map));
    return awaited(map, draw, async () => {
      try {
        const answer = await source(asked);
        if (asked === latest) draw(answer);
      } catch (error) {
        latest = null;
        throw error;
      }
    });
  }
  map.on("moveend", () => map.printing || JSON.stringify(windowOf(map)) === JSON.stringify(latest) || refresh());
  // Once the caller has set the view that it wants.
  queueMicrotask(() => latest || refresh());
  return refresh;
}
