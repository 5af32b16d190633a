// The ticks of the plots, and how their numbers are spelt.

import type uPlot from "uplot";

type Speller = (value?: number | null) => string;

function speller(options: Intl.NumberFormatOptions, unit = ""): Speller {
  const { format } = new Intl.NumberFormat("en", {
    useGrouping: false,
    signDisplay: "negative",
    ...options,
  });
  return (value) => (value == null ? "–" : format(value).replace("-", "−") + unit);
}

export function decimals(digits: number, unit: string): Speller {
  return speller({ minimumFractionDigits: digits, maximumFractionDigits: digits }, unit);
}

export const hertz = speller({ maximumSignificantDigits: 6 }, " Hz");
const plain = speller({ maximumSignificantDigits: 7 });

/** Reads one of the style sheet's colours each time that it is drawn. */
export function colour(name: string): () => string {
  return () => getComputedStyle(document.body).getPropertyValue(name);
}

const LOOK: uPlot.Axis = {
  stroke: colour("--soft"),
  grid: { stroke: colour("--rule"), width: 1 },
  ticks: { show: false },
  font: "12px system-ui",
  gap: 4,
};

/** Whether the view is too close to hold a decade. It then gets evenly spaced ticks. */
function isClose({ scales: { x } }: uPlot): boolean {
  return (x?.max ?? 0) < 10 * (x?.min ?? 1);
}

function ticks(plot: uPlot, _axis: number, low: number, high: number): number[] {
  const decade = (value: number): number => Math.floor(Math.log10(value));
  const all: number[] = [];
  if (isClose(plot)) {
    const unit = 10 ** decade(high - low);
    const step = high - low < 2 * unit ? unit / 2 : high - low < 5 * unit ? unit : 2 * unit;
    for (let k = 0; k < 8; k++) all.push((Math.ceil(low / step) + k) * step);
  } else {
    for (let at = decade(low); at <= decade(high); at++) {
      for (let k = 1; k < 10; k++) all.push(Number(`${k}e${at}`));
    }
  }
  return all.filter((value) => value >= low && value <= high);
}

function labels(plot: uPlot, all: number[]): (string | null)[] {
  const decadeWidth = plot.valToPos(10 * (plot.scales.x?.min ?? 1), "x");
  const labelled = isClose(plot) ? /e/ : decadeWidth > 130 ? /^[125]e/ : /^1e/;
  const label = (value: number): string =>
    value >= 1000 ? `${plain(value / 1000)}k` : plain(value);
  return all.map((value) => (labelled.test(value.toExponential()) ? label(value) : null));
}

export const FREQUENCY: uPlot.Axis = {
  ...LOOK,
  size: 24,
  splits: ticks,
  filter: (_, all) => all,
  values: labels,
};
export const DECIBELS: uPlot.Axis = {
  ...LOOK,
  size: 52,
  space: 26,
  values: (_, all) => all.map(plain),
};
export const DEGREES: uPlot.Axis = {
  ...DECIBELS,
  incrs: [
    0.001, 0.01, 0.1, 0.2, 0.5, 1, 2, 5, 10, 15, 30, 45, 90, 180, 360, 720, 1800, 3600, 36000,
  ],
};
