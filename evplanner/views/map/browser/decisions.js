// How a search tree speaks to its map. The tree announces the decisions on the way to a node, on a channel that both
// know, and the map lights up their sites. No server is asked, so the map follows the pointer at once.

import { clamp, hull, isFree, onSheet } from "./geometry.js";
import { circle, trace } from "./shapes.js";

export const LIT_EVENT = "evplanner-lit";

// The tree and the map may each run a copy of this script, so what they share is kept on the window.
window.evplannerLit ??= new Map();

// The one row of a tree's `Lineage` has each node's parent and decision, and the lists of sites that decisions name.
export function decisionsTo(id, lineage) {
  const decisions = [];
  for (let node = lineage.nodes[id]; node; node = lineage.nodes[node[0]]) {
    const [, kind, region, [words, label]] = node;
    const sites = lineage.regions[region];
    // Earlier decisions on sites carry the labels of their edges.
    const brief = decisions.length && sites.length && label;
    if (kind) decisions.push({ kind, sites, text: brief ? label : words });
  }
  return decisions;
}

export function announce(channel, decisions) {
  if (JSON.stringify(decisions) === JSON.stringify(window.evplannerLit.get(channel) ?? [])) return;
  window.evplannerLit.set(channel, decisions);
  dispatchEvent(new CustomEvent(LIT_EVENT, { detail: channel }));
}

/** @type {(pen: Pen, points: Point[], newest: boolean) => void} */
function paintRegion(pen, points, newest) {
  const turns = Array.from({ length: 16 }, (_, at) => (at * Math.PI) / 8);
  const margin = newest ? 22 : 16;
  /** @type {(point: Point) => Point[]} */
  const ringAround = ([x, y]) => turns.map((turn) => [x + margin * Math.cos(turn), y + margin * Math.sin(turn)]);
  pen.beginPath();
  trace(pen, hull(hull(points).flatMap(ringAround)));
  pen.closePath();
  Object.assign(pen, { globalAlpha: newest ? 0.2 : 0.06 }).fill();
  Object.assign(pen, { globalAlpha: newest ? 1 : 0.6, lineWidth: newest ? 2.5 : 1.2 }).stroke();
  if (!newest) return;
  pen.lineWidth = 2;
  for (const point of points) {
    circle(pen, point, 5);
    pen.stroke();
  }
}

/** @type {(pen: Pen, at: Point, kind: string, newest: boolean, sheet: Sheet) => void} */
function paintDecidedSite(pen, [x, y], kind, newest, sheet) {
  const radius = newest ? 13 : 8;
  circle(pen, [x, y], radius);
  pen.globalAlpha = 0.55;
  if (kind === "closed") {
    for (const side of [-0.6, 0.6]) {
      pen.moveTo(x - 0.6 * radius, y - side * radius);
      pen.lineTo(x + 0.6 * radius, y + side * radius);
    }
    Object.assign(pen, { fillStyle: sheet.colors.paper, globalAlpha: 0.85 });
  }
  pen.fill();
  Object.assign(pen, { globalAlpha: 1, lineWidth: newest ? 3.5 : 2.5 }).stroke();
}

/** @type {(pen: Pen, mark: { points: Point[], newest: boolean, fill: string, text: string }, sheet: Sheet) => void} */
function paintTag(pen, { points, newest, fill, text }, sheet) {
  const size = newest ? 14 : 11;
  pen.font = sheet.font(size);
  const wide = pen.measureText(text).width / 2 + 5;
  const high = size / 2 + 3;
  // A tag stands by the topmost of its sites. That of a decision on the whole study stands in the corner.
  const [top] = points.toSorted((a, b) => a[1] - b[1]);
  if (top && !onSheet(top, sheet)) return;
  const away = high + (newest ? 16 : 8);
  const x = clamp(top?.[0] ?? 0, wide + 6, sheet.width - wide - 6);
  const heights = top ? [top[1] - away, top[1] + away] : [18, 42, 66, 90];
  const y = heights.find((height) => isFree([x, height, wide, high], sheet));
  if (y === undefined) return;
  sheet.taken.push([x, y, wide, high]);
  pen.beginPath();
  pen.roundRect(x - wide, y - high, 2 * wide, 2 * high, high);
  Object.assign(pen, { fillStyle: fill }).fill();
  Object.assign(pen, { fillStyle: sheet.colors.paper }).fillText(text, x, y + 0.5);
}

/** @type {Painter} The rows are all the sites, in order. The newest decision comes first, and is drawn largest. */
export function paintDecisions(pen, rows, props, sheet) {
  const decisions = window.evplannerLit.get(props.channel) ?? [];
  if (!decisions.length) return;
  const marks = decisions.map((decision, age) => {
    const points = decision.sites.filter((site) => rows[site]).map((site) => sheet.place(rows[site].p));
    return { ...decision, points, newest: age === 0, fill: props.colors[decision.kind] };
  });
  Object.assign(pen, { fillStyle: `${sheet.colors.land}70` }).fillRect(0, 0, sheet.width, sheet.height);
  for (const { kind, points, newest, fill } of marks.toReversed()) {
    Object.assign(pen, { fillStyle: fill, strokeStyle: fill });
    if (points.length > 1) paintRegion(pen, points, newest);
    else if (points.length) paintDecidedSite(pen, points[0], kind, newest, sheet);
  }
  pen.globalAlpha = 1;
  const tagsOnly = { ...sheet, taken: [] };
  for (const mark of marks) paintTag(pen, mark, tagsOnly);
}

/** @type {Painter} In the tree, the way to the node that is lit. */
export function paintLineage(pen, [{ nodes }], props, sheet) {
  /** @type {Point[]} */
  const path = [];
  for (let node = nodes[sheet.litNode]; node; node = nodes[node[0]]) path.push(sheet.place(node[4]));
  if (!path.length) return;
  Object.assign(pen, { strokeStyle: props.color, lineWidth: 2, lineJoin: "round" }).beginPath();
  trace(pen, path);
  pen.stroke();
  pen.beginPath();
  pen.ellipse(...path[0], 9, 9, 0, 0, 2 * Math.PI);
  pen.stroke();
}
