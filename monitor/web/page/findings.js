// What there is to say of an engine in one line: each finding is a state, and where it holds.

import { loudestOf } from "./bars.js";
import { STATES } from "./states.js";
import { amplitude, clock, hertz, listed, signed } from "./text.js";
import { OF_AMPLITUDE, OF_ANY_CHANNEL, isHeld } from "./troubles.js";

// The daemon calls a source down after this long, so an older estimate is no better than none.
const LATE_SECONDS = 5;
const CLEARLY_LOUDER = 1.2;
const OF_SENSORS = ["faulty", "no_signal", "out"];
const ADVICE = {
  failed: " Go by the amplitude, and read the daemon's log.",
  noisy: " Tell maintenance.",
  unknown_line: " It may be a machine's tone or a limit cycle. Learn a baseline if the engine is healthy.",
};

export function findingsOf(engine) {
  const { bands, outside, lastSeen, up, running } = engine;
  if (lastSeen) {
    return [finding("gone", `The daemon does not answer. At ${clock(lastSeen.at)} it said: ${lastSeen.state.word}.`)];
  }
  return [
    ...bands.flatMap(ofTroubles),
    ...ofOutside(outside),
    ...(up ? [...ofSource(engine), ...ofSensors(engine)] : [finding("stale", "Check the producer and the network.")]),
    ...(up && running !== false ? [...ofBands(bands), ...ofBaseline(bands)] : []),
  ].filter(Boolean);
}

function finding(name, where, reading) {
  return { state: STATES[name], where, reading, at: Date.now() / 1000 };
}

function ofSource({ sample_rate_mismatch, lag_seconds, running, stop_contradicted, bands }) {
  const alive = loudestOf(bands.map(({ lead }) => lead).filter(({ state }) => state === STATES.contradicted));
  return [
    sample_rate_mismatch && finding("wrong_rate", "The samples do not come at the configured rate."),
    lag_seconds > LATE_SECONDS && finding("late", `The estimates are ${lag_seconds.toFixed(0)} s old.`),
    stop_contradicted && finding("contradicted", "The operating point says that the engine is stopped, but a mode is alive.", alive),
    running === false && !stop_contradicted && finding("stopped", "The operating point says that the engine is not running."),
  ];
}

function ofSensors({ bands, outside, checks }) {
  // A sensor is shown in the band that matters most, which is the least damped.
  const damping = ({ lead }) => -(lead.nu ?? -Number.MAX_VALUE);
  const cells = [...[...bands].sort((a, b) => damping(a) - damping(b)).flatMap((band) => band.cells), ...outside];
  const dead = cells.filter((cell) => cell.mode != null && cell.status === "no_signal" && cell.in_service !== false && !cell.sensor_faults?.length);
  const out = cells.filter(({ in_service }) => in_service === false);
  const faults = new Set(cells.map((cell) => cell.sensor_faults?.[0]).filter(Boolean));
  return [
    ...[...faults].map((fault) => {
      const struck = cells.filter((cell) => cell.sensor_faults?.[0] === fault);
      return finding("faulty", `${names(struck)}. ${checks[fault] ?? ""}`, struck[0]);
    }),
    dead.length > 0 && finding("no_signal", `Check the sensor and cable of ${names(dead)}.`, dead[0]),
    out.length > 0 && finding("out", `${names(out)}.`),
  ];
}

function ofTroubles({ lead, cells, troubles }) {
  const measured = cells.filter(({ state }) => !OF_SENSORS.includes(state.name));
  return troubles.map(({ state: { name }, struck, reading }) => {
    // The cans of a coupled mode raise its alarm one after another, but it is the engine's.
    const isShared = reading.channel == null && struck.some(({ warnings }) => warnings?.includes("coupled"));
    const whole = cells.length > 1 && (isShared || !struck.length || (struck.length > 1 && measured.every((cell) => struck.includes(cell))));
    const loudest = reading.channel ?? standoutOf(lead);
    const where = whole ? `in the whole engine${loudest ? `, ${reading.channel ? "worst" : "loudest"} on ${loudest}` : ""}` : `on ${names([reading, ...struck])}`;
    if (isHeld(reading, name)) return finding(name, `${named(reading)}, ${where}. The alarm stays until it is measured clear.`, reading);
    return finding(name, `${described(reading, name)}, ${where}.${ADVICE[name] ?? ""}`, reading);
  });
}

function ofOutside(outside) {
  return ["breakout", "over_limit"].flatMap((alarm) => {
    const struck = outside.filter(({ alarms }) => alarms.includes(alarm));
    if (!struck.length) return [];
    const frequency = struck[0].unwatched_frequency_hz;
    const what = alarm === "breakout" ? `Outside every band${frequency ? `, at ${hertz(frequency)} Hz` : ""}` : "The whole signal";
    return [finding(alarm, `${what}, on ${names(struck)}.`, struck[0])];
  });
}

function ofBands(bands) {
  if (!bands.length) return [finding("quiet", "No band is watched on this source.")];
  const stateOf = ({ face, cells }) => {
    if (cells.every(({ state }) => state === STATES.out)) return "unwatched";
    // Waiting does not help an engine that one noisy sensor keeps from its all-clear.
    return face.state === STATES.settling && cells.some(({ state }) => state === STATES.noisy) ? "noisy" : face.state.name;
  };
  const states = new Set(bands.map(stateOf));
  const isTold = (name) => OF_ANY_CHANNEL.includes(name) || (OF_SENSORS.includes(name) && bands.some(({ cells }) => cells.some(({ state }) => state.name === name)));
  return [...states].filter((name) => !isTold(name)).map((name) => {
    const alike = bands.filter((band) => stateOf(band) === name).map(({ face }) => face);
    if (name === "quiet" && states.size === 1) return finding(name, "No band has a peak, so no ν is measured.", alike[0]);
    if (name !== "stable") return finding(name, `${bandsNamed(alike)}.${ADVICE[name] ?? ""}`, alike[0]);
    const [least] = alike.sort((a, b) => (b.nu ?? -Number.MAX_VALUE) - (a.nu ?? -Number.MAX_VALUE));
    return finding(name, `${described(least, name)}${alike.length > 1 ? ", is the least damped" : ""}.`, least);
  });
}

// A band with an alarm is bound to differ from its baseline, so nothing more is said of it.
function ofBaseline(bands) {
  const cells = bands.filter(({ troubles }) => !troubles.length).flatMap((band) => band.cells);
  const size = ({ drift }) => 100 * drift.alone + Math.abs(Math.log(drift.ratio));
  const [far, ...others] = cells.filter(({ drift }) => drift).sort((a, b) => size(b) - size(a));
  const more = new Set(others.map(({ channel }) => channel).filter((channel) => channel !== far.channel)).size;
  const unlike = cells.filter(({ warnings }) => warnings?.includes("baseline_mismatch"));
  return [
    far && finding("drift", `In band ${far.mode}, ${far.channel} is ${far.drift.words}.${more ? ` ${more} more ${more > 1 ? "have" : "has"} drifted.` : ""}`),
    unlike.length > 0 && finding("mismatch", `${bandsNamed(unlike)}, on ${names(unlike)}. Check the sensors and the load.`),
  ];
}

const named = ({ mode, frequency_hz }) => `Mode ${mode}${frequency_hz == null ? "" : ` at ${hertz(frequency_hz)} Hz`}`;
const names = (readings) => listed([...new Set(readings.map(({ channel }) => channel).filter((channel) => channel != null))]);

function bandsNamed(readings) {
  const modes = [...new Set(readings.map(({ mode }) => mode))];
  return `${modes.length > 1 ? "Bands" : "Band"} ${listed(modes)}`;
}

function described(reading, state) {
  const { nu, peak_rms, unit } = reading;
  const size = OF_AMPLITUDE.includes(state) ? amplitude(peak_rms, unit) : nu != null && state !== "unknown_line" && `ν = ${signed(nu)} 1/s`;
  return `${named(reading)}${size ? `, ${size}` : ""}`;
}

// The loudest channel, if it is clearly louder than all the others. Among equals the name would flicker.
export function standoutOf({ shape = [] }) {
  const [first, second] = [...shape].sort((a, b) => b.magnitude - a.magnitude);
  return first?.magnitude >= CLEARLY_LOUDER * second?.magnitude ? first.channel : null;
}

// The channel that is loudest in the mode's shape.
export function antinodeOf({ shape }) {
  return shape?.length ? shape.reduce((a, b) => (b.magnitude > a.magnitude ? b : a)).channel : null;
}
