// One reading in words and figures.

import { sign } from "./glance.js";
import { ALARMS, STATES } from "./states.js";
import { byId, clock, element, figure, fill, hertz, signed } from "./text.js";

const tenths = (value) => value.toFixed(1);

// Field, name, unit and format. A field that is unknown gets no row.
const FIGURES = [
  ["nu", "Growth ν", "1/s", signed],
  ["frequency_hz", "Frequency", "Hz", tenths],
  ["unwatched_frequency_hz", "Top peak", "Hz", tenths],
  ["unwatched_rms", "Its size", "Pa rms"],
  ["recent_rms", "Amplitude", "Pa rms"],
  ["peak_rms", "Highest", "Pa rms"],
  ["amplitude_limit_pascals", "Limit", "Pa rms"],
  ["amplitude_floor_pascals", "Floor", "Pa rms"],
  ["trigger_amplitude", "Trigger", "Pa"],
  ["tones_hz", "Tones out", "Hz", (tones) => tones.map(tenths).join(", ")],
  ["suggested_band_hz", "Watch it in", "Hz", (band) => band.map(hertz).join("–")],
  ["kappa", "Saturation κ", "1/(Pa² s)"],
  ["gamma", "Noise Γ", "Pa²/s³"],
  ["data_seconds", "Based on", "s of signal"],
];

const ON_A_LIMIT_CYCLE = "On a limit cycle, ν rests on the model of how the flame saturates. Trust its sign and the amplitude more than its size.";
const HELD = "An alarm ends only once it has been measured clear for a while.";
const BLIND = ["stale", "no_signal"];

// `at` is the time of a reading from the past. `words` has the daemon's advice and its rules.
export function showSummary(reading, at, words) {
  const { state, source, channel, mode, key } = reading;
  byId("summary").dataset.tone = state.tone;
  byId("past").hidden = !at;
  fill(byId("past"), at ? [`As it was at ${clock(at)}`, element("a", "Back to now", { href: `#${key}` })] : []);
  fill(byId("name"), [[source, channel ?? "whole engine", mode ?? "outside every band"].join(" · ")]);
  fill(byId("word"), [sign(state), state.word]);
  fill(byId("meaning"), [mode == null && state === STATES.quiet ? "Nothing is breaking out." : state.meaning]);
  fill(byId("figures"), FIGURES.flatMap((row) => figureRow(reading, row)));
  fill(byId("notes"), notes(reading, words).map(([title, text]) => element("li", [element("b", `${title}. `), text])));
}

function figureRow(reading, [field, name, unit, format = figure]) {
  const [value, low, high] = [reading[field], reading[`${field}_low`], reading[`${field}_high`]];
  if (value == null || value.length === 0) return [];
  const interval = low != null && high != null && `${format(low)} to ${format(high)}`;
  const shown = [`${format(value)} `, element("span", unit), field === "nu" && interval && element("small", interval)];
  return [element("dt", name), element("dd", shown, { title: interval && `95 % interval: ${interval}` })];
}

function notes(reading, { advice, rules }) {
  const { state, status, regime, nu, status_rule, regime_rule, alarms = [], warnings = [] } = reading;
  const outlasted =
    (state === STATES.unstable && regime !== "unstable") ||
    (state === STATES.eroding && (reading.nu_high ?? 0) < -reading.margin_per_second) ||
    (alarms.length > 0 && BLIND.includes(status));
  const titled = (name) => [name[0].toUpperCase() + name.slice(1).replaceAll("_", " "), advice[name]];
  const alsoRaised = ALARMS.filter((alarm) => alarms.includes(alarm) && alarm !== state.name && alarm !== "eroding");
  return [
    ...alsoRaised.map((alarm) => [STATES[alarm].word, "This alarm is raised too."]),
    outlasted && ["Held", HELD],
    nu == null && ["Why no ν", rules[status_rule]],
    regime !== "unknown" && !(nu == null && regime_rule === status_rule) && [`Regime ${regime}`, rules[regime_rule]],
    regime === "unstable" && nu != null && ["Model", ON_A_LIMIT_CYCLE],
    status && !["ok", "no_peak"].includes(status) && titled(status),
    ...warnings.map(titled),
  ].filter((note) => note && note[1]);
}
