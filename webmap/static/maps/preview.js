// The map beside the settings of the base.
import { createMap } from "./base.js";

const map = createMap(document.getElementById("map"));
// A file of tiles may hold one county alone, and have no zoom from which the country is seen.
const covered = map.tiles?.getLayers()[0].options.bounds;
if (covered && !covered.contains(map.home)) map.fitBounds(covered, { animate: false });
