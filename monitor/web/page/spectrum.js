// A channel's whole spectrum, over its waterfall. They share one axis of frequency.

import { colour, date, escaped, line, shading } from "./chart.js";
import { hertz } from "./text.js";

const DEEPEST_DECIBELS = 70;
const SHORTEST_SECONDS = 30;
const SHADES = [[0, "#101a33"], [0.25, "#23427f"], [0.5, "#2a86a8"], [0.75, "#7fd0a5"], [1, "#fdf6c3"]];

export function wholeSpectrum(engine, channel, spectrum, inPascals, at) {
  const { pressure, pascals } = engine.display_unit;
  const offset = 20 * Math.log10(pascals);
  const waterfall = inPascals && { ...inPascals, decibels: inPascals.decibels.map((row) => row.map((level) => (level == null ? null : level - offset))) };
  const shown = at || !spectrum ? rowAt(waterfall, at) : inDecibels(spectrum, offset);
  if (!shown) return null;
  const readings = engine.readings.filter((reading) => reading.channel === channel);
  const bands = engine.bands.map(({ name, lead }) => ({ name, edges: lead.band_now_hz, watched: readings.some(({ mode }) => mode === name) }));
  const watched = bands.filter((band) => band.watched);
  const shapes = watched.flatMap(({ name, edges: [x0, x1] }) => [
    shading({ x0, x1, yref: "y domain", y0: 0, y1: 1 }, "data", 0.1),
    shading({ x0, x1, yref: "y domain", y0: 1, y1: 1.14 }, "data", 0, escaped(name), "middle center"),
    ...[x0, x1].map((x) => rule({ x0: x, x1: x, yref: "y2 domain", y0: 0, y1: 1 }, 0.35)),
  ]);
  const end = waterfall?.time.at(-1) ?? Date.now() / 1000;
  const start = Math.min(waterfall?.time[0] ?? end, end - SHORTEST_SECONDS);
  if (at) shapes.push(rule({ xref: "paper", x0: 0, x1: 1, yref: "y2", y0: date(at), y1: date(at) }, 0.9));

  const range = span(shown.levels);
  const curve = line(shown.frequencies, shown.levels, "spectrum", "data", 1.2);
  return {
    traces: [curve, ...(at ? [] : marksOf(shown, readings)), fall(waterfall)],
    x: { ...frequencyAxis(engine.sample_rate_hz / 2, bands), anchor: "y2", title: "frequency, Hz", fixedrange: false },
    y: { title: `dB re 1 ${pressure}²/Hz`, domain: [0.6, 1], range: range && [range[0] - 3, range[1] + 14], hoverformat: ".0f" },
    y2: { type: "date", tickformat: "%H:%M:%S", nticks: 5, domain: [0, 0.57], range: [date(start), date(end)], showgrid: false },
    shapes,
    margin: { l: 56, r: 8, t: 20, b: 34 },
    // On a touch screen, a drag must scroll the page.
    dragmode: matchMedia("(hover: hover)").matches && "zoom",
    uirevision: engine.name,
  };
}

function inDecibels({ frequencies_hz: frequencies, spectrum }, offset) {
  return { frequencies, levels: spectrum.map((density) => (density > 0 ? 10 * Math.log10(density) - offset : null)) };
}

// The waterfall's first row after that time, or else its newest; nothing if it begins later.
function rowAt(waterfall, at) {
  if (!waterfall?.time.length || (at && at < waterfall.time[0])) return null;
  const row = at ? waterfall.time.findIndex((time) => time >= at) : -1;
  return { frequencies: waterfall.frequencies_hz, levels: waterfall.decibels.at(row) };
}

const rule = (ends, alpha) => ({ type: "line", ...ends, line: { color: `rgba(255, 255, 255, ${alpha})`, width: 1, dash: "dot" } });

// Logarithmic where the bands would otherwise be squeezed into a corner.
function frequencyAxis(nyquist, bands) {
  const edges = bands.flatMap((band) => band.edges);
  if (Math.max(...edges) > nyquist / 3) return { type: "linear", range: [0, nyquist] };
  return { type: "log", dtick: "D2", minorloglabels: "complete", exponentformat: "none", range: [Math.min(...edges) / 4, nyquist].map(Math.log10) };
}

// From the noise floor to the highest peak. The roll-off of an anti-alias filter is left out.
function span(levels) {
  const sorted = Float64Array.from(levels.filter((level) => level != null)).sort();
  if (!sorted.length) return undefined;
  return [Math.max(sorted[Math.floor(sorted.length / 20)], sorted.at(-1) - DEEPEST_DECIBELS), sorted.at(-1)];
}

function marksOf({ frequencies, levels }, readings) {
  const heightAt = (frequency) => {
    const bin = frequencies.findIndex((each) => each >= frequency);
    return Math.max(...levels.slice(Math.max(bin - 1, 0), bin + 2).filter((level) => level != null)) + 4;
  };
  const marks = (x, name, symbol, tone, text) => ({
    x, y: x.map(heightAt), name, text, mode: "markers+text", textposition: "top center", cliponaxis: false,
    marker: { symbol, size: 7, color: colour(tone) }, textfont: { color: colour(tone) },
  });
  const tones = readings.flatMap((reading) => reading.tones_hz ?? []);
  const { unwatched_frequency_hz: peak, alarms } = readings.find(({ mode }) => mode == null);
  const unwatched = peak == null ? [] : [peak];
  return [
    marks(tones, "removed tone", "x", "text"),
    marks(unwatched, "unwatched peak", "triangle-down", alarms.includes("breakout") ? "bad" : "text", unwatched.map(hertz)),
  ];
}

function fall(waterfall) {
  const { time = [], frequencies_hz: x = [], decibels: levels = [] } = waterfall ?? {};
  // A blank row on each side of a gap, or its neighbours would be stretched across it.
  const step = time.slice(1).map((now, index) => now - time[index]).sort((a, b) => a - b)[time.length >> 1] ?? Infinity;
  const blank = x.map(() => null);
  const rows = time.flatMap((now, index) => {
    const before = time[index - 1];
    const gap = now - before > 3 * step ? [[before + step, blank], [now - step, blank]] : [];
    return [...gap, [now, levels[index]]];
  });
  const [zmin, zmax] = span(levels.flat()) ?? [];
  return {
    type: "heatmap", yaxis: "y2", x, y: rows.map(([now]) => date(now)), z: rows.map(([, row]) => row),
    zmin, zmax, colorscale: SHADES, showscale: false, hoverongaps: false,
    hovertemplate: "%{x:.0f} Hz, %{z:.0f} dB<extra></extra>",
  };
}
