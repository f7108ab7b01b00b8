// The daemon's records, arranged as engines. Everything keeps the order of the configuration.
//
// A reading is a record with its settings and its state. That of a whole engine has no `channel`,
// and that of a channel's spectrum outside every band has no `mode`.

import { query } from "./api.js";
import { findingsOf } from "./findings.js";
import { stateOf, worstFirst } from "./states.js";

export const keyOf = ({ source, channel, mode }) => query({ source, channel, mode });

export function assemble(sources, estimates, engineEstimates) {
  const wholes = engineEstimates.map((record) => ({ ...record, channel: null }));
  const records = new Map([...estimates, ...wholes].map((record) => [keyOf(record), record]));
  return sources.map((source) => engineOf(source, records));
}

// The same engines with every measurement gone, so that no old "Stable" stays on the screen.
export function forget(engines) {
  return engines.map(({ name, modes, channels, sample_rate_hz, findings, lastSeen = findings[0] }) => {
    const sensors = channels.map(({ name, angle_degrees }) => ({ name, angle_degrees }));
    return engineOf({ name, modes, channels: sensors, sample_rate_hz, operating_point: {}, lastSeen }, new Map());
  });
}

function engineOf(source, records) {
  const read = (settings) => {
    const key = keyOf({ ...settings, source: source.name });
    // A reload between two requests can leave settings without a record.
    const record = records.get(key) ?? { status: source.lastSeen ? "gone" : "warming_up" };
    const reading = { ...settings, ...record, source: source.name, running: source.running, key };
    return { ...reading, state: stateOf(reading) };
  };
  const bands = [...new Set(source.modes.map(({ mode }) => mode))].map((name) => {
    const settings = source.modes.filter(({ mode }) => mode === name);
    const cells = settings.map(read);
    return { name, cells, lead: cells.length > 1 ? read({ ...settings[0], channel: null }) : cells[0] };
  });
  const outside = source.channels.map((channel) => outsideOf(source, channel));
  const readings = [...bands.flatMap(({ lead, cells }) => [lead, ...cells]), ...outside];
  const engine = { ...source, bands, outside, readings };
  const findings = findingsOf(engine).sort(worstFirst);
  return { ...engine, findings, state: findings[0].state };
}

function outsideOf(source, { name, breakout, over_limit, ...figures }) {
  const alarms = [breakout && "breakout", over_limit && "over_limit"].filter(Boolean);
  const reading = { ...figures, source: source.name, channel: name, mode: null, alarms };
  const blind = figures.peak_rms == null && source.samples > 0 ? "no_signal" : "warming_up";
  const status = source.lastSeen ? "gone" : !source.up ? "stale" : breakout == null ? blind : "no_peak";
  const limit = { amplitude_limit_pascals: source.amplitude_limit_pascals };
  return { ...reading, ...limit, status, key: keyOf(reading), state: stateOf({ alarms, status }) };
}
