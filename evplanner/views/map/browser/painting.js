// Painting a list of layers on a canvas. The backdrop and the marks are each kept until what they show has changed.

import { paintBadges } from "./badges.js";
import { paintDecisions, paintLineage } from "./decisions.js";
import { paintEdgeLabels, paintNames, paintStreetNames } from "./names.js";
import { paintDots, paintLines, paintPolygons, paintTexts } from "./shapes.js";

/** @type {Record<string, Painter>} */
const PAINTERS = {
  PathLayer: paintLines,
  LineLayer: paintLines,
  SolidPolygonLayer: paintPolygons,
  ScatterplotLayer: paintDots,
  TextLayer: paintTexts,
  Badges: paintBadges,
  Names: paintNames,
  EdgeLabels: paintEdgeLabels,
  Decisions: paintDecisions,
  Lineage: paintLineage,
};
// These follow the pointer, so they lie over everything else and are not kept.
const PASSING = ["Decisions", "Lineage"];

/** @type {(canvas: HTMLCanvasElement, sheet: Sheet) => Pen} */
function freshPen(canvas, { width, height }) {
  Object.assign(canvas, { width: width * devicePixelRatio, height: height * devicePixelRatio });
  const pen = canvas.getContext("2d");
  pen.scale(devicePixelRatio, devicePixelRatio);
  return Object.assign(pen, { textAlign: "center", textBaseline: "middle" });
}

/** @type {(pen: Pen, layers: Layer[], sheet: Sheet, painter?: Painter) => void} */
function paintLayers(pen, layers, sheet, painter) {
  for (const { kind, rows, props } of layers) {
    pen.save();
    if (rows.length) (painter ?? PAINTERS[kind])?.(pen, rows, props, sheet);
    pen.restore();
  }
}

class Picture {
  canvas = document.createElement("canvas");
  key = "";

  /** @type {(pen: Pen, layers: Layer[], sheet: Sheet, paint: (pen: Pen) => void) => void} */
  copyTo(pen, layers, sheet, paint) {
    const shown = layers.map(({ id, props, rows }) => [id, props, rows.length]);
    const key = JSON.stringify([sheet.bounds, sheet.width, devicePixelRatio, sheet.colors, shown]);
    if (key !== this.key) paint(freshPen(this.canvas, sheet));
    this.key = key;
    pen.drawImage(this.canvas, 0, 0, sheet.width, sheet.height);
  }
}

export class Painting {
  backdrop = new Picture();
  marks = new Picture();
  /** @type {Sheet} The sheet of the marks on show, which knows where their badges are. */
  sheet;

  /** @type {(canvas: HTMLCanvasElement, layers: Layer[], sheet: Sheet) => void} */
  paint(canvas, layers, sheet) {
    const passing = layers.filter(({ kind }) => PASSING.includes(kind));
    const kept = layers.filter(({ kind }) => !PASSING.includes(kind));
    const still = kept.filter(({ props }) => props.backdrop);
    const marks = kept.filter(({ props }) => !props.backdrop);
    // Streets get their names here even where deck.gl draws their lines.
    const streets = sheet.layers.filter(({ props }) => props.named_within).reverse();
    const pen = freshPen(canvas, sheet);
    this.marks.copyTo(pen, kept, sheet, (pen) => {
      if (still.length) this.backdrop.copyTo(pen, still, sheet, (pen) => paintLayers(pen, still, sheet));
      paintLayers(pen, marks, sheet);
      paintLayers(pen, streets, sheet, paintStreetNames);
      this.sheet = sheet;
    });
    paintLayers(pen, passing, sheet);
  }
}
