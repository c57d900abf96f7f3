// Draws a figure with Plotly.react, which changes a chart in place.

const CONFIG = {
  displaylogo: false,
  showTips: false,
  modeBarButtons: [["zoom2d", "pan2d", "autoScale2d", "toImage"]],
};

// The address names the library's version, so a copy is good for ever, although the server sends no date of expiry.
// Only pages on localhost or https have a store of their own; others rely on the browser's cache.
async function fetchOnce(address) {
  const store = await window.caches?.open("evplanner").catch(() => null);
  const stored = await store?.match(address);
  if (stored) return stored.blob();
  // On this machine, packing and unpacking take longer than sending. A range is always sent as it is.
  const local = ["localhost", "127.0.0.1", "[::1]"].includes(location.hostname);
  const response = await fetch(address, local ? { headers: { Range: "bytes=0-" } } : { cache: "force-cache" });
  if (!response.ok) throw new Error(`The chart library did not load (${response.status}).`);
  const library = await response.blob();
  store?.put(address, new Response(library)).catch(() => null);
  return library;
}

// The library is large, so it is run only after the figures and the map have had their turn.
async function load(address) {
  const idle = new Promise((go) => (window.requestIdleCallback ?? setTimeout)(go, { timeout: 300 }));
  const script = document.createElement("script");
  script.src = URL.createObjectURL(await fetchOnce(address));
  await idle;
  await new Promise((onload, onerror) => document.head.append(Object.assign(script, { onload, onerror })));
  URL.revokeObjectURL(script.src);
  return window.Plotly;
}

// Until the library has loaded, a chart of lines is drawn by hand, with the range of each axis and no tools.
function sketch(frame) {
  const { data, layout } = JSON.parse(frame.wanted.figure);
  const lines = data.filter(({ type, mode, x, yaxis }) => type === "scatter" && mode.includes("lines") && x?.length && (yaxis ?? "y") === "y");
  if (!lines.length) return;
  const [left, right, top, bottom] = [58, frame.clientWidth - 14, 30, layout.height - 40];
  const { clipmin = -Infinity, clipmax = Infinity } = layout.yaxis.autorangeoptions ?? {};
  for (const one of lines) one.y = one.y.map((value) => Math.min(Math.max(value, clipmin), clipmax));
  const [xs, ys] = [[0, ...lines.flatMap(({ x }) => x)], lines.flatMap(({ y }) => y)];
  const scale = (values, from, to) => {
    const [least, most] = [Math.min(...values), Math.max(...values)];
    return [(value) => from + ((value - least) / (most - least || 1)) * (to - from), least, most];
  };
  const [[across, , last], [up, lowest, highest]] = [scale(xs, left, right), scale(ys, bottom, top)];
  const part = (tag, attributes, textContent = "") => {
    const element = Object.assign(document.createElementNS("http://www.w3.org/2000/svg", tag), { textContent });
    for (const name in attributes) element.setAttribute(name, attributes[name]);
    return element;
  };
  const text = (x, y, words, anchor, fill = "currentColor") => part("text", { x, y, fill, "text-anchor": anchor }, words);
  const short = (value) => value.toLocaleString("en", { maximumSignificantDigits: 4 });
  const svg = part("svg", { class: "sketch", width: frame.clientWidth, height: layout.height, "font-size": 12 });
  svg.append(
    part("path", { d: `M${left} ${top}V${bottom}H${right}`, fill: "none", stroke: layout.xaxis.gridcolor }),
    ...[lowest, highest].map((value) => text(left - 5, up(value) + 4, short(value), "end")),
    text(right, bottom + 16, `${short(last)} ${layout.xaxis.title.text}`, "end"),
    text(right, 16, layout.yaxis.title.text, "end"),
    ...lines.flatMap(({ x, y, line, name }, at) => {
      const to = (value, step) => (step && line.shape === "hv" ? `H${across(value)}V` : `${step ? "L" : "M"}${across(value)} `);
      const d = x.map((value, step) => to(value, step) + up(y[step])).join("");
      const look = { fill: "none", stroke: line.color, "stroke-width": 2, "stroke-dasharray": line.dash === "dash" ? 8 : 0 };
      return [part("path", { d, ...look }), ...(lines.length < 3 ? [text(left + 65 * at, 16, name, "start", line.color)] : [])];
    }),
  );
  frame.replaceChildren(svg);
}

async function draw(frame) {
  if (!window.Plotly) sketch(frame);
  const Plotly = await (window.evplannerPlotly ??= load(frame.wanted.library).catch((error) => {
    window.evplannerPlotly = null;
    throw error;
  }));
  const width = frame.clientWidth;
  const { figure, clickable } = frame.wanted;
  // A redraw would end the drag with which the user zooms, so it waits for the release.
  if (!width || frame.held || (frame.drawn === figure && frame.drawnWidth === width)) return;
  const first = !frame.drawn;
  if (first) frame.replaceChildren();
  Object.assign(frame, { drawn: figure, drawnWidth: width });
  const { data, layout } = JSON.parse(figure);
  const font = { family: getComputedStyle(frame).fontFamily };
  await Plotly.react(frame, data, { ...layout, width, font }, CONFIG);
  // A click is sent as state, which no later request can overtake. Its time tells two clicks on one point apart.
  const clicked = ({ points }) => frame.report("click", { x: points[0].x, time: performance.now() });
  if (first && clickable) frame.on("plotly_click", clicked);
}

function watch(frame) {
  const observer = new ResizeObserver(() => {
    if (frame.isConnected) return draw(frame);
    observer.disconnect();
    window.Plotly?.purge(frame);
  });
  observer.observe(frame);
  frame.addEventListener("pointerdown", () => {
    frame.held = true;
    const pressed = new AbortController();
    const release = () => {
      pressed.abort();
      frame.held = false;
      setTimeout(draw, 50, frame);
    };
    for (const end of ["pointerup", "pointercancel"]) addEventListener(end, release, { signal: pressed.signal });
  });
}

export default function ({ parentElement, data, setStateValue }) {
  const frame = parentElement.querySelector(".plotly-frame");
  if (!frame.wanted) watch(frame);
  Object.assign(frame, { wanted: data, report: setStateValue });
  frame.setAttribute("aria-label", data.alt);
  draw(frame);
}
