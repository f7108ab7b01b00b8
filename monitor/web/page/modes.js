// What each mode amounts to, in a word. The tests are those of the shipped alert rules.

// Worst first. A mode that cannot be seen ranks above one that is known to be well.
const VERDICTS = {
  unstable: ["bad", "Unstable", "The mode feeds itself. Move the operating point now."],
  loud: ["bad", "Over limit", "The amplitude is over its limit. Move the operating point now."],
  eroding: ["warn", "Low margin", "The damping is running out. Hold or undo the last change of load or fuel."],
  marginal: ["warn", "Marginal", "The mode may be on either side of onset. Watch the amplitude."],
  bistable: ["warn", "Bistable", "The mode is damped, but a large disturbance could set it off."],
  gone: ["none", "No data", "The daemon does not answer, so nothing is known of this mode."],
  stale: ["none", "No samples", ""],
  no_signal: ["none", "No signal", ""],
  no_peak: ["none", "No peak", ""],
  unresolved: ["none", "Unresolved", ""],
  warming_up: ["none", "Warming up", ""],
  settling: ["none", "Settling", "The interval reaches the margin, and narrows as the window fills."],
  hum: ["none", "Steady tone", ""],
  faint: ["none", "Faint", "The mode is under its amplitude floor, so it raises no alert."],
  stable: ["good", "Stable", "The mode is damped."],
};
const ORDER = Object.keys(VERDICTS);

function judge(mode) {
  const { regime, status, recent_rms: rms, amplitude_limit_pascals: limit } = mode;
  const concern = concernOf(mode);
  const faint = rms !== null && rms < mode.amplitude_floor_pascals;
  if (regime === "unstable" && !faint) return "unstable";
  if (limit !== null && rms > limit) return "loud";
  if (mode.warnings.includes("steady_tone")) return "hum";
  if (concern) return faint ? "faint" : concern;
  if (regime === "stable") return "stable";
  return status === "ok" ? "unresolved" : status;
}

function concernOf({ nu_low: low, nu_high: high, margin_per_second: margin, ...mode }) {
  if (mode.regime === "unstable") return "unstable";
  if (high !== null && high > -margin) {
    const filled = Math.min(mode.data_seconds / mode.window_seconds, 1);
    return low + (high - low) * filled ** 2 > -margin ? "eroding" : "settling";
  }
  if (mode.regime === "marginal") return "marginal";
  return mode.bistable ? "bistable" : null;
}

function described(mode, verdict) {
  const [tone, word, reason] = VERDICTS[verdict];
  return { ...mode, verdict, tone, word, reason, rank: ORDER.indexOf(verdict) };
}

function keyOf(source, { channel, mode }) {
  return String(new URLSearchParams({ source, channel, mode }));
}

// Each estimate joined with its settings and its verdict, worst first.
export function assess(estimates, sources) {
  const settings = new Map();
  for (const { name, modes, window_seconds, update_seconds } of sources) {
    for (const mode of modes) {
      const key = keyOf(name, mode);
      const label = [...(sources.length > 1 ? [name] : []), mode.channel, mode.mode].join(" · ");
      settings.set(key, { ...mode, key, label, window_seconds, update_seconds });
    }
  }
  // A reload between the two requests can leave an estimate without settings.
  const modes = estimates
    .map((estimate) => ({ ...settings.get(keyOf(estimate.source, estimate)), ...estimate }))
    .filter((mode) => mode.key)
    .map((mode) => described(mode, judge(mode)));
  const excess = (mode) => (mode.nu_high ?? -Number.MAX_VALUE) + mode.margin_per_second;
  return modes.sort((a, b) => a.rank - b.rank || excess(b) - excess(a));
}

// The same modes with every measurement gone, so that no old "stable" stays on the screen.
export function forget(modes) {
  return modes.map(({ key, label, band_hz, margin_per_second }) =>
    described({ key, label, band_hz, margin_per_second, warnings: [] }, "gone"),
  );
}
