// Which engine and reading the page shows. The user's choice lives in the address, as a bookmark.

import { get, query } from "./api.js";
import { keyOf } from "./engines.js";
import { loudestOf } from "./findings.js";
import { STATES, stateOf, stateOfAlarm } from "./states.js";
import { byId, element, fill, shortened } from "./text.js";

const NOT_KEPT = { ...STATES.gone, meaning: "The daemon no longer holds the figures of that time." };
// Times of one update differ by this much at most, in the log and in an event.
const SAME_SECONDS = 0.05;

let event = { key: null, records: [] };

// Until the user chooses, the worst is shown, but it does not hop between things that are alike.
export function viewOf(engines, alarms, before) {
  const wanted = Object.fromEntries(new URLSearchParams(location.hash.slice(1)));
  const engine = engines.find(({ name }) => name === wanted.source) ?? worst(engines, ({ name }) => name === before?.engine.name);
  if (!engine) return null;
  const chosen = engine.readings.find(({ key }) => key === keyOf(wanted));
  const notable = [...engine.findings.map(({ reading }) => reading), ...engine.bands.map(({ lead }) => lead)];
  const live = chosen ?? worst(notable.filter(Boolean), ({ key }) => key === before?.live.key) ?? engine.outside[0];
  const at = (chosen && Number(wanted.at)) || null;
  const recorded = at && wanted.event ? recordsOf(wanted.event, live) : [];
  const reading = at ? asItWas(live, at, alarms, recorded) : live;
  const whole = at ? reading : engine.bands.find(({ name }) => name === live.mode)?.lead;

  const fresh = live.key !== before?.live.key;
  const names = engine.channels.map(({ name }) => name);
  const listening = pick("listening", names, shortened(names), fresh && (live.channel ?? loudestOf(reading)));
  // A number that has gone stale still has its history.
  const earlier = before?.engine.name === engine.name ? before.numbers : [];
  const numbers = [...new Set([...earlier, ...Object.keys(engine.operating_point)])];
  const against = pick("against", numbers, numbers);
  return { engine, live, reading, whole, at, listening, numbers, against, recorded: historyOf(recorded), key: `${live.key} ${at}` };
}

function worst(things, isCurrent) {
  const rank = Math.min(...things.map(({ state }) => state.rank));
  const alike = things.filter(({ state }) => state.rank === rank);
  return alike.find(isCurrent) ?? alike[0];
}

// Offers these names in a menu, and gives the one that is selected.
function pick(id, names, labels, preferred) {
  const menu = byId(id);
  const value = preferred || menu.value;
  fill(menu, names.map((name, index) => element("option", labels[index], { value: name })));
  if (menu.value !== value) menu.value = names.includes(value) ? value : names[0];
  return names.length ? menu.value : null;
}

function asItWas(live, at, alarms, recorded) {
  const { key, source, channel, mode, margin_per_second, band_now_hz } = live;
  const entry = alarms.find((each) => Math.abs(each.raised - at) < SAME_SECONDS && keyOf(each) === key);
  const record = entry?.estimate ?? recorded.find(({ time }) => time > at - SAME_SECONDS);
  const state = record ? stateOf(record) : entry ? stateOfAlarm(entry.alarm, mode) : NOT_KEPT;
  return { ...record, key, source, channel, mode, margin_per_second, band_now_hz, state };
}

// An event carries its own estimates, so it can be opened however old it is.
function recordsOf(name, { channel, mode }) {
  const key = query({ name, channel, mode });
  if (event.key !== key && mode != null) {
    const asked = (event = { key, records: [] });
    get("events/estimates", { name, channel, mode }).then((records) => (asked.records = records), () => {});
  }
  return event.key === key ? event.records : [];
}

function historyOf(records) {
  const column = (field) => [field, records.map((record) => record[field])];
  return Object.fromEntries(["time", "nu", "nu_low", "nu_high"].map(column));
}
