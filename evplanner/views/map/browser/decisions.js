// How a search tree speaks to its map. The tree announces the decisions on the way to a node, on a channel that both
// know, and the map lights up their sites. No server is asked, so the map follows the pointer at once.

const LIT_EVENT = "evplanner-lit";
const litNodes = (window.evplannerLit ??= new Map());

// The one row of a tree's `Lineage` has each node's parent and decision, and the lists of sites that decisions name.
function decisionsTo(id, { nodes, regions }) {
  const decisions = [];
  for (let node = nodes[id]; node; node = nodes[node[0]]) {
    const [, kind, region, [words, label]] = node;
    const sites = regions[region];
    // Earlier decisions on sites carry the labels of their edges.
    if (kind) decisions.push({ kind, sites, text: (decisions.length && sites.length && label) || words });
  }
  return decisions;
}

function announce(channel, decisions) {
  if (JSON.stringify(decisions) === JSON.stringify(litNodes.get(channel) ?? [])) return;
  litNodes.set(channel, decisions);
  dispatchEvent(new CustomEvent(LIT_EVENT, { detail: channel }));
}

// Andrew's monotone chain.
function hull(points) {
  const half = (sorted) =>
    sorted.reduce((kept, [x, y]) => {
      const bendsIn = ([x0, y0], [x1, y1]) => (x1 - x0) * (y - y0) <= (y1 - y0) * (x - x0);
      while (kept.length > 1 && bendsIn(kept.at(-2), kept.at(-1))) kept.pop();
      return kept.concat([[x, y]]);
    }, []);
  const sorted = points.toSorted((a, b) => a[0] - b[0] || a[1] - b[1]);
  return [...half(sorted), ...half(sorted.toReversed())];
}

function paintRegion(pen, points, newest) {
  const turns = Array.from({ length: 16 }, (_, at) => (at * Math.PI) / 8);
  const margin = newest ? 22 : 16;
  const around = hull(points).flatMap(([x, y]) => turns.map((turn) => [x + margin * Math.cos(turn), y + margin * Math.sin(turn)]));
  pen.beginPath();
  for (const point of hull(around)) pen.lineTo(...point);
  pen.closePath();
  Object.assign(pen, { globalAlpha: newest ? 0.2 : 0.06 }).fill();
  Object.assign(pen, { globalAlpha: newest ? 1 : 0.6, lineWidth: newest ? 2.5 : 1.2 }).stroke();
  pen.lineWidth = 2;
  for (const point of newest ? points : []) {
    pen.beginPath();
    pen.arc(...point, 5, 0, 2 * Math.PI);
    pen.stroke();
  }
}

function paintDecidedSite(pen, [x, y], kind, newest, { colors }) {
  const radius = newest ? 13 : 8;
  pen.beginPath();
  if (kind === "closed") {
    for (const side of [-0.6, 0.6]) {
      pen.moveTo(x - 0.6 * radius, y - side * radius);
      pen.lineTo(x + 0.6 * radius, y + side * radius);
    }
    pen.moveTo(x + radius, y);
  }
  pen.arc(x, y, radius, 0, 2 * Math.PI);
  if (kind === "closed") Object.assign(pen, { fillStyle: colors.paper });
  Object.assign(pen, { lineWidth: newest ? 3.5 : 2.5, globalAlpha: kind === "closed" ? 0.85 : 0.55 }).fill();
  Object.assign(pen, { globalAlpha: 1 }).stroke();
}

// The rows are all the sites, in order. The newest decision comes first, is drawn largest, and always has its words.
PAINTERS.Decisions = (pen, rows, props, sheet) => {
  const decisions = litNodes.get(props.channel) ?? [];
  const marks = decisions.map((decision, age) => {
    const points = decision.sites.filter((site) => rows[site]).map((site) => sheet.place(rows[site].p));
    return { ...decision, points, newest: age === 0, fill: props.colors[decision.kind] };
  });
  if (marks.length) Object.assign(pen, { fillStyle: `${sheet.colors.land}70` }).fillRect(0, 0, sheet.width, sheet.height);
  for (const { kind, points, newest, fill } of marks.toReversed()) {
    Object.assign(pen, { fillStyle: fill, strokeStyle: fill });
    if (points.length > 1) paintRegion(pen, points, newest);
    else if (points.length) paintDecidedSite(pen, points[0], kind, newest, sheet);
  }
  pen.globalAlpha = 1;
  const tags = { ...sheet, taken: [] };
  for (const { points, newest, fill, text } of marks) {
    const size = newest ? 14 : 11;
    pen.font = font(size);
    const [wide, high] = [pen.measureText(text).width / 2 + 5, size / 2 + 3];
    // A decision on the whole study stands in the corner.
    const [x, y] = points.length ? points.reduce((a, b) => (b[1] < a[1] ? b : a)) : [0, 0];
    const away = high + (newest ? 16 : 8);
    const boxes = (points.length ? [-away, away] : [18, 42, 66, 90]).map((down) => [
      clamp(x, wide + 6, sheet.width - wide - 6), y + down, wide, high,
    ]);
    const box = boxes.find((box) => isFree(box, tags));
    if (!box || (points.length && !onSheet([x, y], sheet))) continue;
    tags.taken.push(box);
    pen.beginPath();
    pen.roundRect(box[0] - wide, box[1] - high, 2 * wide, 2 * high, high);
    Object.assign(pen, { fillStyle: fill }).fill();
    Object.assign(pen, { fillStyle: sheet.colors.paper }).fillText(text, box[0], box[1] + 0.5);
  }
};

// In the tree, the way to the node that is lit.
PAINTERS.Lineage = (pen, [{ nodes }], props, sheet) => {
  const path = [];
  for (let node = nodes[sheet.litNode]; node; node = nodes[node[0]]) path.push(sheet.place(node[4]));
  if (!path.length) return;
  Object.assign(pen, { strokeStyle: props.color, lineWidth: 2, lineJoin: "round" }).beginPath();
  for (const point of path) pen.lineTo(...point);
  pen.stroke();
  pen.beginPath();
  pen.ellipse(...path[0], 9, 9, 0, 0, 2 * Math.PI);
  pen.stroke();
};
