// What is wrong in one band, and which reading shows it. The banner, the card and the detail all take that reading.

import { loudestOf } from "./bars.js";
import { ALARMS, STATES } from "./states.js";

// These are told of any one channel. For the rest, the band's own estimate speaks.
export const OF_ANY_CHANNEL = [...ALARMS, "lost", "unknown_line"];
export const OF_AMPLITUDE = ["over_limit", "high"];
// That an unstable mode has no margin goes without saying.
export const IMPLIED_BY = { eroding: "unstable", high: "over_limit" };

// Worst first. `struck` are the channels that have the trouble.
export function troublesOf(lead, cells) {
  const has = (trouble) => ({ alarms = [], state }) => alarms.includes(trouble) || state.name === trouble;
  const troubles = OF_ANY_CHANNEL.filter((trouble) => [lead, ...cells].some(has(trouble)));
  return troubles.filter((trouble) => !troubles.includes(IMPLIED_BY[trouble])).map((trouble) => {
    const struck = cells.filter(has(trouble));
    return { state: STATES[trouble], struck, reading: witness(trouble, has(trouble)(lead) && lead, struck) };
  });
}

// An engine takes over the alarms of its channels, while its figures may be those of another can.
function witness(trouble, lead, struck) {
  if (OF_AMPLITUDE.includes(trouble)) return loudestOf(struck) ?? struck[0] ?? lead;
  const showing = struck.filter((cell) => !isHeld(cell, trouble));
  const alone = struck.length === 1 && showing.length === 1 && !struck[0].warnings?.includes("coupled");
  if (lead && !alone && (!isHeld(lead, trouble) || (!showing.length && struck.length !== 1))) return lead;
  return [...showing].sort((a, b) => (b.nu ?? 0) - (a.nu ?? 0))[0] ?? struck[0];
}

// Whether an alarm outlasts what raised it: it ends only once it has been measured clear for a while.
export function isHeld(reading, alarm) {
  const { regime, nu_high, margin_per_second: margin, peak_rms: peak } = reading;
  return {
    unstable: regime !== "unstable",
    eroding: !(nu_high != null && nu_high >= -margin),
    over_limit: !(peak > reading.amplitude_limit_pascals),
    high: !(peak > reading.amplitude_warning_pascals),
  }[alarm];
}
