// A chart of lines as plain SVG, with the range of each axis and no tools. It shows while Plotly loads, which takes
// seconds. docs/benchmarks.md has both times.

function svgPart(tag, attributes, textContent = "") {
  const element = Object.assign(document.createElementNS("http://www.w3.org/2000/svg", tag), { textContent });
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  return element;
}

function linearScale(values, from, to) {
  const least = Math.min(...values);
  const most = Math.max(...values);
  return { least, most, pixel: (value) => from + ((value - least) / (most - least || 1)) * (to - from) };
}

/** @type {(frame: HTMLElement, figure: { data: Props[], layout: Props }) => void} */
export function sketch(frame, { data, layout }) {
  const curves = data.filter((one) => one.mode?.includes("lines") && one.x?.length && (one.yaxis ?? "y") === "y");
  if (!curves.length) return;
  const { left, right, top, bottom } = { left: 58, right: frame.clientWidth - 14, top: 30, bottom: layout.height - 40 };
  const { clipmin = -Infinity, clipmax = Infinity } = layout.yaxis.autorangeoptions ?? {};
  const clipped = (value) => Math.min(Math.max(value, clipmin), clipmax);
  const across = linearScale([0, ...curves.flatMap(({ x }) => x)], left, right);
  const up = linearScale(curves.flatMap(({ y }) => y).map(clipped), bottom, top);
  const short = (value) => value.toLocaleString("en", { maximumSignificantDigits: 4 });
  const svg = svgPart("svg", { class: "sketch", width: frame.clientWidth, height: layout.height, "font-size": 12 });
  const write = (x, y, words, anchor = "end", fill = "currentColor") =>
    svg.append(svgPart("text", { x, y, fill, "text-anchor": anchor }, words));
  svg.append(
    svgPart("path", { d: `M${left} ${top}V${bottom}H${right}`, fill: "none", stroke: layout.xaxis.gridcolor }),
  );
  for (const value of [up.least, up.most]) write(left - 5, up.pixel(value) + 4, short(value));
  write(right, bottom + 16, `${short(across.most)} ${layout.xaxis.title.text}`);
  write(right, 16, layout.yaxis.title.text);
  for (const [number, { x, y, line, name }] of curves.entries()) {
    const points = x.map((value, at) => [across.pixel(value), up.pixel(clipped(y[at]))]);
    const steps = points.map(([x, y]) => (line.shape === "hv" ? `H${x}V${y}` : `L${x} ${y}`));
    const look = {
      fill: "none",
      stroke: line.color,
      "stroke-width": 2,
      "stroke-dasharray": line.dash === "dash" ? 8 : 0,
    };
    svg.append(svgPart("path", { d: `M${points[0]}${steps.join("")}`, ...look }));
    if (curves.length < 3) write(left + 65 * number, 16, name, "start", line.color);
  }
  frame.replaceChildren(svg);
}
