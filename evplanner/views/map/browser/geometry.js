// Points and boxes in pixels, and the projection of the globe.

export const clamp = (value, least, most) => Math.min(Math.max(value, least), most);
export const radians = (degrees) => (degrees * Math.PI) / 180;
const degrees = (angle) => (angle * 180) / Math.PI;

/** @type {(position: Point) => Point} */
export const mercator = ([lon, lat]) => [lon, degrees(Math.asinh(Math.tan(radians(clamp(lat, -85, 85)))))];

/** @type {(point: Point) => Point} */
export const fromMercator = ([x, y]) => [x, degrees(Math.atan(Math.sinh(radians(y))))];

/** @type {(points: Point[]) => Bounds} */
export function boundsOf(points) {
  /** @type {Bounds} */
  let bounds = [Infinity, Infinity, -Infinity, -Infinity];
  for (const [x, y] of points) {
    bounds = [Math.min(bounds[0], x), Math.min(bounds[1], y), Math.max(bounds[2], x), Math.max(bounds[3], y)];
  }
  return bounds;
}

/** @type {(a: Box, b: Box) => boolean} */
export const touching = (a, b) => Math.abs(a[0] - b[0]) < a[2] + b[2] && Math.abs(a[1] - b[1]) < a[3] + b[3];

/** @type {(at: Point | Box, sheet: Sheet, margin?: number) => boolean} */
export const onSheet = ([x, y], { width, height }, margin = 0) =>
  x > -margin && y > -margin && x < width + margin && y < height + margin;

/** @type {(box: Box, sheet: Sheet) => boolean} */
export function isFree(box, { width, height, taken }) {
  const [x, y, wide, high] = box;
  const inside = x > wide && y > high && x < width - wide && y < height - high;
  return inside && !taken.some((other) => touching(box, other));
}

/** @type {(points: Point[]) => Point[]} The convex hull, by Andrew's monotone chain. */
export function hull(points) {
  const half = (sorted) => {
    const kept = [];
    for (const [x, y] of sorted) {
      const bendsIn = ([x0, y0], [x1, y1]) => (x1 - x0) * (y - y0) <= (y1 - y0) * (x - x0);
      while (kept.length > 1 && bendsIn(kept.at(-2), kept.at(-1))) kept.pop();
      kept.push([x, y]);
    }
    return kept;
  };
  const sorted = points.toSorted((a, b) => a[0] - b[0] || a[1] - b[1]);
  return [...half(sorted), ...half(sorted.toReversed())];
}
