// What there is to say of an engine in one line: each finding is a state, and where it holds.

import { ALARMS, STATES } from "./states.js";
import { clock, figure, hertz, listed, signed } from "./text.js";

// The daemon calls a source down after this long, so an older estimate is no better than none.
const LATE_SECONDS = 5;

// These are told of any one channel. For the rest, the band's own estimate speaks.
const OF_ANY_CHANNEL = [...ALARMS, "lost"];

export function findingsOf(engine) {
  const { bands, outside, lastSeen } = engine;
  if (lastSeen) {
    return [finding("gone", `The daemon does not answer. At ${clock(lastSeen.at)} it said: ${lastSeen.state.word}.`)];
  }
  const all = [...ofSource(engine), ...bands.flatMap(troublesOf), ...ofOutside(outside)];
  return [...all, ...(engine.up && engine.running !== false ? ofBands(bands) : [])];
}

function finding(name, where, reading) {
  return { state: STATES[name], where, reading, at: Date.now() / 1000 };
}

function ofSource({ up, sample_rate_mismatch, lag_seconds, running, bands }) {
  if (!up) return [finding("stale", "Check the producer and the network.")];
  const dead = bands.flatMap(({ cells }) => cells.filter(({ status }) => status === "no_signal"));
  return [
    dead.length > 0 && finding("no_signal", `Check the sensor and cable of ${listed([...new Set(dead.map((cell) => cell.channel))])}.`),
    sample_rate_mismatch && finding("wrong_rate", "The samples do not come at the configured rate."),
    lag_seconds > LATE_SECONDS && finding("late", `The estimates are ${lag_seconds.toFixed(0)} s old.`),
    running === false && finding("stopped", "The operating point says that the engine is not running."),
  ].filter(Boolean);
}

function troublesOf({ lead, cells }) {
  const has = (trouble) => ({ alarms = [], state }) => alarms.includes(trouble) || state.name === trouble;
  const troubles = OF_ANY_CHANNEL.filter((trouble) => [lead, ...cells].some(has(trouble)));
  // That an unstable mode has no margin goes without saying.
  return troubles.filter((trouble) => trouble !== "eroding" || !troubles.includes("unstable")).map((trouble) => {
    const struck = cells.filter(has(trouble));
    const reading = has(trouble)(lead) ? lead : struck[0];
    const whole = cells.length > 1 && [0, cells.length].includes(struck.length);
    return finding(trouble, `${described(reading, trouble)}, ${whole ? everywhere(lead) : on(struck)}.`, reading);
  });
}

function ofOutside(outside) {
  return ["breakout", "over_limit"].flatMap((alarm) => {
    const struck = outside.filter(({ alarms }) => alarms.includes(alarm));
    if (!struck.length) return [];
    const frequency = struck[0].unwatched_frequency_hz;
    const what = alarm === "breakout" ? `Outside every band${frequency ? `, at ${hertz(frequency)} Hz` : ""}` : "The whole signal";
    return [finding(alarm, `${what}, ${on(struck)}.`, struck[0])];
  });
}

function ofBands(bands) {
  if (!bands.length) return [finding("quiet", "No band is watched on this source.")];
  const leads = bands.map(({ lead }) => lead);
  const states = new Set(leads.map(({ state }) => state.name));
  const untold = [...states].filter((name) => ![...OF_ANY_CHANNEL, "no_signal"].includes(name));
  return untold.map((name) => {
    const alike = leads.filter(({ state }) => state.name === name);
    const names = `${alike.length > 1 ? "Bands" : "Band"} ${listed(alike.map(({ mode }) => mode))}`;
    if (name === "quiet" && states.size === 1) return finding(name, "No band has a peak, so no ν is measured.", alike[0]);
    if (name !== "stable") return finding(name, `${names}.`, alike[0]);
    const [least] = alike.sort((a, b) => (b.nu ?? -Number.MAX_VALUE) - (a.nu ?? -Number.MAX_VALUE));
    return finding(name, `${described(least, name)}${alike.length > 1 ? ", is the least damped" : ""}.`, least);
  });
}

function described({ mode, frequency_hz, nu, peak_rms }, state) {
  const size = state === "over_limit" ? peak_rms != null && `${figure(peak_rms)} Pa rms` : nu != null && `ν = ${signed(nu)} 1/s`;
  return `Mode ${mode}${frequency_hz == null ? "" : ` at ${hertz(frequency_hz)} Hz`}${size ? `, ${size}` : ""}`;
}

const on = (readings) => `on ${listed(readings.map(({ channel }) => channel))}`;

function everywhere(lead) {
  const loudest = loudestOf(lead);
  return `in the whole engine${loudest ? `, loudest on ${loudest}` : ""}`;
}

export function loudestOf({ shape }) {
  return shape?.length ? shape.reduce((a, b) => (b.magnitude > a.magnitude ? b : a)).channel : null;
}
