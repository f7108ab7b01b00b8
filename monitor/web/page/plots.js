// The four plots of one mode. Plotly reads markup in its labels, so no user's name goes in here.

const colour = (name) => getComputedStyle(document.body).getPropertyValue(`--${name}`).trim();
const line = (x, y, name, tone, width) => ({ x, y, name, mode: "lines", line: { color: colour(tone), width } });
const tint = (name, alpha) => {
  const rgb = colour(name).match(/\w\w/g).map((hex) => parseInt(hex, 16));
  return `rgba(${rgb}, ${alpha})`;
};
const centres = (edges) => edges.slice(1).map((edge, index) => (edges[index] + edge) / 2);

export function showPlots(mode, history, detail) {
  draw("growth", history?.nu.some((nu) => nu !== null) && growth(mode, history));
  draw("spectrum", detail && spectrum(mode, detail));
  draw("density", detail && density(detail));
  draw("joint", detail && joint(detail));
}

function draw(id, plot) {
  const figure = document.getElementById(id);
  const ready = plot && window.Plotly;
  figure.classList.toggle("empty", !ready);
  if (!ready) return;
  const axis = ({ title, ...rest }) => ({
    title: { text: title, standoff: 8 },
    gridcolor: colour("line"),
    zeroline: false,
    ticks: "",
    ticklabelstandoff: 3,
    fixedrange: true,
    automargin: true,
    exponentformat: "power",
    ...rest,
  });
  const area = figure.querySelector(".plot");
  const layout = {
    width: area.clientWidth,
    height: area.clientHeight,
    xaxis: axis(plot.x),
    yaxis: axis(plot.y),
    shapes: plot.shapes,
    margin: { l: 48, r: 8, t: 12, b: 28 },
    font: { family: "system-ui, sans-serif", size: 11, color: colour("muted") },
    paper_bgcolor: colour("card"),
    plot_bgcolor: colour("card"),
    showlegend: false,
    dragmode: false,
    bargap: 0.08,
  };
  Plotly.react(area, plot.traces, layout, { displayModeBar: false });
}

function growth({ margin_per_second: margin, update_seconds }, { time, nu, nu_low, nu_high }) {
  // Stretches of unbroken estimates, so that nothing is drawn across a gap.
  const stretches = [];
  time.forEach((now, index) => {
    if (nu[index] === null) return;
    const joined = index > 0 && nu[index - 1] !== null && now - time[index - 1] < 4 + update_seconds;
    if (joined) stretches.at(-1).push(index);
    else stretches.push([index]);
  });
  const dates = time.map((seconds) => new Date(1000 * seconds));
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

  // The first intervals are very wide, so of the intervals only the newest sets the range.
  const newest = stretches.at(-1).at(-1);
  const shown = [0, -margin, nu_low[newest], nu_high[newest], ...nu.filter((value) => value !== null)];
  const [lowest, highest] = [Math.min(...shown), Math.max(...shown)];
  const start = new Date(Math.min(dates[0], dates.at(-1) - 60_000));
  const pad = 0.15 * (highest - lowest);
  const zone = (y0, y1, tone, text) => ({
    type: "rect", xref: "paper", x0: 0, x1: 1, y0, y1, layer: "below", line: { width: 0 },
    fillcolor: tint(tone, 0.11),
    label: { text, textposition: "bottom left", font: { color: colour(tone) } },
  });
  return {
    traces: [interval, line(path(dates), path(nu), "ν", "data", 2)],
    x: { type: "date", tickformat: "%H:%M:%S", tickangle: 0, range: [start, dates.at(-1)] },
    y: { title: "ν, 1/s", range: [lowest - pad, highest + pad], hoverformat: ".1f" },
    shapes: [zone(-margin, 0, "warn", "margin"), zone(0, highest + pad, "bad", "unstable")],
  };
}

function spectrum({ band_hz: [x0, x1] }, { frequencies_hz: hertz, spectrum, fitted_spectrum }) {
  return {
    traces: [line(hertz, spectrum, "measured", "data", 1.5), line(hertz, fitted_spectrum ?? [], "fitted", "text", 1.5)],
    x: { title: "frequency, Hz" },
    y: { title: "Pa²/Hz", type: "log", dtick: 1 },
    shapes: [
      { type: "rect", yref: "paper", x0, x1, y0: 0, y1: 1, layer: "below", line: { width: 0 }, fillcolor: tint("data", 0.1) },
    ],
  };
}

function density({ edges, density, fitted_density }) {
  const x = centres(edges);
  return {
    traces: [
      { type: "bar", x, y: density, name: "measured", marker: { color: tint("data", 0.55) } },
      line(x, fitted_density ?? [], "fitted", "text", 1.5),
    ],
    x: { title: "amplitude, Pa" },
    y: { title: "1/Pa" },
  };
}

function joint({ edges, lag_seconds, joint_counts, fitted_density, fitted_transitions }) {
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
