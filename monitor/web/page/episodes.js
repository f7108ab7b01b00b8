// One onset raises an alarm on many channels. The entries that overlap in time make one episode.

import { stateOfAlarm } from "./states.js";

export function episodesOf(alarms) {
  const all = [];
  const latest = new Map();
  for (const entry of [...alarms].sort((a, b) => a.raised - b.raised)) {
    const { source, mode, alarm, raised } = entry;
    const key = JSON.stringify([source, mode, alarm]);
    if (!(raised < latest.get(key)?.ended)) {
      latest.set(key, { source, mode, raised, ended: -Infinity, entries: [], state: stateOfAlarm(alarm, mode) });
      all.push(latest.get(key));
    }
    const episode = latest.get(key);
    episode.entries.push(entry);
    episode.ended = Math.max(episode.ended, entry.ended ?? Infinity);
    episode.event ??= entry.event;
    if (entry.peak_rms != null) episode.peak = Math.max(episode.peak ?? 0, entry.peak_rms);
  }
  return all;
}
