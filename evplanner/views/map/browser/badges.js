// A badge gives a station's chargers, such as "2×L2" over "1×L3". Badges that would overlap merge and add up.

const BADGE_LINE_PIXELS = 15;
const MOST_LISTED = 5;

const sum = (rows, of) => rows.reduce((total, row) => total + of(row), 0);

function badgeOf(pen, members, props) {
  const [two, three] = [sum(members, ({ row }) => row.two), sum(members, ({ row }) => row.three)];
  const lines = [
    members.length > 1 && { text: `${members.length} stations`, size: 11, ...props.count },
    (two > 0 || three === 0) && { text: `${two}×L2`, size: 13, ...props.level2 },
    three > 0 && { text: `${three}×L3`, size: 13, ...props.level3 },
  ].filter(Boolean);
  const widths = lines.map(({ text, size }) => ((pen.font = font(size)), pen.measureText(text).width));
  const middle = [0, 1].map((axis) => sum(members, ({ at }) => at[axis]) / members.length);
  // The box leaves room for an outline.
  const box = [...middle, Math.max(...widths) / 2 + 5, (lines.length * BADGE_LINE_PIXELS) / 2 + 2];
  return { members, two, three, lines, box };
}

// Stations off the sheet count too, so that badges stay as they are while the map is dragged.
function mergedBadges(pen, rows, props, sheet) {
  const badges = [];
  for (const row of rows) {
    let badge = badgeOf(pen, [{ row, at: sheet.place(row.p) }], props);
    for (let other; (other = badges.findIndex(({ box }) => touching(box, badge.box))) >= 0; ) {
      badge = badgeOf(pen, [...badges.splice(other, 1)[0].members, ...badge.members], props);
    }
    badges.push(badge);
  }
  return badges.filter(({ box }) => onSheet(box, sheet, 40));
}

// What the pointer finds on a badge: the station's own row, or for several a row that lists them.
function badgeRow({ members, two, three }) {
  const rows = members.map(({ row }) => row);
  if (rows.length === 1) return rows[0];
  const names = rows.slice(0, MOST_LISTED).map((row) => `· ${row.name}`);
  if (rows.length > MOST_LISTED) names.push(`and ${rows.length - MOST_LISTED} more`);
  const heading = `${rows.length} stations with ${two} Level 2 and ${three} Level 3 chargers`;
  return { tip: [heading, ...names, "Click to zoom in"].join("\n"), members: rows };
}

PAINTERS.Badges = (pen, rows, props, sheet) => {
  const badges = mergedBadges(pen, rows, props, sheet);
  sheet.badges.push(...badges);
  sheet.taken.push(...badges.map(({ box }) => box));
  // A dot marks where each station of a merged badge stands.
  Object.assign(pen, { fillStyle: props.level2.fill, strokeStyle: sheet.colors.paper, lineWidth: 1 });
  for (const { at } of badges.flatMap(({ members }) => (members.length > 1 ? members : []))) {
    pen.beginPath();
    pen.arc(...at, 3.5, 0, 2 * Math.PI);
    pen.fill();
    pen.stroke();
  }
  for (const { members, lines, box } of badges) {
    const [left, top] = [Math.round(box[0] - box[2]) + 2, Math.round(box[1] - box[3]) + 2];
    const width = Math.round(2 * box[2]) - 4;
    const { outline } = members[0].row;
    const outlined = outline && members.every(({ row }) => row.outline === outline);
    pen.beginPath();
    pen.roundRect(left, top, width, lines.length * BADGE_LINE_PIXELS, 4);
    for (const [strokeStyle, lineWidth] of [...(outlined ? [[outline, 6]] : []), [sheet.colors.paper, 2]]) {
      Object.assign(pen, { strokeStyle, lineWidth }).stroke();
    }
    lines.forEach(({ text, size, fill, ink }, at) => {
      const [upper, lower] = [at === 0 ? 4 : 0, at === lines.length - 1 ? 4 : 0];
      const y = top + at * BADGE_LINE_PIXELS;
      pen.beginPath();
      pen.roundRect(left, y, width, BADGE_LINE_PIXELS, [upper, upper, lower, lower]);
      Object.assign(pen, { fillStyle: fill }).fill();
      Object.assign(pen, { font: font(size), fillStyle: ink }).fillText(text, left + width / 2, y + 8);
    });
  }
};
