// The drawing as a Streamlit component.

const LOOK_MS = 300;
const REMINDERS = 3;

// Streamlit has no way to steer its deck.gl chart from the page, so this finds the handler that React gave the chart.
function steeringOf(element) {
  let fiber = element[Object.keys(element).find((key) => key.startsWith("__reactFiber"))];
  while (fiber && !fiber.memoizedProps?.onViewStateChange) fiber = fiber.return;
  return fiber && ((viewState) => fiber.memoizedProps.onViewStateChange({ viewState }));
}

// The chart loads later than the canvas, and goes back to its first view when its kind of view changes.
function watchDeck(drawing) {
  let linked;
  const timer = setInterval(() => {
    if (!drawing.frame.isConnected) return clearInterval(timer);
    const wrapper = drawing.frame.closest('[class*="st-key-mapbox"]')?.querySelector("#deckgl-wrapper");
    // deck.gl sizes its canvas once it runs. Where WebGL fails it never does, and our canvas goes on drawing it all.
    const element = wrapper?.querySelector("#deckgl-overlay")?.clientWidth === wrapper?.clientWidth ? wrapper : null;
    if (element !== linked && !(linked?.isConnected && wrapper === linked)) {
      element?.closest('[class*="st-key-beneath"]').setAttribute("inert", "");
      drawing.lieOver((linked = element) && steeringOf(element));
      drawing.reminders = REMINDERS;
    } else if (drawing.view && drawing.reminders-- > 0) drawing.follow();
  }, LOOK_MS);
}

// A style counts as there once it and the descriptions of its sources have loaded.
async function styleLoads(address) {
  const load = async (url) => {
    const reply = await fetch(url, { signal: AbortSignal.timeout(10000) });
    if (!reply.ok) throw new Error(reply.statusText);
    return reply.json();
  };
  const { sources } = await load(address);
  await Promise.all(Object.values(sources).map(({ url }) => url && load(url)));
}

async function tryStyle(drawing, address, report) {
  if (address === drawing.style) return;
  drawing.style = address;
  drawing.note.textContent = "";
  if (!address) return;
  const loaded = await styleLoads(address).then(() => true, () => false);
  if (address !== drawing.style) return;
  if (loaded) report(address);
  else drawing.note.textContent = "The street map could not be loaded.";
}

// A click is sent as state, which goes with every later request too. A trigger is lost if another request overtakes it.
export default function ({ parentElement, data, setStateValue }) {
  if (!parentElement.drawing) watchDeck((parentElement.drawing = new Drawing(parentElement)));
  const { drawing } = parentElement;
  drawing.onClick = (row) => data.clickable && setStateValue("click", { ...row, time: performance.now() });
  drawing.reminders = REMINDERS;
  drawing.update(data);
  tryStyle(drawing, data.style_to_try, (address) => setStateValue("style", address));
}
