// Amplitudes against their levels: a bar for each can, and a gauge for a band's card.

import { amplitude, element, inUnit, rough } from "./text.js";

const OVERLOADS = ["clipping", "wrapping"];

export const levelsOf = (reading) =>
  [["limit", reading.amplitude_limit_pascals], ["warning", reading.amplitude_warning_pascals]].filter(([, level]) => level);

// The one with the highest amplitude. A faulty sensor comes last, unless it is only overloaded.
export function loudestOf(readings) {
  const heard = readings.filter(({ peak_rms }) => peak_rms != null);
  const well = heard.filter(({ sensor_faults }) => (sensor_faults ?? []).every((fault) => OVERLOADS.includes(fault)));
  return (well.length ? well : heard).reduce((a, b) => (a?.peak_rms >= b.peak_rms ? a : b), null);
}

// Healthy amplitudes lie far under the levels, so the scale is a square root. Given levels fix it.
function scaleOf(readings) {
  const levels = levelsOf(readings[0]).map(([, level]) => level);
  const loudest = loudestOf(readings)?.peak_rms || 1;
  const usual = Math.max(...readings.map(({ healthy_rms }) => 4 * (healthy_rms ?? 0)));
  const top = levels.length ? 1.3 * levels[0] : usual || 2 * loudest;
  const grown = levels.length || usual ? top * 2 ** Math.ceil(Math.log2(Math.max(loudest / top, 1))) : 2 ** Math.ceil(Math.log2(top));
  return (value) => `${(100 * Math.sqrt(Math.min(value / grown, 1))).toFixed(0)}%`;
}

function marks(reading, scale) {
  const { peak_rms: peak, recent_rms: recent, healthy_rms: baseline } = reading;
  const parts = [["peak", peak], ["recent", recent ?? peak], ...levelsOf(reading), ["baseline", baseline]];
  return parts.map(([name, value]) => value != null && element("i", [], { class: name, style: `--at: ${scale(value)}` }));
}

function toneOf({ alarms = [], peak_rms: peak, sensor_faults: faults }) {
  if (alarms.includes("over_limit")) return "bad";
  if (alarms.includes("high")) return "warn";
  return peak == null || faults?.length ? "blind" : "idle";
}

export function amplitudeGauge(reading, cells) {
  return element("span", marks(reading, scaleOf(cells)), { class: "level", "data-tone": toneOf(reading), "aria-hidden": "true" });
}

// Two functions, which give the heading of a row of bars, and each can's bar.
export function bars(name, cells) {
  const scale = scaleOf(cells);
  const { unit } = cells[0];
  const level = ([word, value]) => element("small", `${word} ${inUnit(value, unit)}`, { class: word });
  const heading = () => [element("b", name), element("small", unit.label), ...levelsOf(cells[0]).map(level)];
  const bar = (reading) => {
    const { peak_rms: peak, drift, channel, key } = reading;
    const words = `Amplitude of ${channel}: ${peak == null ? "not measured" : amplitude(peak, unit)}${drift ? `. It is ${drift.words}.` : ""}`;
    return element("a", [
      element("span", [peak == null ? "–" : inUnit(peak, unit, rough), drift && element("b", drift.sign)]),
      element("span", marks(reading, scale), { class: "column" }),
    ], { class: drift?.alone ? "bar drifted" : "bar", href: `#${key}`, title: words, "aria-label": words, "data-tone": toneOf(reading) });
  };
  return { heading, bar };
}
