// Draws on a 2D canvas the four kinds of deck.gl layer that we use, and labels of edges. While the user drags or zooms,
// the last picture is moved as it is, so that costs the same however many marks there are.

const SETTLE_MS = 120;
const CLICK_PIXELS = 4;
const WORLD_PIXELS = 512;
const LARGEST_EDGE_LABEL = 14;

const colour = ([red, green, blue, alpha = 255]) => `rgba(${red},${green},${blue},${alpha / 255})`;
const mercator = ([lon, lat]) => [lon, (Math.asinh(Math.tan((lat * Math.PI) / 180)) * 180) / Math.PI];
const fromMercator = ([x, y]) => [x, (Math.atan(Math.sinh((y * Math.PI) / 180)) * 180) / Math.PI];
const font = (size) => `700 ${size}px Arial, Helvetica, sans-serif`;
const inPixels = (props) => props.radius_units === "'pixels'";
const radiusOf = (props, row) => row.r ?? props.get_radius;

function strokeEach(pen, lines, props, place) {
  pen.strokeStyle = colour(props.get_color);
  pen.lineWidth = props.get_width;
  for (const line of lines) {
    pen.beginPath();
    for (const position of line) pen.lineTo(...place(position));
    pen.stroke();
  }
}

const PAINTERS = {
  LineLayer: (pen, rows, props, place) => strokeEach(pen, rows.map((row) => [row.p, row.q]), props, place),
  PathLayer: (pen, rows, props, place) => strokeEach(pen, rows.map((row) => row.p), props, place),

  ScatterplotLayer(pen, rows, props, place) {
    if (!props.stroked && props.get_fill_color[3] === 0) return;
    pen.fillStyle = colour(props.get_fill_color);
    pen.strokeStyle = colour(props.get_line_color);
    pen.lineWidth = props.get_line_width;
    for (const row of rows) {
      pen.beginPath();
      pen.arc(...place(row.p), radiusOf(props, row), 0, 2 * Math.PI);
      if (props.stroked) pen.stroke();
      else pen.fill();
    }
  },

  TextLayer(pen, rows, props, place) {
    const size = props.get_size;
    const [shift] = props.get_pixel_offset ?? [0];
    const [across, down] = props.background_padding ?? [0, 0];
    const before = { "'start'": 0, "'end'": 1 }[props.get_text_anchor] ?? 0.5;
    const corners = props.background_border_radius?.toReversed() ?? 0;
    pen.font = font(size);
    pen.textBaseline = "middle";
    for (const row of rows) {
      const [x, y] = place(row.p);
      if (!row.t || x < -99 || y < -99 || x > pen.canvas.width + 99 || y > pen.canvas.height + 99) continue;
      const width = pen.measureText(row.t).width;
      const left = x + shift - before * width;
      if (props.background) {
        pen.fillStyle = colour(props.get_background_color);
        pen.beginPath();
        pen.roundRect(left - across, y - size / 2 - down, width + 2 * across, size + 2 * down, corners);
        pen.fill();
      }
      pen.fillStyle = colour(props.get_color);
      pen.fillText(row.t, left, y + 0.06 * size);
    }
  },

  // Each stands beside its edge from `p` to `q`. It is left out where it would touch a dot or an earlier label,
  // and where the edge runs fewer than `least_across` pixels sideways, as those of a thicket do.
  EdgeLabels(pen, rows, props, place, { layers, view, firstScale, canvas }) {
    const size = Math.min(props.get_size * Math.max(view.scale / firstScale, 1) ** 0.4, LARGEST_EDGE_LABEL);
    const [right, bottom] = [canvas.width / devicePixelRatio, canvas.height / devicePixelRatio];
    const seen = ([x, y]) => x > 0 && y > 0 && x < right && y < bottom;
    const taken = layers
      .filter(({ kind }) => kind === "ScatterplotLayer")
      .flatMap((dots) => dots.rows.map((row) => [...place(row.p), ...Array(2).fill(radiusOf(dots.props, row))]))
      .filter(seen);
    Object.assign(pen, { font: font(size), textAlign: "center", textBaseline: "middle" });
    pen.fillStyle = colour(props.get_color);
    for (const row of rows) {
      const [[x0, y0], [x1, y1]] = [place(row.p), place(row.q)];
      const length = Math.hypot(x1 - x0, y1 - y0);
      if (!row.t || length < size || Math.abs(x1 - x0) < props.least_across) continue;
      const [wide, high] = [pen.measureText(row.t).width / 2 + 1, size / 2];
      const [across, down] = [((x1 < x0 ? -1 : 1) * (y1 - y0)) / length, -Math.abs(x1 - x0) / length];
      const away = Math.abs(across) * wide - down * high + 1;
      const [x, y] = [(x0 + x1) / 2 + across * away, (y0 + y1) / 2 + down * away];
      const touches = ([a, b, w, h]) => Math.abs(a - x) < w + wide && Math.abs(b - y) < h + high;
      if (!seen([x, y]) || taken.some(touches)) continue;
      taken.push([x, y, wide + props.apart, high + props.apart / 2]);
      pen.fillText(row.t, x, y);
    }
  },
};

class Drawing {
  layers = [];
  fetched = new Map();
  enlarged = 1;

  constructor(parent) {
    this.frame = parent.querySelector(".canvas-frame");
    this.canvas = parent.querySelector("canvas");
    this.tip = parent.querySelector(".canvas-tip");
    const on = (type, handle) => this.frame.addEventListener(type, (event) => handle(this.pointer(event), event));
    on("pointerdown", (at, event) => {
      if (event.button || event.target.dataset.tool) return;
      this.grip = { at, moved: 0 };
      if (event.isTrusted) this.frame.setPointerCapture(event.pointerId);
    });
    on("pointermove", (at) => (this.grip ? this.drag(at) : this.hover(at)));
    on("pointerup", (at) => {
      const row = this.grip?.moved < CLICK_PIXELS && this.pick(at);
      this.grip = null;
      if (row) this.onClick(row);
    });
    const tools = {
      in: () => this.zoom([0, 0], 2),
      out: () => this.zoom([0, 0], 0.5),
      all: () => this.painted && (this.showAll(), this.paint()),
      screen: () => (document.fullscreenElement ? document.exitFullscreen() : this.frame.requestFullscreen()),
    };
    on("click", (_, event) => tools[event.target.dataset.tool]?.());
    on("pointercancel", () => (this.grip = null));
    on("pointerleave", () => this.hover(null));
    on("wheel", (at, event) => {
      event.preventDefault();
      this.zoom(at, 2 ** (-Math.sign(event.deltaY) * Math.min(Math.abs(event.deltaY) / 250, 0.5)));
    });
    new ResizeObserver(() => this.resized()).observe(this.frame);
  }

  // The view is kept for as long as the camera that Python sends stays the same.
  async update(data) {
    const turn = (this.turn = {});
    const load = (address) => this.fetched.get(address) ?? fetch(address).then((reply) => reply.json());
    const rows = data.layers.map(({ rows }) => (typeof rows === "string" ? load(rows) : rows));
    this.fetched = new Map(data.layers.map((layer, at) => [layer.rows, rows[at]]));
    this.height = data.height;
    this.frame.style.height = `${data.height}px`;
    this.frame.style.setProperty("--paper", data.tip_style.color);
    this.canvas.ariaLabel = data.alt;
    Object.assign(this.tip.style, data.tip_style);
    const loaded = await Promise.allSettled(rows);
    if (turn !== this.turn) return;

    const { camera } = data;
    this.project = camera.target ? (position) => position : mercator;
    this.unproject = camera.target ? (position) => position : fromMercator;
    this.up = data.rows_down ? 1 : -1;
    if (JSON.stringify(camera) !== this.camera) {
      this.camera = JSON.stringify(camera);
      const [x, y] = this.project(camera.target ?? [camera.longitude, camera.latitude]);
      this.middle = { x, y };
      this.firstScale = 2 ** camera.zoom * (camera.target ? 1 : WORLD_PIXELS / 360);
      this.showAll();
    }
    this.layers = data.layers.map((layer, at) => ({ ...layer, rows: loaded[at].value ?? [] }));
    if (!this.settling) this.paint();
    if (!this.tip.hidden) this.hover(this.hovered);
  }

  showAll() {
    this.view = { ...this.middle, scale: this.firstScale * this.enlarged };
  }

  // The full screen shows the same part, larger.
  resized() {
    const { clientWidth, clientHeight, parentElement } = this.frame;
    const full = document.fullscreenElement === this.frame;
    const enlarged = full ? Math.min(clientWidth / parentElement.clientWidth, clientHeight / this.height) : 1;
    if (this.view) this.view.scale *= enlarged / this.enlarged;
    this.enlarged = enlarged;
    this.paint();
  }

  // Pixels count from the middle of the frame.
  pointer(event) {
    const box = this.frame.getBoundingClientRect();
    return [event.clientX - box.x - box.width / 2, event.clientY - box.y - box.height / 2];
  }

  place(position) {
    const [x, y] = this.project(position);
    return [(x - this.view.x) * this.view.scale, (y - this.view.y) * this.view.scale * this.up];
  }

  paint() {
    this.settling = null;
    if (!this.view) return;
    const { clientWidth: width, clientHeight: height } = this.frame;
    Object.assign(this.canvas, { width: width * devicePixelRatio, height: height * devicePixelRatio });
    const pen = this.canvas.getContext("2d");
    pen.scale(devicePixelRatio, devicePixelRatio);
    const place = (position) => {
      const [x, y] = this.place(position);
      return [x + width / 2, y + height / 2];
    };
    for (const { kind, rows, props } of this.layers) PAINTERS[kind](pen, rows, props, place, this);
    this.canvas.style.transform = "";
    this.painted = { ...this.view };
  }

  moved() {
    const { view, painted } = this;
    const [x, y] = [(painted.x - view.x) * view.scale, (painted.y - view.y) * view.scale * this.up];
    this.canvas.style.transform = `translate(${x}px, ${y}px) scale(${view.scale / painted.scale})`;
    this.tip.hidden = true;
    clearTimeout(this.settling);
    this.settling = setTimeout(() => this.paint(), SETTLE_MS);
  }

  drag(at) {
    if (!this.painted) return;
    const [x, y] = [at[0] - this.grip.at[0], at[1] - this.grip.at[1]];
    this.grip = { at, moved: this.grip.moved + Math.hypot(x, y) };
    this.view.x -= x / this.view.scale;
    this.view.y -= (y / this.view.scale) * this.up;
    this.moved();
  }

  zoom([x, y], factor) {
    if (!this.painted) return;
    const { view } = this;
    const scale = Math.min(Math.max(view.scale * factor, this.firstScale / 4), this.firstScale * 1000);
    view.x += x / view.scale - x / scale;
    view.y += (y / view.scale - y / scale) * this.up;
    view.scale = scale;
    this.moved();
  }

  // The nearest mark with a tip, in the topmost layer that has one under the pointer.
  // A layer with `anywhere` gives the pointer's own position.
  pick([x, y]) {
    for (const { rows, props } of this.layers.toReversed()) {
      if (!rows[0]?.tip) continue;
      if (props.anywhere) {
        const { view } = this;
        const position = this.unproject([view.x + x / view.scale, view.y + (y / view.scale) * this.up]);
        return { ...rows[0], p: position.map((value) => Number(value.toFixed(5))) };
      }
      let [nearest, least] = [null, Infinity];
      for (const row of rows) {
        const [across, down] = this.place(row.p);
        const away = Math.hypot(across - x, down - y);
        if (away < least && (!inPixels(props) || away <= radiusOf(props, row) + 2)) [nearest, least] = [row, away];
      }
      if (nearest) return nearest;
    }
    return null;
  }

  hover(at) {
    const row = at && this.pick(at);
    this.hovered = at;
    this.tip.hidden = !row;
    if (!row) return;
    this.tip.textContent = row.tip;
    const beside = (pointer, size, room) =>
      Math.max(Math.min(pointer > 0 ? pointer - size - 10 : pointer + 10, room / 2 - size), -room / 2);
    const left = beside(at[0], this.tip.offsetWidth, this.frame.clientWidth);
    this.tip.style.translate = `${left}px ${beside(at[1], this.tip.offsetHeight, this.frame.clientHeight)}px`;
  }
}

export default function ({ parentElement, data, setTriggerValue }) {
  parentElement.drawing ??= new Drawing(parentElement);
  parentElement.drawing.onClick = (row) => data.clickable && setTriggerValue("click", row);
  parentElement.drawing.update(data);
}
