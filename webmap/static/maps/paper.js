// The map on paper: one sheet, filled, whatever the shape of the window.
import { PAPER_MM, boundsOf } from "./asking.js";

const PIXELS_TO_MM = 25.4 / 96;
const PAPER_PIXELS = 960;
/** At this scale the legend's column on paper is as wide as on the screen. At a larger one its lines wrap more. */
const KEY_SCALE = 0.72;

export function fitOnPaper(map) {
  const container = map.getContainer();
  const aspect = PAPER_MM[0] / PAPER_MM[1];
  let before;

  /** Half of what must be shown, in pixels from the middle: the view, less any margin round the map's subject. */
  function reach() {
    const subject = map.data.extent ? boundsOf(map.data.extent) : map.home;
    const half = map.getSize().divideBy(2);
    const corners = [subject.getNorthWest(), subject.getSouthEast()].map((each) => map.latLngToContainerPoint(each).subtract(half));
    const needed = (axis) => Math.min(Math.max(...corners.map((each) => Math.abs(each[axis]))) + 24, half[axis]);
    return Math.max(needed("x"), needed("y") * aspect, Math.min(half.x, half.y * aspect));
  }

  // Nothing can be fetched while a page is printed, so `windowOf` has asked for all that the sheet shows.
  addEventListener("beforeprint", () => {
    if (before) return;
    before = [map.getCenter(), map.getZoom()];
    map.printing = true;
    // Tiles of another zoom would come too late, so with them the view is cut to the sheet.
    const tiled = map.tiles && map.hasLayer(map.tiles);
    const width = tiled ? Math.min(map.getSize().x, map.getSize().y * aspect) : PAPER_PIXELS;
    const zoom = before[1] + (tiled ? 0 : Math.min(Math.log2(width / 2 / reach()), 1));
    const keys = [...document.querySelectorAll(".keys, .layers")].reduce((sum, each) => sum + each.offsetHeight, 0);
    const room = PAPER_MM[1] / PIXELS_TO_MM / keys;
    document.body.style.setProperty("--key-scale", Math.min(0.9, room, Math.sqrt(KEY_SCALE * room)));
    document.body.style.setProperty("--map-scale", PAPER_MM[0] / PIXELS_TO_MM / width);
    resize(`${width}px`, `${width / aspect}px`, before[0], zoom);
  });
  addEventListener("afterprint", () => {
    if (!before) return;
    resize("", "", ...before);
    [map.printing, before] = [false, null];
  });

  function resize(width, height, centre, zoom) {
    const snap = map.options.zoomSnap;
    Object.assign(container.style, { width, height });
    map.options.zoomSnap = 0;
    map.invalidateSize({ pan: false }).setView(centre, zoom, { reset: true });
    map.options.zoomSnap = snap;
  }
}
