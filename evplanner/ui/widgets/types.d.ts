// What Streamlit gives a component, and what our components share on the page.

type Component<Data> = (given: {
  parentElement: HTMLElement;
  data: Data;
  setStateValue(name: string, value: unknown): void;
}) => any;

interface Window extends Pydeck {
  Plotly?: any;
  evplannerLibraries: Map<string, Promise<void>>;
  evplannerLit: Map<string, { kind: string; sites: number[]; text: string }[]>;
}
