// Joins the parts of the page. Every change goes into the spec's text, and all else follows from that.

import { Builder } from "./builder";
import { byId, copy, download, notify } from "./dom";
import { Editor } from "./editor";
import { type Engine, startEngine } from "./engine";
import { showForm, startForm } from "./form";
import { readLink, type Work, writeLink } from "./link";
import { chosenTab, outdateOutput, showOutput, startTabs } from "./outputs";
import { showCurves } from "./plots";
import type { Place } from "./protocol";
import { EXAMPLE, RECIPES } from "./recipes";
import { showSummary, showVerdict, sliderStops } from "./results";

/** One more than the generator reads of any file, so that it can say that a file is too large. */
const MOST_BYTES = 4 * 1024 * 1024 + 1;

class Page {
  private editor: Editor;
  private builder: Builder;
  private files = new Map<string, string>();
  private place: Place = { filter: "", preset: 0, section: 0 };
  /** Whether the spec is more than an example, so that an import must not replace it. */
  private isOwn = false;
  private curves: "shown" | "asked for" | "outdated" = "shown";
  private linkTimer?: number;

  constructor(
    private engine: Engine,
    module: WebAssembly.Module,
  ) {
    const keys = engine("keys", {}) ?? [];
    this.builder = new Builder(module, (message) => {
      this.settle("The generator stopped");
      notify(`The generator stopped (${message}). Please report this spec as a bug.`);
    });
    this.editor = new Editor(keys, (isTyped) => {
      this.isOwn ||= isTyped;
      this.update();
    });
    startForm(keys, (field, value) => {
      const { place, editor } = this;
      editor.text =
        engine("edit", { spec: editor.text, place, change: { field, value } }) ?? editor.text;
    });
    startTabs(() => this.fetchOutput());
    this.startMenus();
    this.startFiles();
    window.onhashchange = () => this.follow(readLink());
    if (!this.follow(readLink())) this.load(EXAMPLE, false);
  }

  private startMenus(): void {
    const onChoice = (id: string, choose: (menu: HTMLSelectElement) => void): void => {
      byId(id).onchange = () => choose(byId(id));
    };
    byId("recipes").append(...[...RECIPES.keys()].map((title) => new Option(title)));
    onChoice("recipes", ({ value }) => this.load(RECIPES.get(value) ?? EXAMPLE, false));
    onChoice("filter", ({ selectedOptions: [chosen] }) => {
      this.place = { filter: chosen?.textContent ?? "", preset: 0, section: 0 };
      this.update();
    });
    onChoice("section", ({ selectedIndex }) => {
      this.place.section = selectedIndex;
      this.readForm();
    });
    onChoice("variant", ({ selectedIndex }) => {
      this.place.preset = selectedIndex;
      this.readForm();
      this.fetchCurves(false);
    });
    byId("share").onclick = () => {
      const rest = writeLink(this.work())
        ? ""
        : " Its imports are too large for it, so send them too.";
      copy(location.href, `Copied a link to this spec.${rest}`);
    };
    byId("save").onclick = () => download("filters.toml", this.editor.text);
  }

  private startFiles(): void {
    const picker = byId<HTMLInputElement>("picker");
    byId("open").onclick = () => picker.click();
    picker.onchange = () => this.open([...(picker.files ?? [])]).then(() => (picker.value = ""));
    window.ondragover = (event) =>
      event.dataTransfer?.types.includes("Files") && event.preventDefault();
    window.ondrop = (event) => {
      if (!event.dataTransfer?.files.length) return;
      event.preventDefault();
      this.open([...event.dataTransfer.files]);
    };
  }

  /** A spec goes first, since it may name the other files. */
  private async open(files: File[]): Promise<void> {
    const isSpec = (file: File): number => Number(/\.toml$/i.test(file.name));
    for (const file of files.sort((p, q) => isSpec(q) - isSpec(p))) {
      const { name } = file;
      const buffer = await file
        .slice(0, MOST_BYTES)
        .arrayBuffer()
        .catch(() => null);
      if (!buffer) return notify(`The browser cannot read ${name}.`);
      const bytes = Array.from(new Uint8Array(buffer), (byte) => String.fromCharCode(byte)).join(
        "",
      );
      const { place, isOwn: keep } = this;
      const opened = this.engine("open", { spec: this.editor.text, place, keep, name, bytes });
      if (!opened || "refused" in opened) {
        notify(opened?.refused ?? `The page cannot read ${name}.`);
      } else if ("spec" in opened) {
        this.load(opened.spec, true);
      } else {
        this.files.set(name, bytes);
        this.load(opened.import.spec, true, opened.import.filter ?? place.filter);
      }
    }
  }

  private follow(work: Work | null): boolean {
    if (work) {
      this.files = new Map(Object.entries(work.imports));
      this.load(work.spec, true);
    }
    return work !== null;
  }

  private load(spec: string, isOwn: boolean, filter = ""): void {
    this.place = { filter, preset: 0, section: 0 };
    this.isOwn = isOwn;
    if (isOwn) byId<HTMLSelectElement>("recipes").selectedIndex = 0;
    const old = this.editor.text;
    this.editor.text = spec;
    // The editor reports only a change of the text, but the imports may be new.
    if (this.editor.text === old) this.update();
  }

  /** The spec, with those of the dropped files that it imports. */
  private work(): Work {
    const spec = this.editor.text;
    const named = this.files.size > 0 ? this.engine("imports", { spec }) : [];
    const used = [...this.files].filter(([name]) => named?.includes(name) ?? true);
    return { spec, imports: Object.fromEntries(used) };
  }

  private readForm(): void {
    const form = this.engine("form", { spec: this.editor.text, place: this.place });
    this.place.filter = form?.filter ?? this.place.filter;
    showForm(form, this.place.section);
  }

  private async update(): Promise<void> {
    clearTimeout(this.linkTimer);
    this.linkTimer = window.setTimeout(() => writeLink(this.work()), 400);
    this.readForm();
    this.builder.cancel();
    this.curves = "shown";
    byId("results").ariaBusy = "true";
    outdateOutput();
    const findings = await this.builder.ask("build", this.work());
    this.editor.mark(findings ?? { marks: [], unmarked: 0 });
    const summary = await this.builder.ask("summary", { filter: this.place.filter });
    if (summary) {
      if (this.place.preset >= summary.variants.length) this.place.preset = 0;
      showSummary(summary, this.place.preset, () => this.fetchCurves(false));
      await this.fetchCurves(true);
    }
    this.settle(summary ? undefined : "Not built: see the errors");
    await this.fetchOutput();
  }

  /** After a failure, the last good results stay in view, dimmed and out of reach. */
  private settle(failure?: string): void {
    if (failure) showVerdict(failure, "missed");
    byId("results").ariaBusy = "false";
    byId("built").inert = failure !== undefined;
  }

  /** A slider may move faster than curves come, so only its latest place is asked for next. */
  private async fetchCurves(isNew: boolean): Promise<void> {
    const isBusy = this.curves !== "shown" && !isNew;
    this.curves = isBusy ? "outdated" : "asked for";
    if (isBusy) return;
    const curves = await this.builder.ask("curves", {
      variant: this.place.preset,
      stops: sliderStops(),
    });
    if (curves) showCurves(curves, isNew);
    const isOutdated = (this.curves as string) === "outdated";
    this.curves = "shown";
    if (isOutdated) await this.fetchCurves(false);
  }

  private async fetchOutput(): Promise<void> {
    const tab = chosenTab();
    outdateOutput();
    const output = await this.builder.ask("output", { tab });
    if (output && tab === chosenTab()) showOutput(output);
  }
}

async function main(): Promise<void> {
  const packed = Uint8Array.from(atob(byId("wasm").textContent ?? ""), (byte) =>
    byte.charCodeAt(0),
  );
  const stream = new Blob([packed]).stream().pipeThrough(new DecompressionStream("gzip"));
  const module = await WebAssembly.compile(await new Response(stream).arrayBuffer());
  new Page(await startEngine(module), module);
}

main().catch((error: unknown) =>
  showVerdict(`This browser cannot run the page: ${error}`, "missed"),
);
