// A pydeck map beneath the canvas. It has the street map and the lowest layers, and follows the canvas's camera.

import { fromMercator } from "./geometry.js";

export const NO_STREET_MAP = "The street map could not be loaded.";
export const STREET_MAP_MS = 10000;
const WORLD_PIXELS = 512;

/** @type {(scene: Scene) => string} A deck can change its layers, but not its kind of view or its street map. */
export const kindOfDeck = ({ deck }) => (deck ? JSON.stringify([deck.views, deck.mapStyle]) : "");

/** @type {(view: View, scene: Scene) => Props} A view as deck.gl takes it. */
function viewState({ x, y, scale }, scene) {
  if (!scene.geographic) return { target: [x, y, 0], zoom: Math.log2(scale) };
  const [longitude, latitude] = fromMercator([x, y]);
  return { longitude, latitude, zoom: Math.log2((scale * 360) / WORLD_PIXELS), maxZoom: 24 };
}

export class Underlay {
  /** Where WebGL or the street map fails, this stays false, and the canvas goes on drawing everything. */
  ready = false;
  closed = false;
  container = Object.assign(document.createElement("div"), { className: "canvas-deck", inert: true });

  /** @param {Pydeck} pydeck @param {import("./drawing.js").Drawing} drawing */
  constructor(pydeck, drawing) {
    const { scene, view, note } = drawing;
    this.pydeck = pydeck;
    this.scene = scene;
    drawing.frame.append(this.container);
    const jsonInput = { ...scene.deck, layers: [], initialViewState: viewState(view, scene) };
    this.deck = pydeck.createDeck({ container: this.container, jsonInput });
    const loaded = () => {
      if (this.closed) return this.map?.remove();
      this.ready = true;
      if (this.map) note.textContent = "";
      drawing.repaint();
    };
    if (!scene.deck.mapStyle) {
      this.deck?.setProps({ onLoad: loaded });
      return;
    }
    setTimeout(() => {
      if (!this.ready && !this.closed) note.textContent = NO_STREET_MAP;
    }, STREET_MAP_MS);
    // Over a street map the deck is a control of MapLibre's, and is handed the map once that has loaded.
    const onAdd = this.deck?.onAdd.bind(this.deck);
    if (!onAdd) return;
    this.deck.onAdd = (map) => {
      this.map = map;
      setTimeout(loaded);
      return onAdd(map);
    };
  }

  /**
   * Draw the scene's deck, and give the layers that are left for the canvas.
   * A layer of the deck that has no data takes the rows of the canvas's layer of that name, so they are sent only once.
   * @type {(scene: Scene, layers: Layer[]) => Layer[]}
   */
  take(scene, layers) {
    const specs = scene.deck.layers;
    const rows = new Map(layers.map((layer) => [layer.name, layer.rows]));
    const filled = (layer, at) => (specs[at].data ? layer : layer.clone({ data: rows.get(layer.id) }));
    if (specs !== this.specs) {
      this.pydeck.updateDeck({ layers: specs }, this.deck, (props) => ({ layers: props.layers.map(filled) }));
    }
    this.specs = specs;
    return layers.filter(({ name }) => !specs.some(({ id }) => id === name));
  }

  /** @param {View} view */
  follow(view) {
    const state = viewState(view, this.scene);
    if (this.map) this.map.jumpTo({ center: [state.longitude, state.latitude], zoom: state.zoom });
    else this.deck.setProps({ viewState: state });
  }

  // A browser allows a page only a few WebGL contexts.
  close() {
    this.closed = true;
    this.deck?.finalize();
    if (this.ready) this.map?.remove();
    this.container.remove();
  }
}
