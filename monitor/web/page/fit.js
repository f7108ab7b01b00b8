// The data behind one estimate, against the fitted model.

import { colour, line, shading, tint } from "./chart.js";

const centres = (edges) => edges.slice(1).map((edge, index) => (edges[index] + edge) / 2);
// From pascals, to that power, into the plant's unit of pressure.
const converted = (values, { pascals }, power = 1) => values?.map((value) => value && value / pascals ** power) ?? [];

export function peak({ band_now_hz: [x0, x1], unit }, { frequencies_hz: hertz, spectrum, fitted_spectrum }) {
  return {
    traces: [line(hertz, converted(spectrum, unit, 2), "measured", "data", 1.5), line(hertz, converted(fitted_spectrum, unit, 2), "fitted", "text", 1.5)],
    x: { title: "frequency, Hz" },
    y: { title: `${unit.pressure}²/Hz`, type: "log", dtick: 1 },
    shapes: [shading({ yref: "paper", x0, x1, y0: 0, y1: 1 }, "data", 0.1)],
  };
}

export function density({ unit }, { edges, density, fitted_density }) {
  const x = converted(centres(edges), unit);
  return {
    traces: [
      { type: "bar", x, y: converted(density, unit, -1), name: "measured", marker: { color: tint("data", 0.55) } },
      line(x, converted(fitted_density, unit, -1), "fitted", "text", 1.5),
    ],
    x: { title: `envelope, ${unit.pressure}` },
    y: { title: `1/${unit.pressure}` },
    bargap: 0.08,
  };
}

export function joint({ unit }, { edges, lag_seconds, joint_counts, fitted_density, fitted_transitions }) {
  // The rows are the earlier amplitude, which goes on the x axis.
  const x = converted(centres(edges), unit);
  const common = { x, y: x, transpose: true, showscale: false };
  const traces = [{
    ...common,
    type: "heatmap",
    z: joint_counts.map((row) => row.map((count) => count || null)),
    colorscale: [[0, tint("data", 0.1)], [0.3, tint("data", 0.55)], [1, tint("data", 1)]],
    hovertemplate: "%{z} pairs<extra></extra>",
    hoverongaps: false,
  }];
  if (fitted_transitions) {
    const z = fitted_transitions.map((row, index) => row.map((chance) => chance * fitted_density[index]));
    const peak = Math.max(...z.flat());
    traces.push({
      ...common,
      type: "contour",
      z,
      contours: { coloring: "none", start: 0.1 * peak, end: 0.8 * peak, size: 0.3 * peak },
      line: { color: colour("text"), width: 1 },
      hoverinfo: "skip",
    });
  }
  const lag = Number((1000 * lag_seconds).toPrecision(2));
  return { traces, x: { title: `envelope, ${unit.pressure}` }, y: { title: `${lag} ms later, ${unit.pressure}` } };
}
