// Every can's amplitude against time: in the plant's unit, over its baseline, or over the other cans.

import { levelsOf } from "./bars.js";
import { colour, escaped, line } from "./chart.js";
import { usual } from "./drift.js";
import { element } from "./text.js";
import { MARGIN, timeAxis, unbroken } from "./times.js";

const TONES = { limit: "bad", warning: "warn", baseline: "muted", usual: "muted" };

// `cells` are the band's readings, of which that of `channel` stands out. `measure` is from the menu.
export function amplitudes(cells, channel, trends, measure, span) {
  const known = cells.filter((cell) => trends?.channels[cell.channel]);
  if (!known.length) return null;
  const chosen = known.find((cell) => cell.channel === channel);
  const { series, levels, title } = MEASURES[measure](known.map((cell) => trends.channels[cell.channel]), chosen ?? known[0]);
  const highest = series.flat().reduce((a, b) => Math.max(a, b ?? 0), 0);
  if (!highest) return null;
  const weight = (cell) => (cell === chosen ? 2 : cell.drift?.alone ? 1 : 0);
  const traces = known.map((cell, index) => ({ cell, values: series[index] })).sort((a, b) => weight(a.cell) - weight(b.cell)).flatMap(({ cell, values }) => {
    const { path, dots } = unbroken(trends, values, span);
    const [tone, width] = [["faint", 1], ["drift", 1.5], ["data", 2]][weight(cell)];
    return [line(path(), path(values), escaped(cell.channel), tone, width), dots(escaped(cell.channel), tone)];
  });
  const { x, shapes } = timeAxis(trends, span);
  const top = 1.15 * Math.max(highest, ...levels.map(([, level]) => level));
  return {
    traces, x,
    y: { title, range: [0, top], hoverformat: ".3~r", exponentformat: "none" },
    shapes: [...shapes, ...levels.map(levelLine)],
    annotations: levels.map(levelName),
    margin: MARGIN,
  };
}

// The names of the lines that stand out.
export function keyTo(cells, channel) {
  const drifted = cells.filter((cell) => cell.drift?.alone && cell.channel !== channel).slice(0, 3);
  return cells.length > 1 ? [element("b", `— ${channel}`), ...drifted.map((cell) => element("b", `— ${cell.channel}`, { class: "drifted" }))] : [];
}

const MEASURES = {
  unit(cans, reading) {
    const { label, per_pascal_rms: factor } = reading.unit;
    const levels = [...levelsOf(reading), ["baseline", reading.healthy_rms]].filter(([, level]) => level);
    return {
      series: cans.map(({ peak_rms }) => peak_rms.map((value) => value && value * factor)),
      levels: levels.map(([name, level]) => [name, level * factor]),
      title: label,
    };
  },
  baseline: (cans) => ({ series: cans.map((can) => can.amplitude_over_baseline), levels: [["baseline", 1]], title: "times its baseline" }),
  others(cans, { healthy_rms }) {
    const sizes = cans.map((can) => (healthy_rms ? can.amplitude_over_baseline : can.rms));
    const middles = sizes[0].map((_, index) => usual(sizes.map((each) => each[index])));
    const series = sizes.map((each) => each.map((size, index) => (size && middles[index] ? size / middles[index] : null)));
    return { series, levels: [["usual", 1]], title: "times the median can" };
  },
};

function levelLine([name, level]) {
  return { type: "line", xref: "paper", x0: 0, x1: 1, y0: level, y1: level, line: { color: colour(TONES[name]), width: 1, dash: "dash" } };
}

function levelName([name, level]) {
  return { text: name, xref: "paper", x: 1, xanchor: "left", y: level, showarrow: false, font: { color: colour(TONES[name]), size: 10 } };
}
