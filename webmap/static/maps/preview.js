// The map beside the settings of the base.
import { createMap } from "./base.js";

createMap(document.getElementById("map"));
