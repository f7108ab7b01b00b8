// The growth rate against time, and against a number of the operating point.

import { colour, date, escaped, line, shading, tint } from "./chart.js";

const AROUND_SECONDS = 120;
const SHORTEST_SECONDS = 30;
// A step this many times the usual one, and of at least this many seconds, is a gap.
const GAP = 4;

const known = (history) => history?.time.map((_, index) => index).filter((index) => history.nu[index] != null) ?? [];

// With `at`, the minutes around that time are shown. Otherwise the plot reaches up to the present.
export function againstTime({ margin_per_second: margin }, history, at) {
  const near = (index) => !at || Math.abs(history.time[index] - at) <= AROUND_SECONDS;
  const points = known(history).filter(near);
  if (!points.length) return null;
  const { time, nu, nu_low, nu_high } = history;
  const dates = time.map(date);
  const stretches = unbroken(points, time);
  const path = (out, back) =>
    stretches.flatMap((stretch) => [
      ...stretch.map((index) => out[index]),
      ...(back ? stretch.map((index) => back[index]).reverse() : []),
      null,
    ]);
  const interval = {
    ...line(path(dates, dates), path(nu_high, nu_low), "interval", "data", 0),
    fill: "toself",
    fillcolor: tint("data", 0.2),
    hoverinfo: "skip",
  };
  const lone = stretches.filter((stretch) => stretch.length === 1).flat();
  const dots = { x: lone.map((index) => dates[index]), y: lone.map((index) => nu[index]), name: "ν", mode: "markers", marker: { size: 3, color: colour("data") } };

  // The first intervals are very wide, so of the intervals only the newest sets the range.
  const newest = points.at(-1);
  const { y, shapes } = scale([nu_low[newest], nu_high[newest], ...points.map((index) => nu[index])], margin);
  const end = at ? Math.max(time[newest], at + 5) : time.at(-1);
  const start = Math.min(time[at ? points[0] : 0], end - SHORTEST_SECONDS);
  if (at) shapes.push({ type: "line", x0: date(at), x1: date(at), yref: "paper", y0: 0, y1: 1, line: { color: colour("text"), width: 1, dash: "dot" } });
  const x = { type: "date", tickformat: "%H:%M:%S", tickangle: 0, nticks: 6, range: [date(start), date(end)] };
  return { traces: [interval, dots, line(path(dates), path(nu), "ν", "data", 2)], x, y, shapes };
}

// Runs of estimates with no gap between them, so that nothing is drawn across one.
function unbroken(points, time) {
  const steps = time.slice(1).map((now, index) => now - time[index]).sort((a, b) => a - b);
  const longest = GAP * Math.max(steps[steps.length >> 1] ?? 1, 1);
  const stretches = [];
  for (const index of points) {
    if (stretches.at(-1)?.at(-1) === index - 1 && time[index] - time[index - 1] < longest) stretches.at(-1).push(index);
    else stretches.push([index]);
  }
  return stretches;
}

// `histories` are oldest first. `now` is the present value of the number `name`.
export function againstOperatingPoint(reading, histories, name, now) {
  const points = histories.flatMap((history) =>
    known(history)
      .map((index) => ({ x: history.operating_point[name]?.[index], nu: history.nu[index], high: history.nu_high[index] }))
      .filter(({ x }) => x != null),
  );
  if (!points.length) return null;
  const dots = (some, marker) => ({ x: some.map(({ x }) => x), y: some.map(({ nu }) => nu), name: "ν", mode: "markers", marker });
  const reach = { type: "data", symmetric: false, array: points.map(({ nu, high }) => (high ?? nu) - nu), arrayminus: points.map(() => 0) };
  const past = { ...dots(points, { size: 4, color: tint("data", 0.6) }), error_y: { ...reach, width: 0, thickness: 1, color: tint("data", 0.15) } };
  const present = dots(now == null || reading.nu == null ? [] : [{ x: now, nu: reading.nu }], { size: 11, color: tint("card", 0), line: { width: 2, color: colour("text") } });
  return { traces: [past, present], x: { title: escaped(name) }, ...scale([reading.nu, ...points.map(({ nu }) => nu)], reading.margin_per_second) };
}

// An axis of ν that holds these values, with the margin and the unstable side shaded.
function scale(values, margin) {
  const shown = [0, -margin, ...values.filter((value) => value != null)];
  const [lowest, highest] = [Math.min(...shown), Math.max(...shown)];
  const pad = 0.18 * (highest - lowest);
  const zone = (y0, y1, tone, text) => shading({ xref: "paper", x0: 0, x1: 1, y0, y1 }, tone, 0.1, text, "bottom left");
  return {
    y: { title: "ν, 1/s", range: [lowest - pad, highest + pad], hoverformat: ".1f" },
    shapes: [zone(-margin, 0, "warn", "margin"), zone(0, highest + pad, "bad", "unstable")],
  };
}
