// The journal of one engine, newest first. An alarm or an event opens its mode at that time.

import { query } from "./api.js";
import { episodesOf } from "./episodes.js";
import { STATES } from "./states.js";
import { amplitude, byId, clock, duration, element, fill, listed, rough, sign } from "./text.js";

const MOST_ROWS = 200;
const plain = (sign, word) => ({ sign, word, tone: "idle" });
const KINDS = {
  sensor_fault: STATES.faulty,
  stop: STATES.stopped,
  stop_contradicted: STATES.contradicted,
  blind: { ...STATES.stale, word: "Blind" },
  start: plain("·", "Monitor started"),
  reload: plain("·", "Settings reloaded"),
  acknowledgement: plain("✓", "Acknowledged"),
  recording: plain("●", "Recording"),
};

export function showLog({ name, display_unit: unit, history_fault: fault }, journal, events) {
  const entries = journal.filter(({ source }) => [name, null].includes(source));
  const own = events.filter(({ source }) => source === name);
  const noteOf = (event) => entries.find((entry) => entry.kind === "recording" && entry.event === event.name)?.note;
  const isWritten = ({ kind, event }) => kind === "recording" && own.some((each) => each.name === event);
  const rows = [
    ...episodesOf(entries.filter(({ kind }) => kind === "alarm")).map((episode) => alarmRow(episode, unit)),
    ...entries.filter((entry) => entry.kind !== "alarm" && !isWritten(entry)).map(otherRow),
    ...own.map((event) => eventRow(event, noteOf(event))),
  ].sort((a, b) => b.time - a.time);
  byId("log").classList.toggle("empty", rows.length === 0);
  fill(byId("forgetful"), [fault]);
  fill(byId("entries"), rows.slice(0, MOST_ROWS).map(row));
}

function row({ time, state, words, href, ends }) {
  const parts = [element("time", clock(time)), element("span", [element("b", [sign(state), state.word]), words && ` ${words}`])];
  return element("li", [element(href ? "a" : "div", parts, { href }), ...ends], { "data-tone": state.tone });
}

export function whereOf({ mode, entries }) {
  const channels = [...new Set(entries.map(({ channel }) => channel).filter((channel) => channel != null))];
  const where = channels.length > 2 ? `${channels.length} channels` : listed(channels) || "the engine";
  return `${mode == null ? "the whole signal" : `mode ${mode}`} on ${where}`;
}

// An alarm on one channel opens that channel. Any other opens the engine, if the engine had it.
export function addressOf({ entries }) {
  const channels = entries.filter(({ channel }) => channel != null);
  const { source, channel, mode, raised: at } = channels.length === 1 ? channels[0] : (entries.find((entry) => entry.channel == null) ?? entries[0]);
  return `#${query({ source, channel, mode, at })}`;
}

export function reportLink(name) {
  return element("a", "Report", { class: "file", href: `api/v1/events/report?${query({ name })}`, target: "_blank", "data-file": name.replace(/npz$/, "html") });
}

const lasting = (raised, ended) => (ended == null || ended === Infinity ? element("b", "now") : ended > raised && element("span", duration(ended - raised)));

function alarmRow(episode, unit) {
  const { state, raised, ended, peak } = episode;
  const words = `${whereOf(episode)}${peak == null ? "" : `, up to ${amplitude(peak, unit)}`}`;
  return { time: raised, state, words, href: addressOf(episode), ends: [lasting(raised, ended)] };
}

function otherRow({ kind, raised, ended, channel, fault, note, text }) {
  const words = fault ? `${channel}: ${fault.replaceAll("_", " ")}` : note ? `“${note}”` : !KINDS[kind] && text;
  return { time: raised, state: KINDS[kind] ?? plain("·", ""), words, ends: [lasting(raised, ended)] };
}

function eventRow({ source, name, time, size_bytes, crossings }, note) {
  const [{ channel, mode } = {}] = crossings;
  const modes = listed([...new Set(crossings.map((each) => each.mode ?? "outside"))]);
  const address = `api/v1/events/file?${query({ name })}`;
  const file = element("a", `↓ ${rough(size_bytes / 1e6)} MB`, { class: "file", href: address, "data-file": name, "aria-label": `Download ${name}` });
  const href = crossings.length > 0 && `#${query({ source, channel, mode, at: time, event: name })}`;
  return { time, state: plain("●", "Recorded"), words: note ? `“${note}”` : modes || "on request", href, ends: [reportLink(name), file] };
}
