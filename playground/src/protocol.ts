// The requests that `playground/engine` answers. Its Rust types say what each field means.

export type Field = "type" | "fs" | "f0" | "width" | "width_key" | "gain" | "format" | "core";
export type Tab = "header" | "split" | "rust" | "macro" | "cmsis" | "report";
/** The bytes of each file by its name, with a character for each byte. */
export type Imports = Record<string, string>;

export interface Place {
  filter: string;
  preset: number;
  section: number;
}

export interface Key {
  name: string;
  meaning: string;
  example: string;
  keywords: string[];
}

export interface Form {
  filters: string[];
  filter: string;
  sections: string[];
  fields: Partial<Record<Field, string>>;
}

export type Opened =
  { spec: string } | { import: { spec: string; filter: string | null } } | { refused: string };

export type Position = [line: number, column: number];

export interface Mark {
  is_error: boolean;
  message: string;
  fix: string;
  place: [Position, Position];
  excerpt: string | null;
}

export interface Findings {
  marks: Mark[];
  unmarked: number;
}

export interface Slider {
  name: string;
  stops: [value: number, label: string][];
  start: number;
}

export interface Summary {
  verdict: string;
  keeps_limits: boolean;
  outline: string;
  headlines: { label: string; value: string; detail: string; is_miss: boolean }[];
  cautions: string[];
  variant_label: string;
  variants: string[];
  sliders: Slider[];
}

export interface Plot {
  range: [number, number];
  curves: [(number | null)[], (number | null)[]];
}

export interface Curves {
  hertz: number[];
  magnitude: Plot;
  phase: Plot;
  error: Plot;
}

export interface Output {
  command: string | null;
  files: [name: string, text: string][];
  messages: string;
}

interface Calls {
  keys(request: object): Key[];
  imports(request: { spec: string }): string[];
  form(request: { spec: string; place: Place }): Form;
  edit(request: { spec: string; place: Place; change: { field: Field; value: string } }): string;
  open(request: { spec: string; place: Place; keep: boolean; name: string; bytes: string }): Opened;
  build(request: { spec: string; imports: Imports }): Findings;
  summary(request: { filter: string }): Summary;
  curves(request: { variant: number; stops: number[] }): Curves;
  output(request: { tab: Tab }): Output;
}

export type Name = keyof Calls;
export type Request<N extends Name> = Parameters<Calls[N]>[0];
export type Answer<N extends Name> = ReturnType<Calls[N]> | null;
