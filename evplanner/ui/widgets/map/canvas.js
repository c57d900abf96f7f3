// The drawing as a Streamlit component.

import { Drawing } from "../../../views/map/browser/drawing.js";
import { NO_STREET_MAP, STREET_MAP_MS } from "../../../views/map/browser/underlay.js";
import { loadLibrary } from "../library.js";

// A style counts as there once it and the descriptions of its sources have loaded.
async function styleLoads(address) {
  const load = async (url) => {
    const reply = await fetch(url, { signal: AbortSignal.timeout(STREET_MAP_MS) });
    if (!reply.ok) throw new Error(reply.statusText);
    return reply.json();
  };
  try {
    const { sources } = await load(address);
    await Promise.all(Object.values(sources).map(({ url }) => url && load(url)));
    return true;
  } catch {
    return false;
  }
}

// The style is tried before pydeck is loaded for it, so a page with no network pays nothing for the street map.
async function tryStyle(drawing, address, report) {
  if (address === drawing.style) return;
  drawing.style = address;
  drawing.note.textContent = "";
  if (!address) return;
  const loaded = await styleLoads(address);
  if (address !== drawing.style) return;
  if (loaded) report(address);
  else drawing.note.textContent = NO_STREET_MAP;
}

/** @type {Component<Scene & { clickable: boolean, pydeck?: string, style_to_try?: string }>} */
export default function drawCanvas({ parentElement, data, setStateValue }) {
  /** @type {HTMLElement & { drawing?: Drawing }} */
  const host = parentElement;
  host.drawing ??= new Drawing(host);
  const { drawing } = host;
  drawing.loadPydeck = () => loadLibrary(data.pydeck);
  // A click is sent as state, which goes with every later request too. A trigger is lost if a request overtakes it.
  drawing.onClick = (row) => data.clickable && setStateValue("click", { ...row, time: performance.now() });
  drawing.update(data);
  tryStyle(drawing, data.style_to_try, (address) => setStateValue("style", address));
}
