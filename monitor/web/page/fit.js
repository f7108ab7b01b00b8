// The data behind one estimate, against the fitted model.

import { colour, line, shading, tint } from "./chart.js";

const centres = (edges) => edges.slice(1).map((edge, index) => (edges[index] + edge) / 2);

export function peak({ band_now_hz: [x0, x1] }, { frequencies_hz: hertz, spectrum, fitted_spectrum }) {
  return {
    traces: [line(hertz, spectrum, "measured", "data", 1.5), line(hertz, fitted_spectrum ?? [], "fitted", "text", 1.5)],
    x: { title: "frequency, Hz" },
    y: { title: "Pa²/Hz", type: "log", dtick: 1 },
    shapes: [shading({ yref: "paper", x0, x1, y0: 0, y1: 1 }, "data", 0.1)],
  };
}

export function density({ edges, density, fitted_density }) {
  const x = centres(edges);
  return {
    traces: [
      { type: "bar", x, y: density, name: "measured", marker: { color: tint("data", 0.55) } },
      line(x, fitted_density ?? [], "fitted", "text", 1.5),
    ],
    x: { title: "amplitude, Pa" },
    y: { title: "1/Pa" },
    bargap: 0.08,
  };
}

export function joint({ edges, lag_seconds, joint_counts, fitted_density, fitted_transitions }) {
  // The rows are the earlier amplitude, which goes on the x axis.
  const common = { x: centres(edges), y: centres(edges), transpose: true, showscale: false };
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
  return { traces, x: { title: "amplitude, Pa" }, y: { title: `${lag} ms later, Pa` } };
}
