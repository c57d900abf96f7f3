// Tells the server the window's size, its theme, whether it has a graphics card, and what fills the screen.

const webgl = document.createElement("canvas").getContext("webgl", { failIfMajorPerformanceCaveat: true });
const renderer = webgl?.getParameter(webgl.getExtension("WEBGL_debug_renderer_info")?.UNMASKED_RENDERER_WEBGL);
const accelerated = Boolean(webgl) && !/swiftshader|llvmpipe|basic render/i.test(renderer);
webgl?.getExtension("WEBGL_lose_context")?.loseContext();

/** @type {Component<unknown[]>} */
export default function watchWindow({ parentElement, setStateValue, data }) {
  const report = () => {
    const size = [innerWidth, innerHeight].map((pixels) => Math.floor(pixels / 20) * 20);
    const dark = getComputedStyle(parentElement).colorScheme === "dark";
    const presenting = (document.fullscreenElement && document.documentElement.dataset.presenting) || "";
    const now = [...size, dark, accelerated, presenting];
    if (!parentElement.isConnected) return;
    if (String(now) !== (parentElement.dataset.reported ?? String(data))) setStateValue("window", now);
    parentElement.dataset.reported = String(now);
  };
  report();
  const timer = setInterval(report, 500);
  return () => clearInterval(timer);
}
