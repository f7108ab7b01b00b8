// A word, a sign and a tone for each thing that the daemon can say. It alone raises alarms.

// Worst first. What cannot be seen ranks above all that is known to be well.
const TABLE = {
  unstable: ["bad", "▲", "Unstable", "The mode feeds itself. Move the operating point now."],
  breakout: ["bad", "▲", "Break-out", "Something outside every band is growing. Move the operating point now."],
  over_limit: ["bad", "◆", "Over limit", "The amplitude is over its limit. Move the operating point now."],
  high: ["warn", "◇", "High amplitude", "The amplitude is over its warning level. Hold or undo the last change of load or fuel."],
  eroding: ["warn", "!", "Low margin", "The damping is running out. Hold or undo the last change of load or fuel."],
  contradicted: ["warn", "?", "Not stopped", "The engine is said to be stopped, but a mode is alive. Growth-rate alarms are muted. Check the signal that says whether it runs."],
  lost: ["warn", "?", "Mode lost", ""],
  gone: ["blind", "?", "No data", "The daemon does not answer, so nothing is known."],
  stale: ["blind", "?", "No samples", ""],
  faulty: ["blind", "✕", "Sensor fault", "This sensor is left out of the engine's estimate. It returns by itself when it is well."],
  no_signal: ["blind", "?", "No signal", ""],
  failed: ["blind", "?", "Fit failed", "The monitor itself has a fault, so ν is not measured. Go by the amplitude."],
  wrong_rate: ["blind", "?", "Wrong rate", ""],
  late: ["blind", "?", "Behind", ""],
  unwatched: ["blind", "–", "Not watched", "Every sensor of this band is out of service."],
  unconfirmed: ["doubt", "~", "Unconfirmed", "The mode reads unstable, but no alarm is raised. Watch the amplitude."],
  unknown_line: ["doubt", "~", "Unknown line", "This is no alarm, but the mode cannot be called stable. Watch the amplitude."],
  marginal: ["doubt", "~", "Marginal", "The mode may be on either side of onset. Watch the amplitude."],
  bistable: ["doubt", "~", "Bistable", "The mode is damped, but a large disturbance could set it off."],
  noisy: ["blind", "?", "Too noisy", "This is no alarm, but the mode cannot be called stable. Tell maintenance."],
  unresolved: ["blind", "?", "Unresolved", ""],
  hum: ["blind", "?", "Steady tone", ""],
  warming_up: ["idle", "…", "Warming up", ""],
  settling: ["idle", "…", "Settling", "The mode is damped, but it is not yet known to be clear of the margin."],
  stable: ["good", "✓", "Stable", "The mode is damped, and clear of the margin."],
  faint: ["idle", "·", "Faint", "The mode is under its amplitude floor, so it raises no alarm."],
  quiet: ["idle", "·", "Quiet", "No resonance stands out here, which is normal."],
  stopped: ["idle", "■", "Stopped", "The engine is said to be stopped, so growth-rate alarms are muted."],
  // These are told beside an engine's state, and never in its place.
  out: ["blind", "–", "Out of service", "The settings take this sensor out of service, so nothing is measured here."],
  drift: ["doubt", "↕", "Drift", ""],
  mismatch: ["doubt", "~", "Baseline mismatch", ""],
};

export const STATES = Object.fromEntries(
  Object.entries(TABLE).map(([name, [tone, sign, word, meaning]], rank) => [name, { name, tone, sign, word, meaning, rank }]),
);

export const ALARMS = ["unstable", "breakout", "over_limit", "high", "eroding"];

export const worstFirst = (a, b) => a.state.rank - b.state.rank;

// Outside every band, the daemon calls a break-out `unstable`.
export function stateOfAlarm(alarm, mode) {
  return STATES[mode == null && alarm === "unstable" ? "breakout" : alarm];
}

export function stateOf(reading) {
  const { alarms = [], alarms_clear: clear = [], warnings = [], status, regime, bistable } = reading;
  const raised = ALARMS.find((alarm) => alarms.includes(alarm));
  if (raised) return STATES[raised];
  if (["gone", "stale"].includes(status)) return STATES[status];
  if (reading.in_service === false) return STATES.out;
  if (reading.sensor_faults?.length) return STATES.faulty;
  if (status === "no_signal") return STATES.no_signal;
  if (warnings.includes("fit_failed")) return STATES.failed;
  if (warnings.includes("mode_lost") && reading.running !== false) return STATES.lost;
  if (warnings.includes("unknown_line") && reading.running !== false) return STATES.unknown_line;
  if (status === "no_peak") return STATES.quiet;
  // Under its floor a mode's alarms are clear whatever its ν, so it must not be called stable.
  if ((reading.recent_rms ?? Infinity) < reading.amplitude_floor_pascals) return STATES.faint;
  if (reading.running === false) return reading.stop_contradicted ? STATES.contradicted : STATES.stopped;
  if (regime === "unstable") return STATES.unconfirmed;
  if (warnings.includes("too_noisy")) return STATES.noisy;
  if (regime === "marginal") return STATES.marginal;
  if (bistable) return STATES.bistable;
  if (regime === "stable" && clear.includes("eroding")) return STATES.stable;
  if (regime === "stable" && status === "ok") return STATES.settling;
  if (warnings.includes("steady_tone")) return STATES.hum;
  return status === "warming_up" ? STATES.warming_up : STATES.unresolved;
}
