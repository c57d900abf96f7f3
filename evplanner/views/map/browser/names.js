// Names of places, streets and edges. One that would touch a badge or an earlier name is left out until there is room.

import { isFree, onSheet } from "./geometry.js";
import { colour, linesInView, radiusOf } from "./shapes.js";

const STEP_PIXELS = 10;
const SAME_STREET_PIXELS = 260;
const LARGEST_EDGE_LABEL = 14;

/** @type {(pen: Pen, text: string, x: number, y: number, sheet: Sheet) => void} */
function haloText(pen, text, x, y, sheet) {
  Object.assign(pen, { strokeStyle: sheet.colors.land, lineWidth: 3.5, lineJoin: "round" });
  pen.strokeText(text, x, y);
  pen.fillText(text, x, y);
}

/**
 * Rows come in order of importance. Each has its `size`, and shows once a pixel is `within` so many metres.
 * It may stand at any of the first `tries` of the layer's shifts.
 * @type {Painter}
 */
export function paintNames(pen, rows, props, sheet) {
  pen.fillStyle = colour(props.get_color);
  for (const { p, t, size, within, tries } of rows) {
    const [x, y] = sheet.place(p);
    if (sheet.metres > within || !onSheet([x, y], sheet)) continue;
    pen.font = sheet.font(size, props.weight);
    const lines = t.split("\n");
    const wide = Math.max(...lines.map((line) => pen.measureText(line).width)) / 2 + 2;
    const high = (lines.length * (size + 1)) / 2 + 1;
    const boxAt = ([right, down]) => [
      x + right + Math.sign(right) * wide,
      y + down + Math.sign(down) * high,
      wide,
      high,
    ];
    const boxes = props.shifts.slice(0, tries).map(boxAt);
    const box = boxes.find((one) => isFree(one, sheet));
    if (!box) continue;
    sheet.taken.push([box[0], box[1], wide + props.apart, high + props.apart]);
    for (const [at, line] of lines.entries()) {
      haloText(pen, line, box[0], box[1] + (at - (lines.length - 1) / 2) * (size + 1), sheet);
    }
  }
}

/** @type {(line: Point[], sheet: Sheet) => Point[]} Points at even steps along a line, where it is on the sheet. */
function stepsAlong(line, sheet) {
  const steps = [];
  let ahead = 0;
  for (let at = 1; at < line.length; at++) {
    const [x0, y0] = sheet.pixel(line[at - 1]);
    const [x1, y1] = sheet.pixel(line[at]);
    const length = Math.hypot(x1 - x0, y1 - y0);
    for (; ahead < length; ahead += STEP_PIXELS) {
      /** @type {Point} */
      const point = [x0 + ((x1 - x0) * ahead) / length, y0 + ((y1 - y0) * ahead) / length];
      if (onSheet(point, sheet)) steps.push(point);
    }
    ahead -= length;
  }
  return steps;
}

/** @type {Painter} A street's name lies on the straight stretch that is nearest to the middle of what shows of it. */
export function paintStreetNames(pen, rows, props, sheet) {
  if (sheet.metres > props.named_within) return;
  Object.assign(pen, { font: sheet.font(12, 400), fillStyle: colour(props.name_color) });
  const written = [];
  for (const { row, lines } of linesInView(rows, sheet)) {
    if (!row.t) continue;
    const steps = stepsAlong(lines[0], sheet);
    const span = Math.ceil(pen.measureText(row.t).width / STEP_PIXELS);
    const middle = (steps.length - span) / 2;
    const starts = Array.from({ length: Math.ceil(middle) }, (_, at) => 2 * at);
    for (const start of starts.sort((a, b) => Math.abs(a - middle) - Math.abs(b - middle))) {
      const [x0, y0] = steps[start];
      const [x1, y1] = steps[start + span];
      const x = (x0 + x1) / 2;
      const y = (y0 + y1) / 2;
      const bent = Math.abs(Math.hypot(x1 - x0, y1 - y0) / (span * STEP_PIXELS) - 1) > 0.015;
      if (bent || written.some(([t, a, b]) => t === row.t && Math.hypot(a - x, b - y) < SAME_STREET_PIXELS)) continue;
      /** @type {Box[]} */
      const boxes = steps.slice(start, start + span + 1).map((step) => [...step, 6, 6]);
      if (!boxes.every((box) => isFree(box, sheet))) continue;
      sheet.taken.push(...boxes);
      written.push([row.t, x, y]);
      pen.save();
      pen.translate(x, y);
      pen.rotate(Math.atan((y1 - y0) / (x1 - x0)));
      haloText(pen, row.t, 0, 0, sheet);
      pen.restore();
      break;
    }
  }
}

/**
 * Each stands beside its edge from `p` to `q`. It is left out where it would touch a dot or an earlier label,
 * and where the edge runs fewer than `least_across` pixels sideways, as those of a thicket do.
 * @type {Painter}
 */
export function paintEdgeLabels(pen, rows, props, sheet) {
  const size = Math.min(props.get_size * Math.max(sheet.closer, 1) ** 0.4, LARGEST_EDGE_LABEL);
  for (const dots of sheet.layers.filter(({ kind }) => kind === "ScatterplotLayer")) {
    for (const row of dots.rows) {
      const at = sheet.place(row.p);
      const radius = radiusOf(dots.props, row, sheet);
      if (onSheet(at, sheet)) sheet.taken.push([...at, radius, radius]);
    }
  }
  Object.assign(pen, { font: sheet.font(size), fillStyle: colour(props.get_color) });
  for (const row of rows) {
    const [x0, y0] = sheet.place(row.p);
    const [x1, y1] = sheet.place(row.q);
    const length = Math.hypot(x1 - x0, y1 - y0);
    if (!row.t || length < size || Math.abs(x1 - x0) < props.least_across) continue;
    const wide = pen.measureText(row.t).width / 2 + 1;
    const high = size / 2;
    // The label moves off the edge along its upward normal, until its box is clear.
    const across = ((x1 < x0 ? -1 : 1) * (y1 - y0)) / length;
    const up = Math.abs(x1 - x0) / length;
    const away = Math.abs(across) * wide + up * high + 1;
    const x = (x0 + x1) / 2 + across * away;
    const y = (y0 + y1) / 2 - up * away;
    if (!isFree([x, y, wide, high], sheet)) continue;
    sheet.taken.push([x, y, wide + props.apart, high + props.apart / 2]);
    pen.fillText(row.t, x, y);
  }
}
