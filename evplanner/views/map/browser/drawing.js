// A canvas of layers, with its camera and its tools. While the user drags or zooms, the last picture is moved as it is,
// so that costs the same however many marks there are. A deck.gl map may lie beneath it, which then draws the lowest
// layers and follows this camera.

const SETTLE_MS = 120;
const CLICK_PIXELS = 4;
const WORLD_PIXELS = 512;
const METRES_A_DEGREE = 111195;
const CLOSEST_METRES = 0.2;
const STREET_METRES = 3;
const SCALE_BAR_PIXELS = 110;
const KEY_PIXELS = 80;
// These lie over everything else, and are not drawn with the picture that is kept.
const PASSING = ["Decisions", "Lineage"];

const mercator = ([lon, lat]) => [lon, (Math.asinh(Math.tan((clamp(lat, -85, 85) * Math.PI) / 180)) * 180) / Math.PI];
const fromMercator = ([x, y]) => [x, (Math.atan(Math.sinh((y * Math.PI) / 180)) * 180) / Math.PI];

// A picture that is painted again only when what it shows has changed.
class Picture {
  canvas = document.createElement("canvas");

  of(key, sheet, paint) {
    if (key !== this.key) paint(freshPen(this.canvas, sheet));
    this.key = key;
    return this.canvas;
  }
}

function freshPen(canvas, { width, height }) {
  Object.assign(canvas, { width: width * devicePixelRatio, height: height * devicePixelRatio });
  const pen = canvas.getContext("2d");
  pen.scale(devicePixelRatio, devicePixelRatio);
  return Object.assign(pen, { textAlign: "center", textBaseline: "middle" });
}

function paintLayers(pen, layers, sheet, painter = (kind) => PAINTERS[kind]) {
  for (const { kind, rows, props } of layers) {
    pen.save();
    if (rows.length) painter(kind)?.(pen, rows, props, sheet);
    pen.restore();
  }
}

class Drawing {
  layers = [];
  fetched = new Map();
  backdrop = new Picture();
  picture = new Picture();

  constructor(parent) {
    for (const part of ["frame", "tip", "scale", "note", "hint"]) this[part] = parent.querySelector(`.canvas-${part}`);
    this.canvas = parent.querySelector("canvas");
    this.listen();
    new ResizeObserver(() => this.resized()).observe(this.frame);
    const lit = ({ detail }) => {
      if (!this.frame.isConnected) removeEventListener(LIT_EVENT, lit);
      else if (this.layers.some(({ props }) => props.channel === detail)) this.repaint();
    };
    addEventListener(LIT_EVENT, lit);
  }

  listen() {
    const on = (type, handle) => this.frame.addEventListener(type, (event) => this.sheet && handle(this.pointer(event), event));
    const tools = {
      in: () => this.zoom([0, 0], 2),
      out: () => this.zoom([0, 0], 0.5),
      all: () => this.look(this.whole()),
      screen: () => (document.fullscreenElement ? document.exitFullscreen() : this.fillScreen()),
    };
    const pan = (x, y) => () => this.shift(x * KEY_PIXELS, y * KEY_PIXELS);
    const keys = { "+": tools.in, "=": tools.in, "-": tools.out, 0: tools.all };
    Object.assign(keys, { ArrowLeft: pan(1, 0), ArrowRight: pan(-1, 0), ArrowUp: pan(0, 1), ArrowDown: pan(0, -1) });
    on("click", (_, event) => tools[event.target.dataset.tool]?.());
    on("keydown", (_, event) => {
      if (!keys[event.key] || event.ctrlKey || event.metaKey || event.altKey) return;
      event.preventDefault();
      keys[event.key]();
    });
    on("pointerdown", (at, event) => {
      if (event.button || event.target.dataset.tool) return;
      this.grip = { at, moved: 0 };
      if (event.isTrusted) this.frame.setPointerCapture(event.pointerId);
    });
    on("pointermove", (at, event) => (this.grip ? this.drag(at) : this.hover(event.target.dataset.tool ? null : at)));
    on("pointerup", (at) => {
      const row = this.grip?.moved < CLICK_PIXELS && this.pick(at);
      this.grip = null;
      if (row) this.click(row);
    });
    on("dblclick", (at, event) => event.target.dataset.tool || this.pick(at) || this.zoom(at, 2));
    on("pointercancel", () => (this.grip = null));
    on("pointerleave", () => this.hover(null));
    // The wheel alone scrolls the page. A pinch on a touchpad comes as the wheel with Ctrl.
    on("wheel", (at, event) => {
      if (!(event.ctrlKey || event.metaKey || document.fullscreenElement || this.data.fills_page)) {
        this.hint.animate({ visibility: ["visible", "visible"] }, 1200);
        return;
      }
      event.preventDefault();
      this.zoom(at, 2 ** (-Math.sign(event.deltaY) * Math.min(Math.abs(event.deltaY) / 60, 0.5)));
    });
  }

  // The whole page fills the screen, so that legends, controls and a tree's map stay with the drawing.
  async fillScreen() {
    document.documentElement.dataset.presenting = this.data.alt;
    await document.documentElement.requestFullscreen();
    this.frame.scrollIntoView({ block: "nearest" });
  }

  // The view is kept for as long as the `box` and the `subject` stay the same.
  async update(data) {
    const turn = (this.turn = {});
    const load = (rows) => (typeof rows === "string" ? fetch(rows).then((reply) => reply.json()) : rows);
    const rows = data.layers.map((layer) => this.fetched.get(layer.id) ?? load(layer.rows));
    this.fetched = new Map(data.layers.map((layer, at) => [layer.id, rows[at]]));
    this.frame.style.height = data.height ? `${data.height}px` : "100%";
    for (const [name, value] of Object.entries(data.colors)) this.frame.style.setProperty(`--${name}`, value);
    this.canvas.ariaLabel = data.alt;
    const loaded = await Promise.allSettled(rows);
    if (turn !== this.turn) return;

    const first = !this.data;
    const subject = ({ box, geographic, subject }) => JSON.stringify([subject ?? box, geographic]);
    if (first || subject(data) !== subject(this.data)) this.steered = false;
    this.data = data;
    this.project = data.geographic ? mercator : (position) => position;
    this.unproject = data.geographic ? fromMercator : (position) => position;
    this.up = data.rows_down ? 1 : -1;
    this.layers = data.layers.map((layer, at) => ({ ...layer, rows: loaded[at].value ?? [] }));
    data.layers.forEach(({ id }, at) => loaded[at].value || this.fetched.delete(id));
    this.resized();
    this.revealSelection(first);
    this.hover(this.tip.hidden ? null : this.hovered);
  }

  resized() {
    if (!this.data || !this.frame.clientWidth) return;
    if (!this.steered) this.view = this.whole();
    this.repaint();
  }

  // The view that holds some positions.
  around(positions, margin, closest) {
    const [xs, ys] = [0, 1].map((axis) => positions.map((position) => this.project(position)[axis]));
    const [west, east, south, north] = [Math.min(...xs), Math.max(...xs), Math.min(...ys), Math.max(...ys)];
    const room = (pixels) => Math.max(pixels - 2 * margin, 50);
    const scales = [room(this.frame.clientWidth) / (east - west), room(this.frame.clientHeight) / (north - south)];
    const middle = { x: (west + east) / 2, y: (south + north) / 2 };
    return { ...middle, scale: Math.min(...scales, this.unitMetres(middle) / closest) };
  }

  whole() {
    return { ...this.around(this.data.box, this.data.margin, 1), whole: true };
  }

  unitMetres({ x, y }) {
    return this.data.geographic ? METRES_A_DEGREE * Math.cos((fromMercator([x, y])[1] * Math.PI) / 180) : 1000;
  }

  look({ whole, ...view }) {
    Object.assign(this, { view, steered: !whole });
    this.tip.hidden = true;
    this.paint();
  }

  // A site that was chosen elsewhere, as in a table, is brought into view, close enough to stand alone.
  revealSelection(first) {
    const position = this.layers.find(({ props }) => props.reveal)?.rows[0]?.p;
    const known = first || String(position) === this.selected || performance.now() - this.clicked < 15000;
    if (String(position) !== this.selected) this.clicked = -Infinity;
    this.selected = String(position);
    if (!position || known || !this.sheet) return;
    const badge = this.sheet.badges.find(({ members }) => members.some(({ row }) => String(row.p) === this.selected));
    const close = this.around([position], 0, STREET_METRES);
    if (this.data.geographic || badge?.members.length > 1) this.look({ ...close, scale: Math.max(close.scale, this.view.scale) });
    else if (!onSheet(this.sheet.place(position), this.sheet, -20)) this.look({ ...close, scale: this.view.scale });
    this.frame.scrollIntoView({ block: "nearest" });
  }

  // Pixels count from the middle of the frame.
  pointer(event) {
    const box = this.frame.getBoundingClientRect();
    return [event.clientX - box.x - box.width / 2, event.clientY - box.y - box.height / 2];
  }

  newSheet() {
    const { clientWidth: width, clientHeight: height } = this.frame;
    const { project, up, layers, data, view: { x, y, scale } } = this;
    const pixel = (point) => [(point[0] - x) * scale + width / 2, (point[1] - y) * scale * up + height / 2];
    const [across, down] = [(width / 2 + 20) / scale, (height / 2 + 20) / scale];
    return {
      ...{ width, height, project, pixel, layers, colors: data.colors, badges: [] },
      place: (position) => pixel(project(position)),
      box: [x - across, y - down, x + across, y + down],
      metres: this.unitMetres(this.view) / scale,
      closer: scale / this.whole().scale,
      roomy: data.scale_bar ? clamp((Math.min(width, height) * scale) / this.whole().scale / 340, 0.55, 1) : 1,
      taken: [[width - 54, 18, 54, 16], ...(data.scale_bar ? [[64, height - 14, 60, 11]] : [])],
    };
  }

  repaint() {
    if (!this.settling) this.paint();
  }

  paint() {
    clearTimeout(this.settling);
    this.settling = null;
    if (!this.view || !this.frame.clientWidth) return;
    const sheet = this.newSheet();
    const own = this.layers.slice(this.deck ? this.data.beneath : 0);
    const still = own.filter(({ props }) => props.backdrop);
    const marks = own.filter(({ kind, props }) => !props.backdrop && !PASSING.includes(kind));
    const key = (layers) =>
      JSON.stringify([sheet.box, sheet.width, devicePixelRatio, sheet.colors, layers.map(({ id, props, rows }) => [id, props, rows.length])]);
    const copy = (pen, picture) => pen.drawImage(picture, 0, 0, sheet.width, sheet.height);
    const picture = this.picture.of(key([...still, ...marks]), sheet, (pen) => {
      if (still.length) copy(pen, this.backdrop.of(key(still), sheet, (pen) => paintLayers(pen, still, sheet)));
      paintLayers(pen, marks, sheet);
      paintLayers(pen, this.layers.filter(({ props }) => props.named_within).reverse(), sheet, () => paintStreetNames);
      this.sheet = sheet;
    });
    const pen = freshPen(this.canvas, sheet);
    copy(pen, picture);
    paintLayers(pen, own.filter(({ kind }) => PASSING.includes(kind)), { ...sheet, litNode: this.litNode });
    this.canvas.style.transform = "";
    this.frame.dataset.badges = this.sheet.badges.length;
    this.painted = { ...this.view };
    this.follow();
  }

  // `deck` is told each view as deck.gl's view state. It is null while this canvas draws everything.
  lieOver(deck) {
    this.deck = deck;
    this.frame.classList.toggle("over-deck", Boolean(deck));
    this.repaint();
  }

  follow() {
    const { x, y, scale } = this.view;
    const [longitude, latitude] = fromMercator([x, y]);
    const onGlobe = { longitude, latitude, zoom: Math.log2((scale * 360) / WORLD_PIXELS), maxZoom: 24 };
    this.deck?.(this.data.geographic ? onGlobe : { target: [x, y, 0], zoom: Math.log2(scale) });

    const most = (SCALE_BAR_PIXELS * this.unitMetres(this.view)) / scale;
    const metres = [5, 2, 1].map((step) => step * 10 ** Math.floor(Math.log10(most))).find((length) => length <= most);
    this.scale.hidden = !this.data.scale_bar;
    this.scale.style.width = `${(SCALE_BAR_PIXELS * metres) / most}px`;
    this.scale.textContent = metres < 1000 ? `${metres} m` : `${metres / 1000} km`;
  }

  moved() {
    const { view, painted } = this;
    const [x, y] = [(painted.x - view.x) * view.scale, (painted.y - view.y) * view.scale * this.up];
    this.canvas.style.transform = `translate(${x}px, ${y}px) scale(${view.scale / painted.scale})`;
    this.tip.hidden = this.steered = true;
    this.follow();
    clearTimeout(this.settling);
    this.settling = setTimeout(() => this.paint(), SETTLE_MS);
  }

  shift(x, y) {
    this.view.x -= x / this.view.scale;
    this.view.y -= (y / this.view.scale) * this.up;
    this.moved();
  }

  drag(at) {
    const [x, y] = [at[0] - this.grip.at[0], at[1] - this.grip.at[1]];
    this.grip = { at, moved: this.grip.moved + Math.hypot(x, y) };
    if (this.grip.moved >= CLICK_PIXELS) this.shift(x, y);
  }

  zoom([x, y], factor) {
    const { view } = this;
    const scale = clamp(view.scale * factor, this.whole().scale / 2, this.unitMetres(view) / CLOSEST_METRES);
    view.x += x / view.scale - x / scale;
    view.y += (y / view.scale - y / scale) * this.up;
    view.scale = scale;
    this.moved();
  }

  // The nearest mark with a tip, in the topmost layer that has one under the pointer.
  // The kind `Anywhere` gives the pointer's own position.
  pick([across, down]) {
    if (this.settling) this.paint();
    const { sheet, view } = this;
    const [x, y] = [across + sheet.width / 2, down + sheet.height / 2];
    for (const { kind, rows, props } of this.layers.toReversed()) {
      if (!rows[0]?.tip) continue;
      if (kind === "Anywhere") {
        const position = this.unproject([view.x + across / view.scale, view.y + (down / view.scale) * this.up]);
        const [least, most] = props.limits ?? [-Infinity, Infinity];
        return { ...rows[0], p: position.map((value) => clamp(Number(value.toFixed(props.digits)), least, most)) };
      }
      if (kind === "Badges") {
        const badge = sheet.badges.find(({ box }) => touching(box, [x, y, 0, 0]));
        if (badge) return badgeRow(badge);
        continue;
      }
      let [nearest, least] = [null, Infinity];
      for (const row of rows) {
        const at = sheet.place(row.p);
        const away = Math.hypot(at[0] - x, at[1] - y);
        if (away < least && away <= radiusOf(props, row, sheet) + 2) [nearest, least] = [row, away];
      }
      if (nearest) return nearest;
    }
    return null;
  }

  // A merged badge opens up. Stations that no zoom can part are selected in turn.
  click(row) {
    if (row.members) {
      const view = this.around(row.members.map(({ p }) => p), this.sheet.height / 4, CLOSEST_METRES);
      if (view.scale > 1.05 * this.view.scale) return this.look({ ...view, scale: Math.min(view.scale, 8 * this.view.scale) });
      row = row.members[(this.turns = (this.turns ?? -1) + 1) % row.members.length];
    }
    if (!row.site && !row.spot) return;
    this.clicked = performance.now();
    this.onClick?.(row);
  }

  hover(at) {
    const row = at && this.sheet && this.pick(at);
    this.hovered = at;
    this.tip.hidden = !row;
    this.frame.classList.toggle("pointing", Boolean(row?.site || row?.members));
    this.light(row?.node);
    if (!row) return;
    this.tip.textContent = row.tip;
    const beside = (pointer, size, room) =>
      Math.max(Math.min(pointer > 0 ? pointer - size - 10 : pointer + 10, room / 2 - size), -room / 2);
    const left = beside(at[0], this.tip.offsetWidth, this.frame.clientWidth);
    this.tip.style.translate = `${left}px ${beside(at[1], this.tip.offsetHeight, this.frame.clientHeight)}px`;
  }

  // In a tree the node under the pointer is lit, or else the one that a replay has reached.
  light(pointed) {
    const lineage = this.layers.find(({ kind }) => kind === "Lineage");
    if (!lineage?.rows.length) return;
    const [before, now] = [this.litNode, pointed ?? lineage.props.reached];
    this.litNode = now;
    announce(lineage.props.speaks_on, decisionsTo(now, lineage.rows[0]));
    if (now !== before) this.repaint();
  }
}
