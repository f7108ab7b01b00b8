// One reading in words and figures.

import { ALARMS, STATES } from "./states.js";
import { byId, clock, element, figure, fill, hertz, inUnit, sign, signed } from "./text.js";
import { IMPLIED_BY, isHeld } from "./troubles.js";

const tenths = (value) => value.toFixed(1);

// Field, name, unit and format. A field that is unknown gets no row. The model's own numbers stay in SI units.
function rowsOf({ calibrated, display_unit: unit }) {
  const size = (field, name, factor = 1) => [field, name, unit.label, (value) => inUnit(factor * value, unit)];
  const pressure = calibrated ? "Pa" : unit.pressure;
  return [
    ["nu", "Growth ν", "1/s", signed],
    ["frequency_hz", "Frequency", "Hz", tenths],
    ["unwatched_frequency_hz", "Top peak", "Hz", tenths],
    size("unwatched_rms", "Its size"),
    size("peak_rms", "Amplitude"),
    size("amplitude_warning_pascals", "Warning level"),
    size("amplitude_limit_pascals", "Limit"),
    size("amplitude_floor_pascals", "Floor"),
    size("trigger_amplitude", "Trigger", Math.SQRT1_2),
    ["amplitude_over_baseline", "On average", "times its baseline", tenths],
    ["tones_hz", "Tones out", "Hz", (tones) => tones.map(tenths).join(", ")],
    ["suggested_band_hz", "Watch it in", "Hz", (band) => band.map(hertz).join("–")],
    ["kappa", "Saturation κ", `1/(${pressure}² s)`],
    ["gamma", "Noise Γ", `${pressure}²/s³`],
    ["data_seconds", "Based on", "s of signal"],
  ];
}

const ON_A_LIMIT_CYCLE = "On a limit cycle, ν rests on the model of how the flame saturates. Trust its sign and the amplitude more than its size.";
const HELD = "This alarm was raised earlier. It stays until it has been measured clear for a while.";
const UNCALIBRATED = "Amplitudes are in the converter's own units. To see pressures, give each channel its pascals_per_unit.";

// `at` is the time of a reading from the past. `words` has the daemon's advice and its rules.
export function showSummary(engine, reading, at, words) {
  const { state, source, channel, mode, key } = reading;
  byId("summary").dataset.tone = state.tone;
  byId("past").hidden = !at;
  fill(byId("past"), at ? [`As it was at ${clock(at)}`, element("a", "Back to now", { href: `#${key}` })] : []);
  fill(byId("name"), [[source, channel ?? "whole engine", mode ?? "outside every band"].join(" · ")]);
  fill(byId("word"), [sign(state), state.word]);
  fill(byId("meaning"), [meaning(engine, reading, at)]);
  fill(byId("figures"), rowsOf(engine).flatMap((row) => figureRow(reading, row)));
  const all = [...notes(reading, words), !engine.calibrated && ["Not calibrated", UNCALIBRATED]].filter((note) => note && note[1]);
  fill(byId("notes"), all.map(([title, text]) => element("li", [element("b", `${title}. `), text])));
}

function meaning({ bands }, reading, at) {
  const { state, mode, channel } = reading;
  if (at && ALARMS.includes(state.name)) return "These were the figures when the alarm began.";
  if (mode == null && state === STATES.quiet) return "Nothing is breaking out.";
  const trouble = channel == null && bands.find(({ name }) => name === mode).troubles.find((each) => each.state === state);
  if (trouble?.reading?.channel != null) return `This is so on ${trouble.reading.channel}. The figures below are those of the whole engine.`;
  return isHeld(reading, state.name) ? HELD : state.meaning;
}

function figureRow(reading, [field, name, unit, format = figure]) {
  const [value, low, high] = [reading[field], reading[`${field}_low`], reading[`${field}_high`]];
  if (value == null || value.length === 0) return [];
  const interval = low != null && high != null && `${format(low)} to ${format(high)}`;
  const shown = [`${format(value)} `, element("span", unit), field === "nu" && interval && element("small", interval)];
  return [element("dt", name), element("dd", shown, { title: interval && `95 % interval: ${interval}` })];
}

function notes(reading, { advice, rules, checks }) {
  const { state, status, regime, nu, status_rule, regime_rule, drift, alarms = [], warnings = [], sensor_faults: faults = [] } = reading;
  const title = (name) => name[0].toUpperCase() + name.slice(1).replaceAll("_", " ");
  const titled = (name) => [title(name), advice[name]];
  const alsoRaised = ALARMS.filter((alarm) => alarms.includes(alarm) && alarm !== state.name && !alarms.includes(IMPLIED_BY[alarm]));
  const first = [
    ...faults.map((fault) => [`Sensor fault: ${fault.replaceAll("_", " ")}`, checks[fault]]),
    ...alsoRaised.map((alarm) => [STATES[alarm].word, "This alarm is raised too."]),
  ];
  if (faults.length || state === STATES.out) return first;
  // Where a warning withholds ν, its own advice says it all.
  const isExplained = warnings.includes(status_rule);
  return [
    ...first,
    drift?.alone && ["Drift", `This can is ${drift.words}. If that lasts, check its sensor, fuel nozzle and liner.`],
    nu == null && !isExplained && ["Why no ν", rules[status_rule]],
    regime !== "unknown" && !(nu == null && regime_rule === status_rule) && [`Regime ${regime}`, rules[regime_rule]],
    regime === "unstable" && nu != null && ["Model", ON_A_LIMIT_CYCLE],
    status && !isExplained && !["ok", "no_peak"].includes(status) && titled(status),
    // A mode in alarm is bound to differ from its baseline, and must not be learnt as healthy.
    ...warnings.filter((warning) => warning !== "baseline_mismatch" || !alarms.length).map(titled),
  ];
}
