// A badge gives a station's chargers, such as "2×L2" over "1×L3". Badges that would overlap merge and add up.

import { onSheet, touching } from "./geometry.js";
import { circle } from "./shapes.js";

const BADGE_LINE_PIXELS = 15;
const MOST_LISTED = 5;

const sum = (items, of) => items.reduce((total, item) => total + of(item), 0);

/** @type {(pen: Pen, members: Badge["members"], props: Props, sheet: Sheet) => Badge} */
function badgeOf(pen, members, props, sheet) {
  const two = sum(members, ({ row }) => row.two);
  const three = sum(members, ({ row }) => row.three);
  const lines = [];
  if (members.length > 1) lines.push({ text: `${members.length} stations`, size: 11, ...props.count });
  if (two > 0 || three === 0) lines.push({ text: `${two}×L2`, size: 13, ...props.level2 });
  if (three > 0) lines.push({ text: `${three}×L3`, size: 13, ...props.level3 });
  let width = 0;
  for (const { text, size } of lines) {
    pen.font = sheet.font(size);
    width = Math.max(width, pen.measureText(text).width);
  }
  const [x, y] = [0, 1].map((axis) => sum(members, ({ at }) => at[axis]) / members.length);
  // The box leaves room for an outline.
  return { members, two, three, lines, box: [x, y, width / 2 + 5, (lines.length * BADGE_LINE_PIXELS) / 2 + 2] };
}

/** @type {(pen: Pen, rows: Row[], props: Props, sheet: Sheet) => Badge[]} */
function mergedBadges(pen, rows, props, sheet) {
  const badges = [];
  const touchedBy = (badge) => badges.findIndex(({ box }) => touching(box, badge.box));
  // Stations off the sheet count too, so that badges stay as they are while the map is dragged.
  for (const row of rows) {
    let badge = badgeOf(pen, [{ row, at: sheet.place(row.p) }], props, sheet);
    for (let at = touchedBy(badge); at >= 0; at = touchedBy(badge)) {
      const [other] = badges.splice(at, 1);
      badge = badgeOf(pen, [...other.members, ...badge.members], props, sheet);
    }
    badges.push(badge);
  }
  return badges.filter(({ box }) => onSheet(box, sheet, 40));
}

/** @type {(badge: Badge) => Row} What the pointer finds: the station's own row, or for several one that lists them. */
export function badgeRow({ members, two, three }) {
  const rows = members.map(({ row }) => row);
  if (rows.length === 1) return rows[0];
  const names = rows.slice(0, MOST_LISTED).map((row) => `· ${row.name}`);
  if (rows.length > MOST_LISTED) names.push(`and ${rows.length - MOST_LISTED} more`);
  const heading = `${rows.length} stations with ${two} Level 2 and ${three} Level 3 chargers`;
  return { tip: [heading, ...names, "Click to zoom in"].join("\n"), members: rows };
}

/** @type {(pen: Pen, badge: Badge, sheet: Sheet) => void} */
function paintBadge(pen, { members, lines, box }, sheet) {
  const left = Math.round(box[0] - box[2]) + 2;
  const top = Math.round(box[1] - box[3]) + 2;
  const width = Math.round(2 * box[2]) - 4;
  pen.beginPath();
  pen.roundRect(left, top, width, lines.length * BADGE_LINE_PIXELS, 4);
  const { outline } = members[0].row;
  if (outline && members.every(({ row }) => row.outline === outline)) {
    Object.assign(pen, { strokeStyle: outline, lineWidth: 6 }).stroke();
  }
  Object.assign(pen, { strokeStyle: sheet.colors.paper, lineWidth: 2 }).stroke();
  for (const [at, { text, size, fill, ink }] of lines.entries()) {
    const upper = at === 0 ? 4 : 0;
    const lower = at === lines.length - 1 ? 4 : 0;
    const y = top + at * BADGE_LINE_PIXELS;
    pen.beginPath();
    pen.roundRect(left, y, width, BADGE_LINE_PIXELS, [upper, upper, lower, lower]);
    Object.assign(pen, { fillStyle: fill }).fill();
    Object.assign(pen, { font: sheet.font(size), fillStyle: ink }).fillText(text, left + width / 2, y + 8);
  }
}

/** @type {Painter} */
export function paintBadges(pen, rows, props, sheet) {
  const badges = mergedBadges(pen, rows, props, sheet);
  sheet.badges.push(...badges);
  sheet.taken.push(...badges.map(({ box }) => box));
  // A dot marks where each station of a merged badge stands.
  Object.assign(pen, { fillStyle: props.level2.fill, strokeStyle: sheet.colors.paper, lineWidth: 1 });
  const merged = badges.filter(({ members }) => members.length > 1);
  for (const { at } of merged.flatMap(({ members }) => members)) {
    circle(pen, at, 3.5);
    pen.fill();
    pen.stroke();
  }
  for (const badge of badges) paintBadge(pen, badge, sheet);
}
