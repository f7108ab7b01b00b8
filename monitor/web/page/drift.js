// Which cans have drifted from their baseline or from the other cans. This is a mark, and no alarm.

import { rough } from "./text.js";

// A window's rms scatters by about a tenth, and load moves all cans together.
const FROM_BASELINE = 2;
const FROM_OTHERS = 1.5;
// Without a baseline, a sensor near a node or on a long tube is quiet for good reason.
const LOUDER_THAN_OTHERS = 2;
const FEWEST_CANS = 3;

// The median of those values that are known, if they are enough to tell the odd one out.
export function usual(values) {
  const sorted = values.filter((value) => value > 0).sort((a, b) => a - b);
  return sorted.length < FEWEST_CANS ? null : (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2;
}

// The cells of one band, each with its `drift` if it has one.
export function withDrift(cells) {
  const sizeOf = (cell) => (cell.sensor_faults?.length || cell.running === false ? null : cell.healthy_rms ? cell.amplitude_over_baseline : cell.rms);
  const middle = usual(cells.map(sizeOf));
  return cells.map((cell) => ({ ...cell, drift: sizeOf(cell) > 0 && driftOf(sizeOf(cell), middle, cell.healthy_rms) }));
}

function driftOf(size, middle, hasBaseline) {
  const beyond = (ratio, bound) => ratio >= bound || ratio <= 1 / bound;
  const drift = (ratio, alone, words) => ({ ratio, alone, words, sign: ratio > 1 ? "↑" : "↓" });
  const times = (ratio) => `${rough(ratio)} times`;
  const share = middle ? size / middle : 1;
  if (!hasBaseline) return share >= LOUDER_THAN_OTHERS && drift(share, true, `${times(share)} as loud as the other cans`);
  if (beyond(share, FROM_OTHERS)) return drift(share, true, `at ${times(size)} its baseline, while the median can is at ${rough(middle)}`);
  return beyond(size, FROM_BASELINE) && drift(size, false, `at ${times(size)} its baseline`);
}
