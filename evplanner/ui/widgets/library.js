// Loading a large library that this server gives from an installed Python package: Plotly's or pydeck's.

// Each component runs its own copy of this script, so what has been loaded is kept on the window.
window.evplannerLibraries ??= new Map();

// The address names the library's version, so a copy is good for ever, although the server sends no date of expiry.
// Only pages on localhost or https have a store of their own; others rely on the browser's cache.
async function fetchOnce(address) {
  const store = await window.caches?.open("evplanner").catch(() => null);
  const stored = await store?.match(address);
  if (stored) return stored.blob();
  // On this machine, packing and unpacking take longer than sending. A range is always sent as it is.
  const local = ["localhost", "127.0.0.1", "[::1]"].includes(location.hostname);
  const response = await fetch(address, local ? { headers: { Range: "bytes=0-" } } : { cache: "force-cache" });
  if (!response.ok) throw new Error(`${address} did not load (${response.status}).`);
  const library = await response.blob();
  store?.put(address, new Response(library)).catch(() => null);
  return library;
}

// It is run only after the figures and the map have had their turn.
async function run(address) {
  const idle = new Promise((go) => (window.requestIdleCallback ? requestIdleCallback(go, { timeout: 300 }) : go(null)));
  const script = document.createElement("script");
  script.src = URL.createObjectURL(await fetchOnce(address));
  await idle;
  await new Promise((onload, onerror) => document.head.append(Object.assign(script, { onload, onerror })));
  URL.revokeObjectURL(script.src);
}

// Gives the window, on which a library leaves its names. One that fails is tried again when it is next asked for.
export async function loadLibrary(address) {
  const libraries = window.evplannerLibraries;
  if (!libraries.has(address)) libraries.set(address, run(address));
  try {
    await libraries.get(address);
  } catch (error) {
    libraries.delete(address);
    throw error;
  }
  return window;
}
