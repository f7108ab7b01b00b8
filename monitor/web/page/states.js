// A word, a sign and a tone for each thing that the daemon can say. It alone raises alarms.

// Worst first. What cannot be seen ranks above all that is known to be well.
const TABLE = {
  unstable: ["bad", "▲", "Unstable", "The mode feeds itself. Move the operating point now."],
  breakout: ["bad", "▲", "Break-out", "Something outside every band is growing. Move the operating point now."],
  over_limit: ["bad", "◆", "Over limit", "The amplitude is over its limit. Move the operating point now."],
  eroding: ["warn", "!", "Low margin", "The damping is running out. Hold or undo the last change of load or fuel."],
  lost: ["warn", "?", "Mode lost", ""],
  gone: ["blind", "?", "No data", "The daemon does not answer, so nothing is known."],
  stale: ["blind", "?", "No samples", ""],
  no_signal: ["blind", "?", "No signal", ""],
  wrong_rate: ["blind", "?", "Wrong rate", ""],
  late: ["blind", "?", "Behind", ""],
  unconfirmed: ["doubt", "~", "Unconfirmed", "The mode reads unstable, but no alarm is raised. Watch the amplitude."],
  marginal: ["doubt", "~", "Marginal", "The mode may be on either side of onset. Watch the amplitude."],
  bistable: ["doubt", "~", "Bistable", "The mode is damped, but a large disturbance could set it off."],
  unresolved: ["blind", "?", "Unresolved", ""],
  hum: ["blind", "?", "Steady tone", ""],
  warming_up: ["idle", "…", "Warming up", ""],
  settling: ["idle", "…", "Settling", "The mode is damped, but it is not yet known to be clear of the margin."],
  stable: ["good", "✓", "Stable", "The mode is damped, and clear of the margin."],
  faint: ["idle", "·", "Faint", "The mode is under its amplitude floor, so it raises no alarm."],
  quiet: ["idle", "·", "Quiet", "No resonance stands out here, which is normal."],
  stopped: ["idle", "■", "Stopped", ""],
};

export const STATES = Object.fromEntries(
  Object.entries(TABLE).map(([name, [tone, sign, word, meaning]], rank) => [name, { name, tone, sign, word, meaning, rank }]),
);

export const ALARMS = ["unstable", "breakout", "over_limit", "eroding"];

export const worstFirst = (a, b) => a.state.rank - b.state.rank;

// Outside every band, the daemon calls a break-out `unstable`.
export function stateOfAlarm(alarm, mode) {
  return STATES[mode == null && alarm === "unstable" ? "breakout" : alarm];
}

export function stateOf(reading) {
  const { alarms = [], alarms_clear: clear = [], warnings = [], status, regime, bistable } = reading;
  const raised = ALARMS.find((alarm) => alarms.includes(alarm));
  if (raised) return STATES[raised];
  if (["gone", "stale", "no_signal"].includes(status)) return STATES[status];
  if (warnings.includes("mode_lost") && reading.running !== false) return STATES.lost;
  if (status === "no_peak") return STATES.quiet;
  // Under its floor a mode's alarms are clear whatever its ν, so it must not be called stable.
  if ((reading.recent_rms ?? Infinity) < reading.amplitude_floor_pascals) return STATES.faint;
  if (regime === "unstable") return STATES.unconfirmed;
  if (regime === "marginal") return STATES.marginal;
  if (bistable) return STATES.bistable;
  if (regime === "stable" && clear.includes("eroding")) return STATES.stable;
  if (regime === "stable" && status === "ok") return STATES.settling;
  if (warnings.includes("steady_tone")) return STATES.hum;
  return status === "warming_up" ? STATES.warming_up : STATES.unresolved;
}
