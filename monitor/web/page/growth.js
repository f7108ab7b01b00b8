// The growth rate against time, and against a number of the operating point.

import { colour, escaped, line, shading, tint } from "./chart.js";
import { MARGIN, timeAxis, unbroken } from "./times.js";

const known = (history) => history?.time.map((_, index) => index).filter((index) => history.nu[index] != null) ?? [];

export function againstTime({ margin_per_second: margin }, history, span) {
  const points = known(history);
  if (!points.length) return null;
  const { nu, nu_low, nu_high } = history;
  const { path, dates, dots } = unbroken(history, nu, span);
  const interval = {
    ...line(path(dates, dates), path(nu_high, nu_low), "interval", "data", 0),
    fill: "toself",
    fillcolor: tint("data", 0.2),
    hoverinfo: "skip",
  };

  // The first intervals are very wide, so of the intervals only the newest sets the range.
  const newest = points.at(-1);
  const { y, shapes: zones } = scale([nu_low[newest], nu_high[newest], ...points.map((index) => nu[index])], margin);
  const { x, shapes } = timeAxis(history, span);
  return { traces: [interval, dots("ν", "data"), line(path(), path(nu), "ν", "data", 2)], x, y, shapes: [...zones, ...shapes], margin: MARGIN };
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
