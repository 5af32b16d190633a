// What is shown of one built filter: its verdict and figures, its presets and its sliders.

import { byId, fillMenu, make } from "./dom";
import type { Slider, Summary } from "./protocol";

const knobs = byId("knobs");
let shownSliders = "";

export function showVerdict(text: string, className: string, outline = ""): void {
  byId("outline").textContent = outline;
  Object.assign(byId("verdict"), { textContent: text, className });
}

export function showSummary(summary: Summary, variant: number, onSlide: () => void): void {
  showVerdict(summary.verdict, summary.keeps_limits ? "kept" : "missed", summary.outline);
  byId("figures").replaceChildren(
    ...summary.headlines.map(({ label, value, detail, is_miss }) =>
      make(
        "div",
        { className: is_miss ? "missed" : "" },
        make("dt", {}, is_miss ? `${label}: over the limit` : label),
        make("dd", {}, make("b", {}, value), detail),
      ),
    ),
  );
  byId("cautions").replaceChildren(...summary.cautions.map((text) => make("li", {}, text)));
  byId("variant-label").textContent = summary.variant_label;
  fillMenu(byId("variant"), summary.variants, variant);

  // The sliders stay where they are through an edit that leaves the knobs alone.
  if (JSON.stringify(summary.sliders) !== shownSliders) {
    shownSliders = JSON.stringify(summary.sliders);
    knobs.replaceChildren(...summary.sliders.map((one) => slider(one, onSlide)));
  }
}

export function sliderStops(): number[] {
  return [...knobs.querySelectorAll("input")].map((input) => input.valueAsNumber);
}

function slider({ name, stops, start }: Slider, onSlide: () => void): HTMLElement {
  const input = make("input", { type: "range", max: `${stops.length - 1}`, value: `${start}` });
  const reading = make("b", { ariaHidden: "true" });
  const show = (): void => {
    input.ariaValueText = reading.textContent = stops[input.valueAsNumber]?.[1] ?? "";
  };
  show();
  input.oninput = () => {
    show();
    onSlide();
  };
  return make("label", {}, make("span", {}, name), reading, input);
}
