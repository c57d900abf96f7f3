// Painters for the kinds of deck.gl layer that we use. Each is given the pen, a layer's rows and props, and the `sheet`:
// its size, `place` for a position's pixels, the `metres` in a pixel, and the boxes that labels have `taken`.

const PAINTERS = {};
const THINNEST_PIXELS = 0.25;

const colour = ([red, green, blue, alpha = 255]) => `rgba(${red},${green},${blue},${alpha / 255})`;
const FAMILY = getComputedStyle(document.querySelector(".stApp") ?? document.body).fontFamily;
const font = (size, weight = 700) => `${weight} ${size}px ${FAMILY}`;
const clamp = (value, least, most) => Math.min(Math.max(value, least), most);
const onSheet = ([x, y], { width, height }, margin = 0) =>
  x > -margin && y > -margin && x < width + margin && y < height + margin;

// Marks that recede on the whole map grow as the user comes closer. All shrink on a map that is not `roomy`.
const radiusOf = (props, row, { closer, roomy }) =>
  (row.r ?? props.get_radius) * roomy * (props.grows ? clamp(closer ** 0.35, 1, 2.2) : 1);

// The rows' lines, projected once and for all, each with the box that holds it.
const projections = new WeakMap();
function linesInView(rows, sheet, linesOf = (row) => [row.p]) {
  if (!projections.has(rows)) {
    const projected = rows.map((row) => {
      const lines = linesOf(row).map((line) => line.map(sheet.project));
      const box = [Infinity, Infinity, -Infinity, -Infinity];
      for (const [x, y] of lines[0]) {
        [box[0], box[1]] = [Math.min(box[0], x), Math.min(box[1], y)];
        [box[2], box[3]] = [Math.max(box[2], x), Math.max(box[3], y)];
      }
      return { row, lines, box };
    });
    projections.set(rows, projected);
  }
  const [west, south, east, north] = sheet.box;
  return projections.get(rows).filter(({ box }) => box[0] < east && box[2] > west && box[1] < north && box[3] > south);
}

function trace(pen, line, { pixel }) {
  pen.moveTo(...pixel(line[0]));
  for (let at = 1; at < line.length; at++) pen.lineTo(...pixel(line[at]));
}

function strokeEach(pen, shapes, props, sheet) {
  const scaled = () => clamp(props.get_width / sheet.metres, props.width_min_pixels, props.width_max_pixels);
  const width = props.width_max_pixels ? scaled() : props.get_width;
  if (width < THINNEST_PIXELS) return;
  Object.assign(pen, { strokeStyle: colour(props.get_color), lineWidth: width, lineJoin: "round" });
  if (width > 2) pen.lineCap = "round";
  for (const { lines } of shapes) {
    pen.beginPath();
    trace(pen, lines[0], sheet);
    pen.stroke();
  }
}

PAINTERS.PathLayer = (pen, rows, props, sheet) => strokeEach(pen, linesInView(rows, sheet), props, sheet);

PAINTERS.LineLayer = (pen, rows, props, sheet) =>
  strokeEach(pen, linesInView(rows, sheet, (row) => [[row.p, row.q]]), props, sheet);

PAINTERS.SolidPolygonLayer = (pen, rows, props, sheet) => {
  pen.fillStyle = colour(props.get_fill_color);
  for (const { lines } of linesInView(rows, sheet, (row) => row.p)) {
    pen.beginPath();
    for (const ring of lines) trace(pen, ring, sheet);
    pen.fill("evenodd");
  }
};

PAINTERS.ScatterplotLayer = (pen, rows, props, sheet) => {
  if (!props.stroked && props.get_fill_color[3] === 0) return;
  pen.fillStyle = colour(props.get_fill_color);
  pen.strokeStyle = colour(props.get_line_color);
  pen.lineWidth = props.get_line_width;
  for (const row of rows) {
    const at = sheet.place(row.p);
    if (!onSheet(at, sheet, 40)) continue;
    pen.beginPath();
    pen.arc(...at, radiusOf(props, row, sheet), 0, 2 * Math.PI);
    if (props.stroked) pen.stroke();
    else pen.fill();
  }
};

PAINTERS.TextLayer = (pen, rows, props, sheet) => {
  Object.assign(pen, { font: font(props.get_size), fillStyle: colour(props.get_color) });
  for (const row of rows) {
    const [x, y] = sheet.place(row.p);
    pen.fillText(row.t, x, y + 0.06 * props.get_size);
  }
};
