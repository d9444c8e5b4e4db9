// Asking the server about what is in view.
import { element, say } from "./elements.js";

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

/** A little more than is seen, in round figures, so that a small move asks nothing and users share answers. */
export function windowOf(map) {
  const zoom = Math.round(map.getZoom());
  const unit = 360 / 2 ** (zoom + 1);
  const seen = map.getBounds().pad(0.08);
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

/**
 * Wait for `question`, with the map marked as busy. A map that silently lacks its sites would look safe,
 * so a failure stays on it until the same `subject` is answered.
 */
export async function awaited(map, subject, question) {
  const container = map.getContainer();
  const count = (change) => container.setAttribute("aria-busy", (map.waiting = (map.waiting ?? 0) + change) > 0);
  map.failures ??= new Map();
  count(1);
  try {
    await question();
    map.failures.delete(subject);
  } catch (error) {
    map.failures.set(subject, error.message);
    if (!(error instanceof Unanswered)) console.error(error);
  }
  count(-1);
  container.querySelector(".failure")?.remove();
  for (const cause of [...map.failures.values()].slice(-1)) {
    const notice = element("p", "failure notice tone-danger", say("The map is incomplete. ", "地图未能完整显示。"), cause);
    container.appendChild(notice).setAttribute("role", "alert");
  }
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
  map.on("moveend", () => JSON.stringify(windowOf(map)) === JSON.stringify(latest) || refresh());
  // Once the caller has set the view that it wants.
  queueMicrotask(() => latest || refresh());
  return refresh;
}
