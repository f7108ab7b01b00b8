// The daemon's records, arranged as engines. Everything keeps the order of the configuration.
//
// A reading is a record with its settings and its state. That of a whole engine has no `channel`,
// and that of a channel's spectrum outside every band has no `mode`.

import { query } from "./api.js";
import { loudestOf } from "./bars.js";
import { withDrift } from "./drift.js";
import { findingsOf } from "./findings.js";
import { stateOf, worstFirst } from "./states.js";
import { troublesOf } from "./troubles.js";

export const keyOf = ({ source, channel, mode }) => query({ source, channel, mode });

// `checks` says what to check for each fault of a sensor.
export function assemble(sources, estimates, engineEstimates, checks) {
  const wholes = engineEstimates.map((record) => ({ ...record, channel: null }));
  const records = new Map([...estimates, ...wholes].map((record) => [keyOf(record), record]));
  return sources.map((source) => engineOf({ ...source, checks }, records));
}

// The same engines with every measurement gone, so that no old "Stable" stays on the screen.
export function forget(engines) {
  return engines.map(({ name, modes, channels, sample_rate_hz, display_unit, calibrated, can_acknowledge, findings, lastSeen = findings[0] }) => {
    const sensors = channels.map(({ name, angle_degrees }) => ({ name, angle_degrees }));
    const settings = { name, modes, sample_rate_hz, display_unit, calibrated, can_acknowledge };
    return engineOf({ ...settings, channels: sensors, operating_point: {}, lastSeen }, new Map());
  });
}

// A band's `lead` is the engine's reading, and its `face` the reading that shows its worst trouble.
function engineOf(source, records) {
  const { running, stop_contradicted, display_unit: unit } = source;
  const read = (settings) => {
    const key = keyOf({ ...settings, source: source.name });
    // A reload between two requests can leave settings without a record.
    const record = records.get(key) ?? { status: source.lastSeen ? "gone" : "warming_up" };
    const { in_service } = source.channels.find(({ name }) => name === settings.channel) ?? settings;
    const reading = { ...settings, ...record, source: source.name, running, stop_contradicted, in_service, unit, key };
    return { ...reading, state: stateOf(reading) };
  };
  const bands = [...new Set(source.modes.map(({ mode }) => mode))].map((name) => {
    const settings = source.modes.filter(({ mode }) => mode === name);
    const cells = withDrift(settings.map(read));
    // The levels are held against each can, so the engine's amplitude is that of its loudest can.
    const shared = { ...settings[0], channel: null, healthy_rms: null, in_service: cells.some(({ in_service }) => in_service !== false) };
    const whole = () => ({ ...read(shared), peak_rms: loudestOf(cells)?.peak_rms });
    const lead = cells.length > 1 ? whole() : cells[0];
    const troubles = troublesOf(lead, cells);
    return { name, cells, lead, troubles, face: troubles[0]?.reading ?? lead };
  });
  const outside = source.channels.map((channel) => outsideOf(source, channel));
  const readings = [...bands.flatMap(({ lead, cells }) => [lead, ...cells]), ...outside];
  const engine = { ...source, bands, outside, readings };
  const findings = findingsOf(engine).sort(worstFirst);
  return { ...engine, findings, state: findings[0].state };
}

function outsideOf(source, { name, breakout, over_limit, ...figures }) {
  const alarms = [breakout && "breakout", over_limit && "over_limit"].filter(Boolean);
  const blind = figures.peak_rms == null && source.samples > 0 ? "no_signal" : "warming_up";
  const status = source.lastSeen ? "gone" : !source.up ? "stale" : breakout == null ? blind : "no_peak";
  const settings = { amplitude_limit_pascals: source.amplitude_limit_pascals, unit: source.display_unit };
  const reading = { ...figures, ...settings, source: source.name, channel: name, mode: null, alarms, status };
  return { ...reading, key: keyOf(reading), state: stateOf(reading) };
}
