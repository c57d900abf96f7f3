// Draws a figure with Plotly.react, which changes a chart in place.

import { loadLibrary } from "../library.js";
import { sketch } from "./sketch.js";

const CONFIG = {
  displaylogo: false,
  showTips: false,
  modeBarButtons: [["zoom2d", "pan2d", "autoScale2d", "toImage"]],
};

async function draw(frame) {
  if (!window.Plotly) sketch(frame, JSON.parse(frame.wanted.figure));
  const { Plotly } = await loadLibrary(frame.wanted.library);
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

/** @type {Component<{ figure: string, library: string, alt: string, clickable: boolean }>} */
export default function drawFigure({ parentElement, data, setStateValue }) {
  const frame = parentElement.querySelector(".plotly-frame");
  frame.setAttribute("aria-label", data.alt);
  if (!Object.hasOwn(frame, "wanted")) watch(frame);
  draw(Object.assign(frame, { wanted: data, report: setStateValue }));
}
