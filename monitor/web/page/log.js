// The recent alarms and events of one engine, newest first. Each opens its mode at that time.

import { download, query } from "./api.js";
import { sign } from "./glance.js";
import { stateOfAlarm } from "./states.js";
import { byId, clock, element, figure, fill, listed } from "./text.js";

export function showLog(source, alarms, events) {
  const ours = (entry) => entry.source === source;
  const rows = [...episodes(alarms.filter(ours)).map(alarmRow), ...events.filter(ours).map(eventRow)];
  rows.sort((a, b) => b.time - a.time);
  byId("log").classList.toggle("empty", rows.length === 0);
  fill(byId("entries"), rows.map(({ row }) => row));
}

// One onset raises an alarm on many channels. Those that overlap in time make one row.
function episodes(alarms) {
  const all = [];
  for (const entry of [...alarms].sort((a, b) => a.raised - b.raised)) {
    const { mode, alarm, raised } = entry;
    const ended = entry.ended ?? Infinity;
    const open = all.find((each) => each.mode === mode && each.alarm === alarm && raised < each.ended);
    if (open) Object.assign(open, { ended: Math.max(open.ended, ended), entries: [...open.entries, entry] });
    else all.push({ mode, alarm, raised, ended, entries: [entry] });
  }
  return all;
}

function alarmRow({ mode, alarm, raised, ended, entries }) {
  const state = stateOfAlarm(alarm, mode);
  const channels = [...new Set(entries.map(({ channel }) => channel).filter((channel) => channel != null))];
  const where = channels.length > 2 ? `${channels.length} channels` : listed(channels) || "engine";
  const { source, channel, raised: at } = entries.find((entry) => entry.channel == null) ?? entries[0];
  const link = element("a", [
    element("time", clock(raised)),
    element("b", [sign(state), state.word]),
    element("span", `${mode ?? "outside"}, ${where}`),
  ], { href: `#${query({ source, channel, mode, at })}` });
  const lasting = ended === Infinity ? element("b", "now") : element("span", duration(ended - raised));
  return { time: raised, row: element("li", [link, lasting], { "data-tone": state.tone }) };
}

function eventRow({ source, name, time, size_bytes, crossings }) {
  const [{ channel, mode } = {}] = crossings;
  const link = element("a", [
    element("time", clock(time)),
    element("b", [sign({ sign: "●" }), "Recorded"]),
    element("span", listed([...new Set(crossings.map((each) => each.mode ?? "outside"))])),
  ], { href: `#${query({ source, channel, mode, at: time, event: name })}` });
  const button = element("button", `↓ ${figure(size_bytes / 1e6)} MB`, { value: name, title: name, "aria-label": `Download ${name}` });
  return { time, row: element("li", [link, button], { "data-tone": "idle" }) };
}

function duration(seconds) {
  if (seconds < 100) return `${seconds.toFixed(0)} s`;
  return seconds < 6000 ? `${(seconds / 60).toFixed(0)} min` : `${(seconds / 3600).toFixed(1)} h`;
}

byId("entries").addEventListener("click", async ({ target }) => {
  if (!target.matches("button")) return;
  const failure = await download(target.value).then(() => null, () => `${target.value} could not be downloaded.`);
  fill(byId("failure"), [failure]);
});
