// A canvas of layers, with its camera and its tools. While the user drags or zooms, the last picture is moved as it is,
// so that costs the same however many marks there are.

import { badgeRow } from "./badges.js";
import { announce, decisionsTo, LIT_EVENT } from "./decisions.js";
import { boundsOf, clamp, fromMercator, mercator, onSheet, radians, touching } from "./geometry.js";
import { Painting } from "./painting.js";
import { radiusOf } from "./shapes.js";
import { kindOfDeck, Underlay } from "./underlay.js";

const SETTLE_MS = 120;
const ANSWER_MS = 15000;
const CLICK_PIXELS = 4;
const METRES_A_DEGREE = 111195;
const CLOSEST_METRES = 0.2;
const STREET_METRES = 3;
const SCALE_BAR_PIXELS = 110;
const KEY_PIXELS = 80;

export class Drawing {
  /** @type {Scene} */
  scene;
  /** @type {View} */
  view;
  /** @type {Layer[]} */
  layers = [];
  /** @type {((row: Row) => void) | undefined} */
  onClick;
  /** @type {() => Promise<Pydeck>} */
  loadPydeck;
  fetched = new Map();
  painting = new Painting();
  updates = 0;
  turns = 0;

  /** @param {HTMLElement} parent */
  constructor(parent) {
    /** @type {(name: string) => HTMLElement} */
    const part = (name) => parent.querySelector(`.canvas-${name}`);
    this.frame = part("frame");
    this.tip = part("tip");
    this.scaleBar = part("scale");
    this.note = part("note");
    this.hint = part("hint");
    this.canvas = parent.querySelector("canvas");
    this.listen();
    new ResizeObserver(() => this.resized()).observe(this.frame);
    addEventListener(LIT_EVENT, this.hearTree);
  }

  get sheet() {
    return this.painting.sheet;
  }

  hearTree = (event) => {
    if (this.layers.some(({ props }) => props.channel === event.detail)) this.repaint();
  };

  listen() {
    const on = (type, handle) =>
      this.frame.addEventListener(type, (event) => this.sheet && handle(event, this.pointer(event)));
    const tools = {
      in: () => this.zoom([0, 0], 2),
      out: () => this.zoom([0, 0], 0.5),
      all: () => this.look(this.whole(), false),
      screen: () => (document.fullscreenElement ? document.exitFullscreen() : this.fillScreen()),
    };
    const pan = (x, y) => () => this.shift(x * KEY_PIXELS, y * KEY_PIXELS);
    const arrows = { ArrowLeft: pan(1, 0), ArrowRight: pan(-1, 0), ArrowUp: pan(0, 1), ArrowDown: pan(0, -1) };
    const keys = { "+": tools.in, "=": tools.in, "-": tools.out, 0: tools.all, ...arrows };
    on("click", (event) => tools[event.target.dataset.tool]?.());
    on("keydown", (event) => {
      if (!keys[event.key] || event.ctrlKey || event.metaKey || event.altKey) return;
      event.preventDefault();
      keys[event.key]();
    });
    on("pointerdown", (event, at) => {
      if (event.button || event.target.dataset.tool) return;
      this.grip = { at, moved: 0 };
      if (event.isTrusted) this.frame.setPointerCapture(event.pointerId);
    });
    on("pointermove", (event, at) => {
      if (this.grip) this.drag(at);
      else this.hover(event.target.dataset.tool ? null : at);
    });
    on("pointerup", (_, at) => {
      const row = this.grip?.moved < CLICK_PIXELS && this.pick(at);
      this.grip = null;
      if (row) this.click(row);
    });
    on("pointercancel", () => {
      this.grip = null;
    });
    on("pointerleave", () => this.hover(null));
    on("dblclick", (event, at) => {
      if (!event.target.dataset.tool && !this.pick(at)) this.zoom(at, 2);
    });
    // The wheel alone scrolls the page. A pinch on a touchpad comes as the wheel with Ctrl.
    on("wheel", (event, at) => {
      if (!(event.ctrlKey || event.metaKey || document.fullscreenElement || this.scene.fills_page)) {
        this.hint.animate({ visibility: ["visible", "visible"] }, 1200);
        return;
      }
      event.preventDefault();
      this.zoom(at, 2 ** clamp(-event.deltaY / 60, -0.5, 0.5));
    });
  }

  // The whole page fills the screen, so that legends, controls and a tree's map stay with the drawing.
  async fillScreen() {
    document.documentElement.dataset.presenting = this.scene.alt;
    await document.documentElement.requestFullscreen();
    this.frame.scrollIntoView({ block: "nearest" });
  }

  /** @param {Scene} scene The view is kept for as long as its `subject`, or else its `box`, stays the same. */
  async update(scene) {
    const update = ++this.updates;
    this.frame.style.height = scene.height ? `${scene.height}px` : "100%";
    for (const [name, value] of Object.entries(scene.colors)) this.frame.style.setProperty(`--${name}`, value);
    this.canvas.ariaLabel = scene.alt;
    const layers = await this.withRows(scene.layers);
    if (update !== this.updates) return;

    const before = this.scene;
    const subject = (of) => JSON.stringify([of.subject ?? of.box, of.geographic]);
    if (!before || subject(scene) !== subject(before)) this.steered = false;
    if (before && kindOfDeck(scene) !== kindOfDeck(before)) this.closeUnderlay();
    this.scene = scene;
    this.layers = layers;
    this.project = scene.geographic ? mercator : (position) => position;
    this.unproject = scene.geographic ? fromMercator : (position) => position;
    this.up = scene.rows_down ? 1 : -1;
    this.resized();
    this.revealSelection(!before);
    this.hover(this.tip.hidden ? null : this.hovered);
  }

  /** @type {(sent: Scene["layers"]) => Promise<Layer[]>} A layer that fails to come is asked for again next time. */
  withRows(sent) {
    const load = async ({ id, rows }) => {
      try {
        return typeof rows === "string" ? await (await fetch(rows)).json() : rows;
      } catch {
        this.fetched.delete(id);
        return [];
      }
    };
    const fetched = new Map(sent.map((layer) => [layer.id, this.fetched.get(layer.id) ?? load(layer)]));
    this.fetched = fetched;
    return Promise.all(sent.map(async (layer) => ({ ...layer, rows: await fetched.get(layer.id) })));
  }

  resized() {
    if (!this.frame.isConnected) {
      removeEventListener(LIT_EVENT, this.hearTree);
      this.closeUnderlay();
    }
    if (!this.scene || !this.frame.clientWidth) return;
    if (!this.steered) this.view = this.whole();
    this.repaint();
    if (this.scene.deck && !this.underlay) this.openUnderlay();
  }

  async openUnderlay() {
    const pydeck = await this.loadPydeck();
    if (this.scene.deck && this.frame.isConnected) this.underlay ??= new Underlay(pydeck, this);
  }

  closeUnderlay() {
    this.underlay?.close();
    this.underlay = null;
  }

  /** @type {(positions: Point[], margin: number, closestMetres: number) => View} The view that holds some positions. */
  around(positions, margin, closestMetres) {
    const [west, south, east, north] = boundsOf(positions.map(this.project));
    const room = (pixels) => Math.max(pixels - 2 * margin, 50);
    const scales = [room(this.frame.clientWidth) / (east - west), room(this.frame.clientHeight) / (north - south)];
    const middle = { x: (west + east) / 2, y: (south + north) / 2 };
    return { ...middle, scale: Math.min(...scales, this.unitMetres(middle) / closestMetres) };
  }

  whole() {
    return this.around(this.scene.box, this.scene.margin, 1);
  }

  unitMetres({ x, y }) {
    return this.scene.geographic ? METRES_A_DEGREE * Math.cos(radians(fromMercator([x, y])[1])) : 1000;
  }

  /** @param {View} view */
  look(view, steered = true) {
    this.view = view;
    this.steered = steered;
    this.tip.hidden = true;
    this.paint();
  }

  // A site that was chosen elsewhere, as in a table, is brought into view, close enough to stand alone.
  revealSelection(first) {
    const position = this.layers.find(({ props }) => props.reveal)?.rows[0]?.p;
    if (String(position) === this.selected) return;
    const clickedHere = performance.now() - this.clicked < ANSWER_MS;
    this.clicked = -Infinity;
    this.selected = String(position);
    if (!position || first || clickedHere || !this.sheet) return;
    const badge = this.sheet.badges.find(({ members }) => members.some(({ row }) => String(row.p) === this.selected));
    const close = this.around([position], 0, STREET_METRES);
    if (this.scene.geographic || badge?.members.length > 1) {
      this.look({ ...close, scale: Math.max(close.scale, this.view.scale) });
    } else if (!onSheet(this.sheet.place(position), this.sheet, -20)) {
      this.look({ ...close, scale: this.view.scale });
    }
    this.frame.scrollIntoView({ block: "nearest" });
  }

  // Pixels count from the middle of the frame.
  pointer(event) {
    const box = this.frame.getBoundingClientRect();
    return [event.clientX - box.x - box.width / 2, event.clientY - box.y - box.height / 2];
  }

  /** @returns {Sheet} */
  newSheet() {
    const { clientWidth: width, clientHeight: height } = this.frame;
    const { project, up, layers, litNode, scene } = this;
    const { x, y, scale } = this.view;
    const { fontFamily } = getComputedStyle(this.frame);
    /** @type {Sheet["pixel"]} */
    const pixel = (point) => [(point[0] - x) * scale + width / 2, (point[1] - y) * scale * up + height / 2];
    const across = (width / 2 + 20) / scale;
    const down = (height / 2 + 20) / scale;
    const closer = scale / this.whole().scale;
    /** @type {Box[]} No label may lie under the tools or the scale bar. */
    const taken = [[width - 54, 18, 54, 16]];
    if (scene.scale_bar) taken.push([64, height - 14, 60, 11]);
    return {
      ...{ width, height, project, pixel, layers, litNode, closer, taken, colors: scene.colors, badges: [] },
      place: (position) => pixel(project(position)),
      font: (size, weight = 700) => `${weight} ${size}px ${fontFamily}`,
      bounds: [x - across, y - down, x + across, y + down],
      metres: this.unitMetres(this.view) / scale,
      roomy: scene.scale_bar ? clamp((Math.min(width, height) * closer) / 340, 0.55, 1) : 1,
    };
  }

  repaint() {
    if (!this.settling) this.paint();
  }

  paint() {
    clearTimeout(this.settling);
    this.settling = null;
    if (!this.view || !this.frame.clientWidth) return;
    const overDeck = Boolean(this.underlay?.ready);
    const own = overDeck ? this.underlay.take(this.scene, this.layers) : this.layers;
    this.painting.paint(this.canvas, own, this.newSheet());
    this.canvas.style.transform = "";
    this.frame.classList.toggle("over-deck", overDeck);
    this.frame.dataset.badges = String(this.sheet.badges.length);
    this.painted = { ...this.view };
    this.follow();
  }

  // The deck and the scale bar keep up with the view at once.
  follow() {
    if (this.underlay?.ready) this.underlay.follow(this.view);
    const most = (SCALE_BAR_PIXELS * this.unitMetres(this.view)) / this.view.scale;
    const power = 10 ** Math.floor(Math.log10(most));
    const metres = [5 * power, 2 * power, power].find((length) => length <= most);
    this.scaleBar.hidden = !this.scene.scale_bar;
    this.scaleBar.style.width = `${(SCALE_BAR_PIXELS * metres) / most}px`;
    this.scaleBar.textContent = metres < 1000 ? `${metres} m` : `${metres / 1000} km`;
  }

  moved() {
    const { view, painted } = this;
    const x = (painted.x - view.x) * view.scale;
    const y = (painted.y - view.y) * view.scale * this.up;
    this.canvas.style.transform = `translate(${x}px, ${y}px) scale(${view.scale / painted.scale})`;
    this.tip.hidden = true;
    this.steered = true;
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
    const x = at[0] - this.grip.at[0];
    const y = at[1] - this.grip.at[1];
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
    const x = across + sheet.width / 2;
    const y = down + sheet.height / 2;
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
      let nearest = { row: null, away: Infinity };
      for (const row of rows) {
        const at = sheet.place(row.p);
        const away = Math.hypot(at[0] - x, at[1] - y);
        if (away < nearest.away && away <= radiusOf(props, row, sheet) + 2) nearest = { row, away };
      }
      if (nearest.row) return nearest.row;
    }
    return null;
  }

  // A merged badge opens up. Stations that no zoom can part are selected in turn.
  click(row) {
    if (row.members) {
      const positions = row.members.map(({ p }) => p);
      const view = this.around(positions, this.sheet.height / 4, CLOSEST_METRES);
      const parts = view.scale > 1.05 * this.view.scale;
      if (parts) this.look({ ...view, scale: Math.min(view.scale, 8 * this.view.scale) });
      else this.click(row.members[this.turns++ % row.members.length]);
    } else if (row.site || row.spot) {
      this.clicked = performance.now();
      this.onClick?.(row);
    }
  }

  hover(at) {
    const row = at && this.sheet && this.pick(at);
    this.hovered = at;
    this.tip.hidden = !row;
    this.frame.classList.toggle("pointing", Boolean(row?.site || row?.members));
    this.light(row?.node);
    if (!row) return;
    this.tip.textContent = row.tip;
    // The tip lies on the side of the pointer that faces the middle, and stays within the frame.
    const beside = (pointer, size, room) => {
      const wanted = pointer > 0 ? pointer - size - 10 : pointer + 10;
      return Math.max(Math.min(wanted, room / 2 - size), -room / 2);
    };
    const left = beside(at[0], this.tip.offsetWidth, this.frame.clientWidth);
    const top = beside(at[1], this.tip.offsetHeight, this.frame.clientHeight);
    this.tip.style.translate = `${left}px ${top}px`;
  }

  // In a tree the node under the pointer is lit, or else the one that a replay has reached.
  light(pointed) {
    const lineage = this.layers.find(({ kind }) => kind === "Lineage");
    if (!lineage?.rows.length) return;
    const before = this.litNode;
    this.litNode = pointed ?? lineage.props.reached;
    announce(lineage.props.speaks_on, decisionsTo(this.litNode, lineage.rows[0]));
    if (this.litNode !== before) this.repaint();
  }
}
