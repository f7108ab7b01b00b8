// One mode in words and figures.

import { element, figure, fill, signed } from "./text.js";

// Field, name, unit and format. A field that is unknown gets no row.
const FIGURES = [
  ["nu", "Growth rate ν", "1/s", signed],
  ["kappa", "Saturation κ", "1/(Pa² s)"],
  ["gamma", "Noise Γ", "Pa²/s³"],
  ["frequency_hz", "Frequency", "Hz", (hertz) => hertz.toFixed(1)],
  ["recent_rms", "Amplitude", "Pa rms"],
  ["amplitude_limit_pascals", "Limit", "Pa rms"],
  ["trigger_amplitude", "Trigger", "Pa"],
  ["data_seconds", "Based on", "s of signal"],
];

export function showSummary(mode, advice) {
  document.getElementById("summary").dataset.tone = mode.tone;
  document.getElementById("name").textContent = mode.label;
  document.getElementById("word").textContent = mode.word;
  document.getElementById("reason").textContent = mode.reason;

  fill("figures", FIGURES.flatMap(([field, name, unit, format = figure]) => {
    const [value, low, high] = [mode[field], mode[`${field}_low`], mode[`${field}_high`]];
    if (value == null) return [];
    const interval = low == null || high == null ? [] : [element("small", `(${format(low)} to ${format(high)})`)];
    return [element("dt", name), element("dd", [`${format(value)} `, element("span", unit), ...interval])];
  }));

  const doubts = [mode.status, ...mode.warnings].filter((name) => name !== "ok" && name in advice);
  fill("advice", doubts.map((name) => {
    const title = name[0].toUpperCase() + name.slice(1).replaceAll("_", " ");
    return element("li", [element("b", `${title}. `), advice[name]]);
  }));
}
