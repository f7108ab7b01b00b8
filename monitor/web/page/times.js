// What the plots against time share: their axis, and lines that are never drawn across a gap.

import { colour, date } from "./chart.js";

export const AROUND_SECONDS = 120;
// The same for each, so that their times line up.
export const MARGIN = { l: 52, r: 52, t: 6, b: 22 };
const SHORTEST_SECONDS = 30;
const DAY_SECONDS = 86_400;
// A step this many times the usual one is a gap.
const GAP = 2.5;

// `path` lays values along the stretches where `values` are known; with `back`, around an area.
export function unbroken({ time, step_seconds: step = 1 }, values) {
  const steps = time.slice(1).map((now, index) => now - time[index]).sort((a, b) => a - b);
  const longest = GAP * Math.max(steps.length > 2 ? steps[steps.length >> 1] : 0, step, 1.6);
  const stretches = [];
  values.forEach((value, index) => {
    if (value == null) return;
    if (stretches.at(-1)?.at(-1) === index - 1 && time[index] - time[index - 1] < longest) stretches.at(-1).push(index);
    else stretches.push([index]);
  });
  const dates = time.map(date);
  const along = (stretch, row) => stretch.map((index) => (row ?? dates)[index]);
  const path = (out, back) => stretches.flatMap((stretch) => [...along(stretch, out), ...(back ? along(stretch, back).reverse() : []), null]);
  return { path, dates, lone: stretches.filter((stretch) => stretch.length === 1).flat() };
}

// With `at`, the minutes around that time are shown. Otherwise the axis reaches up to the present.
export function timeAxis({ time }, { at, now }) {
  const end = at ? Math.max(time.at(-1), at + 5) : Math.max(time.at(-1), now);
  const start = Math.min(time[0], end - SHORTEST_SECONDS);
  const length = end - start;
  const tickformat = length > 4 * DAY_SECONDS ? "%e %b" : length > DAY_SECONDS ? "%a %H:%M" : length > 480 ? "%H:%M" : "%H:%M:%S";
  const mark = { type: "line", x0: date(at), x1: date(at), yref: "paper", y0: 0, y1: 1, line: { color: colour("text"), width: 1, dash: "dot" } };
  return { x: { type: "date", tickformat, hoverformat: "%e %b %H:%M:%S", tickangle: 0, nticks: 6, range: [date(start), date(end)] }, shapes: at ? [mark] : [] };
}
