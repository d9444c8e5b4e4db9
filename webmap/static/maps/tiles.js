// The tiles under a map, from a service or from a file on the server.
import { boundsOf, tell } from "./asking.js";
import { say, text } from "./elements.js";

export function addTiles(map, tiles) {
  const container = map.getContainer();
  const layers = tiles.map(({ address, subdomains = "a", closest_zoom, bounds }) => {
    const layer = L.tileLayer(address, { subdomains, maxNativeZoom: closest_zoom, maxZoom: 19, bounds: bounds && boundsOf(bounds) });
    const cause = bounds
      ? say("The tile file cannot be read. An administrator can check it under Base map.", "无法读取瓦片文件，请管理员在“底图设置”中检查。")
      : say("The tile service gives no pictures. Its key or address may be wrong, or it cannot be reached: see Base map.", "瓦片服务未返回图片，可能是密钥或地址有误，或网络不通，请检查“底图设置”。");
    // A service may lack a tile at its edge. It has failed when it gives none of those in view.
    const came = new Set();
    layer.on("tileload", ({ tile }) => came.add(tile)).on("tileunload", ({ tile }) => came.delete(tile));
    layer.on("load remove", ({ type }) => {
      const working = type === "load" && came.size > 0;
      tell(map, layer, type === "load" && !working && cause);
      // A service brings its own names, so ours give way. A file is often a bare photograph of one county.
      if (layer === layers[0]) container.classList.toggle("tiled", working && !bounds);
    });
    return layer;
  });
  map.tiles = L.layerGroup(layers).addTo(map);
  if (tiles[0].credit) L.control.attribution({ prefix: false }).addAttribution(text(tiles[0].credit).innerHTML).addTo(map);
}
