// What Python sends to a drawing, and what its parts hand to each other.

type Pen = CanvasRenderingContext2D;
type Point = [x: number, y: number];
type Box = [x: number, y: number, halfWidth: number, halfHeight: number];
type Bounds = [west: number, south: number, east: number, north: number];

/** A layer's rows and props differ by its kind, and are described with its painter. */
type Row = Record<string, any>;
type Props = Record<string, any>;
type Layer = { kind: string; name: string; id: string; rows: Row[]; props: Props };
type Painter = (pen: Pen, rows: Row[], props: Props, sheet: Sheet) => void;

/** The middle of the frame in projected units, and the pixels in one unit. */
type View = { x: number; y: number; scale: number };

type Badge = {
  members: { row: Row; at: Point }[];
  two: number;
  three: number;
  lines: { text: string; size: number; fill: string; ink: string }[];
  box: Box;
};

/** `scene` in Python makes it. Rows that are a string are an address to fetch them from. */
interface Scene {
  layers: (Omit<Layer, "rows"> & { rows: Row[] | string })[];
  box: Point[];
  margin: number;
  geographic: boolean;
  rows_down: boolean;
  alt: string;
  colors: { ink: string; paper: string; land: string };
  scale_bar: boolean;
  height?: number;
  subject?: string;
  fills_page?: boolean;
  /** A `pydeck.Deck` as JSON, to lie beneath the canvas. */
  deck?: Props;
}

/** What a painter knows of the picture that it paints on. */
interface Sheet {
  width: number;
  height: number;
  bounds: Bounds;
  project(position: Point): Point;
  /** The pixel of a point that is already projected. */
  pixel(point: Point): Point;
  /** The pixel of a position. */
  place(position: Point): Point;
  font(size: number, weight?: number): string;
  /** The size of a pixel. */
  metres: number;
  /** How many times closer this view is than the whole. */
  closer: number;
  /** Below 1 on a small map, whose marks then shrink. */
  roomy: number;
  colors: Scene["colors"];
  layers: Layer[];
  badges: Badge[];
  /** Where labels may not go. */
  taken: Box[];
  litNode?: number;
}

/** What pydeck's bundle leaves on `window`. */
interface Pydeck {
  createDeck(options: { container: HTMLElement; jsonInput: Props }): any;
  updateDeck(json: Props, deck: any, transform: (props: Props) => Props): void;
}
