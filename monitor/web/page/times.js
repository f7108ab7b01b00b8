// What the plots against time share: their axis, and lines that are never drawn across a gap.

import { colour, date } from "./chart.js";

export const AROUND_SECONDS = 120;
// The same for each, so that their times line up.
export const MARGIN = { l: 52, r: 52, t: 6, b: 22 };
const SHORTEST_SECONDS = 30;
const DAY_SECONDS = 86_400;
// A time of this many steps without a point is a gap.
const GAP = 2.5;

// `path` lays values along the stretches where `values` are known; with `back`, around an area.
// A point with a gap on both sides makes no line, so `dots` shows those: in 30 days, a short test is one point.
export function unbroken({ time, step_seconds: step = 1 }, values, { every }) {
  const longest = GAP * Math.max(every ?? 0, step, 1.6);
  const stretches = [];
  values.forEach((value, index) => {
    if (value == null) return;
    if (stretches.at(-1)?.at(-1) === index - 1 && time[index] - time[index - 1] < longest) stretches.at(-1).push(index);
    else stretches.push([index]);
  });
  const dates = time.map(date);
  const along = (stretch, row) => stretch.map((index) => (row ?? dates)[index]);
  const path = (out, back) => stretches.flatMap((stretch) => [...along(stretch, out), ...(back ? along(stretch, back).reverse() : []), null]);
  const lone = stretches.filter((stretch) => stretch.length === 1).flat();
  const dots = (name, tone) => ({ x: along(lone), y: along(lone, values), name, mode: "markers", marker: { size: 4, color: colour(tone) } });
  return { path, dates, dots };
}

// With `at`, the minutes around that time are shown. Otherwise the axis reaches up to the present.
export function timeAxis({ time }, { at, now }) {
  const end = at ? Math.max(time.at(-1), at + 5) : Math.max(time.at(-1), now);
  const start = Math.min(time[0], end - SHORTEST_SECONDS);
  const length = end - start;
  const tickformat = length > 4 * DAY_SECONDS ? "%e %b" : length > DAY_SECONDS ? "%a %H:%M" : length > 480 ? "%H:%M" : "%H:%M:%S";
  const mark = { type: "line", x0: date(at), x1: date(at), yref: "paper", y0: 0, y1: 1, line: { color: colour("text"), width: 1, dash: "dot" } };
  return { x: { type: "date", tickformat, hoverformat: "%e %b %H:%M:%S", tickangle: 0, nticks: innerWidth < 600 ? 4 : 6, range: [date(start), date(end)] }, shapes: at ? [mark] : [] };
}
