// Tiles in GCJ-02 lie some hundreds of metres off. This projection moves all else with them, and positions stay true.
const KRASOVSKY = { radius: 6378245, eccentricity2: 0.00669342162296594 };

const waves = (degrees, ...terms) =>
  (2 / 3) * terms.reduce((sum, [metres, period]) => sum + metres * Math.sin((2 * Math.PI * degrees) / period), 0);

export function toGcj02({ lat, lng }) {
  if (lng < 72.004 || lng > 137.8347 || lat < 0.8293 || lat > 55.8271) return L.latLng(lat, lng);
  const [x, y] = [lng - 105, lat - 35];
  const both = 0.1 * x * y + waves(x, [20, 1 / 3], [20, 1]);
  const root = Math.sqrt(Math.abs(x));
  const east = 300 + x + 2 * y + 0.1 * (x * x + root) + both + waves(x, [20, 2], [40, 6], [150, 24], [300, 60]);
  const north = -100 + 2 * x + 3 * y + 0.2 * (y * y + root) + both + waves(y, [20, 2], [40, 6], [160, 24], [320, 60]);
  const radians = Math.PI / 180;
  const squash = 1 - KRASOVSKY.eccentricity2 * Math.sin(lat * radians) ** 2;
  const degree = (KRASOVSKY.radius / Math.sqrt(squash)) * radians;
  return L.latLng(
    lat + north / ((degree * (1 - KRASOVSKY.eccentricity2)) / squash),
    lng + east / (degree * Math.cos(lat * radians)),
  );
}

export function offsetCrs() {
  const mercator = L.Projection.SphericalMercator;
  function unproject(point) {
    const shown = mercator.unproject(point);
    let found = shown;
    for (let round = 0; round < 4; round++) {
      const moved = toGcj02(found);
      found = L.latLng(found.lat + shown.lat - moved.lat, found.lng + shown.lng - moved.lng);
    }
    return found;
  }
  const project = (position) => mercator.project(toGcj02(position));
  return { ...L.CRS.EPSG3857, projection: { bounds: mercator.bounds, project, unproject } };
}
