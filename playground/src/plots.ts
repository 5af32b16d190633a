// Draws the curves that the generator gives, with one cursor and one frequency axis for all three.

import uPlot from "uplot";
import { colour, DECIBELS, DEGREES, decimals, FREQUENCY, hertz } from "./axes";
import { byId } from "./dom";
import type { Curves } from "./protocol";

type Range = [number, number];

const IDEAL = { stroke: colour("--ideal"), width: 6 };
const LIMIT = { stroke: colour("--bad"), width: 1.5, dash: [6, 4] };
const BUILT = { stroke: colour("--built"), width: 1.75 };
const KINDS = [
  { name: "magnitude", axis: DECIBELS, behind: IDEAL, spell: decimals(3, " dB") },
  { name: "phase", axis: DEGREES, behind: IDEAL, spell: decimals(2, "°") },
  { name: "error", axis: DECIBELS, behind: LIMIT, spell: decimals(1, " dB") },
] as const;

/** What the vertical axis of each plot shows. */
let ranges: Range[] = [];
/** The frequencies in view, if they are not all. */
let zoom: Range | undefined;

function setZoom(range?: Range): void {
  if (range && range[1] - range[0] < 1e-6 * range[1]) return;
  zoom = range;
  for (const plot of plots) {
    const [all] = plot.data;
    const [min, max] = zoom ?? [all[0] ?? 1, all[all.length - 1] ?? 10];
    plot.setScale("x", { min, max });
    plot.setSelect({ left: 0, top: 0, width: 0, height: 0 }, false);
  }
}

/** A zoomed magnitude or phase fills its plot. `low` and `high` are of the points in view. */
function heights(at: number, low: number | null, high: number | null): Range {
  const whole = ranges[at] ?? [0, 1];
  if (!zoom || low === null || high === null || KINDS[at]?.name === "error") return whole;
  const floor = high > whole[0] ? Math.max(low, whole[0]) : low;
  const margin = 0.06 * (high - floor) + 0.001;
  return [floor - margin, high + margin];
}

function makePlot({ name, axis, behind, spell }: (typeof KINDS)[number], at: number): uPlot {
  const area = byId(name).querySelector(".area") as HTMLElement;
  const readOut = ({ cursor: { idx }, data }: uPlot): void => {
    for (const [series, output] of byId(name).querySelectorAll("output").entries()) {
      output.value = idx == null ? "" : (series === 0 ? hertz : spell)(data[series]?.[idx]);
    }
  };
  const zoomTo = (left: number, right: number): void => {
    if (right > left) setZoom([plot.posToVal(left, "x"), plot.posToVal(right, "x")]);
  };
  const options: uPlot.Options = {
    width: 300,
    height: 200,
    padding: [8, 14, 0, 0],
    pxAlign: false,
    legend: { show: false },
    cursor: {
      y: false,
      drag: { setScale: false, dist: 4 },
      bind: { dblclick: () => () => setZoom() ?? null },
      points: { size: 7, fill: BUILT.stroke },
    },
    scales: {
      x: { time: false, distr: 3, range: (_, low, high) => [low ?? 1, high ?? 10] },
      y: { range: (_, low, high) => heights(at, low, high) },
    },
    axes: [FREQUENCY, axis],
    series: [{}, ...[behind, BUILT].map((look) => ({ ...look, points: { show: false } }))],
    hooks: {
      setCursor: [readOut],
      draw: [readOut],
      setSelect: [({ select: { left, width } }) => zoomTo(left, left + width)],
    },
  };
  const plot = new uPlot(options, [[], [], []], area);
  const fit = (): void => plot.setSize({ width: area.clientWidth, height: area.clientHeight });
  new ResizeObserver(fit).observe(area);

  const point = (left: number): void => {
    const share = left / plot.over.clientWidth;
    for (const one of plots) one.setCursor({ left: share * one.over.clientWidth, top: 1 });
  };
  area.onpointermove = area.onpointerdown = ({ clientX }) =>
    point(Math.min(clientX - plot.over.getBoundingClientRect().left, plot.over.clientWidth));
  area.onmouseleave = () => point(-10);
  area.onkeydown = (event) => {
    const [width, shown = -1] = [plot.over.clientWidth, plot.cursor.left];
    const left = shown < 0 ? width / 2 : shown;
    const action = {
      ArrowLeft: () => point(Math.max(left - 4, 0)),
      ArrowRight: () => point(Math.min(left + 4, width)),
      ArrowUp: () => zoomTo(left / 2, (left + width) / 2),
      ArrowDown: () => setZoom(),
    }[event.key];
    if (action) event.preventDefault();
    action?.();
  };
  return plot;
}

const plots = KINDS.map(makePlot);
matchMedia("(prefers-color-scheme: dark)").onchange = () => setZoom(zoom);

/** `isNew` fits the axes afresh. Otherwise they only widen, so that a slider moves the curves and not the axes. */
export function showCurves(curves: Curves, isNew: boolean): void {
  ranges = KINDS.map(({ name }, at) => {
    const [[low, high], old] = [curves[name].range, ranges[at]];
    return old && !isNew ? [Math.min(low, old[0]), Math.max(high, old[1])] : [low, high];
  });
  for (const [at, { name }] of KINDS.entries()) {
    plots[at]?.setData([curves.hertz, ...curves[name].curves], false);
  }
  setZoom(isNew ? undefined : zoom);
}
