// Painters for the kinds of deck.gl layer that we use.

import { boundsOf, clamp, onSheet } from "./geometry.js";

const THINNEST_PIXELS = 0.25;

export const colour = ([red, green, blue, alpha = 255]) => `rgba(${red},${green},${blue},${alpha / 255})`;

/** @type {(props: Props, row: Row, sheet: Sheet) => number} Marks that recede on the whole map grow with the zoom. */
export function radiusOf(props, row, sheet) {
  const growth = props.grows ? clamp(sheet.closer ** 0.35, 1, 2.2) : 1;
  return (row.r ?? props.get_radius) * sheet.roomy * growth;
}

// The rows' lines are projected once and for all.
const projections = new WeakMap();

/** @type {(rows: Row[], sheet: Sheet, linesOf?: (row: Row) => Point[][]) => { row: Row, lines: Point[][] }[]} */
export function linesInView(rows, sheet, linesOf = (row) => [row.p]) {
  if (!projections.has(rows)) {
    const projected = rows.map((row) => {
      const lines = linesOf(row).map((line) => line.map(sheet.project));
      return { row, lines, bounds: boundsOf(lines[0]) };
    });
    projections.set(rows, projected);
  }
  const [west, south, east, north] = sheet.bounds;
  const inView = ({ bounds }) => bounds[0] < east && bounds[2] > west && bounds[1] < north && bounds[3] > south;
  return projections.get(rows).filter(inView);
}

/** @type {(pen: Pen, points: Point[]) => void} Add a line through some pixels to the pen's path. */
export function trace(pen, points) {
  pen.moveTo(...points[0]);
  for (const point of points.slice(1)) pen.lineTo(...point);
}

/** @type {(pen: Pen, at: Point, radius: number) => void} Begin a path that is a circle. */
export function circle(pen, at, radius) {
  pen.beginPath();
  pen.arc(...at, radius, 0, 2 * Math.PI);
}

/** @type {Painter} A row is a path `p`, or a segment from `p` to `q`. With limits in pixels, its width is in metres. */
export function paintLines(pen, rows, props, sheet) {
  let width = props.get_width;
  if (props.width_max_pixels) width = clamp(width / sheet.metres, props.width_min_pixels, props.width_max_pixels);
  if (width < THINNEST_PIXELS) return;
  Object.assign(pen, { strokeStyle: colour(props.get_color), lineWidth: width, lineJoin: "round" });
  if (width > 2) pen.lineCap = "round";
  for (const { lines } of linesInView(rows, sheet, ({ p, q }) => [q ? [p, q] : p])) {
    pen.beginPath();
    trace(pen, lines[0].map(sheet.pixel));
    pen.stroke();
  }
}

/** @type {Painter} */
export function paintPolygons(pen, rows, props, sheet) {
  pen.fillStyle = colour(props.get_fill_color);
  for (const { lines } of linesInView(rows, sheet, (row) => row.p)) {
    pen.beginPath();
    for (const ring of lines) trace(pen, ring.map(sheet.pixel));
    pen.fill("evenodd");
  }
}

/** @type {Painter} */
export function paintDots(pen, rows, props, sheet) {
  if (!props.stroked && props.get_fill_color[3] === 0) return;
  pen.fillStyle = colour(props.get_fill_color);
  pen.strokeStyle = colour(props.get_line_color);
  pen.lineWidth = props.get_line_width;
  for (const row of rows) {
    const at = sheet.place(row.p);
    if (!onSheet(at, sheet, 40)) continue;
    circle(pen, at, radiusOf(props, row, sheet));
    if (props.stroked) pen.stroke();
    else pen.fill();
  }
}

/** @type {Painter} */
export function paintTexts(pen, rows, props, sheet) {
  Object.assign(pen, { font: sheet.font(props.get_size), fillStyle: colour(props.get_color) });
  for (const row of rows) {
    const [x, y] = sheet.place(row.p);
    pen.fillText(row.t, x, y + 0.06 * props.get_size);
  }
}
