// Which engine and reading the page shows. The user's choice lives in the address, as a bookmark.

import { get, query } from "./api.js";
import { keyOf } from "./engines.js";
import { antinodeOf, standoutOf } from "./findings.js";
import { STATES, stateOf, stateOfAlarm } from "./states.js";
import { byId, element, fill, shortened } from "./text.js";

const NOT_KEPT = { ...STATES.gone, meaning: "The daemon no longer holds the figures of that time." };
// Times of one update differ by this much at most, in the log and in an event.
const SAME_SECONDS = 0.05;
const RANGES = { 600: "10 min", 3600: "1 h", 21600: "6 h", 86400: "24 h", 604800: "7 days", 2592000: "30 days" };

const asked = new Map();

// Until the user chooses, the worst is shown, but it does not hop between things that are alike.
export function viewOf(engines, before) {
  const wanted = Object.fromEntries(new URLSearchParams(location.hash.slice(1)));
  const engine = engines.find(({ name }) => name === wanted.source) ?? worst(engines, ({ name }) => name === before?.engine.name);
  if (!engine) return null;
  const chosen = engine.readings.find(({ key }) => key === keyOf(wanted));
  const notable = [engine.findings[0].reading, ...(engine.findings[0].reading ? [] : engine.bands.map(({ face }) => face))];
  const live = chosen ?? worst(notable.filter(Boolean), ({ key }) => key === before?.live.key) ?? engine.outside[0];
  const { source, channel, mode } = live;
  const at = (chosen && Number(wanted.at)) || null;
  // An event carries its own estimates, so it can be opened however old it is.
  const recorded = at && wanted.event && mode != null ? once("events/estimates", { name: wanted.event, channel, mode }) : [];
  const reading = at ? asItWas(live, at, once("alarms", { source, start: at - 1, end: at + 1 }), recorded) : live;
  const band = engine.bands.find(({ name }) => name === mode);
  const whole = at ? reading : band?.lead;

  // The spectrum follows the can that the words name, until the user picks another from its menu.
  const fresh = live.key !== before?.live.key;
  const picked = !fresh && (before.picked || byId("listening").value !== before.listening);
  const names = engine.channels.map(({ name }) => name);
  const listening = pick("listening", names, shortened(names), !picked && (channel ?? telling(reading, band, !fresh && before.listening)));
  // A number that has gone stale still has its history.
  const earlier = before?.engine.name === engine.name ? before.numbers : [];
  const numbers = [...new Set([...earlier, ...Object.keys(engine.operating_point)])];
  const against = pick("against", numbers, numbers);
  const ranges = Object.keys(RANGES).filter((seconds) => seconds <= (engine.history_seconds ?? Infinity));
  const range = Number(pick("range", ranges, ranges.map((seconds) => RANGES[seconds])));
  const measure = pickMeasure(engine, band?.cells ?? []);
  const key = [live.key, at, range, measure].join(" ");
  return { engine, live, reading, whole, at, listening, picked, numbers, against, range, measure, recorded: historyOf(recorded), key };
}

// The channel that goes with an engine's reading: a loud one among those in trouble.
function telling(reading, { troubles: [trouble] }, current) {
  const struck = trouble?.struck.map(({ channel }) => channel) ?? [];
  const fits = (channel) => channel && (!struck.length || struck.includes(channel));
  const loudest = antinodeOf({ shape: reading.shape?.filter(({ channel }) => fits(channel)) });
  return [trouble && standoutOf(reading), current, loudest, struck[0]].find(fits);
}

function pickMeasure({ display_unit: unit }, cells) {
  const offers = [
    ["unit", `in ${unit.label}`],
    cells.some(({ healthy_rms }) => healthy_rms) && ["baseline", "over its baseline"],
    cells.length > 2 && ["others", "over the other cans"],
  ].filter(Boolean);
  return pick("measure", offers.map(([name]) => name), offers.map(([, label]) => label));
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
  const { key, source, channel, mode, margin_per_second, band_now_hz, unit } = live;
  const entry = alarms.find((each) => Math.abs(each.raised - at) < SAME_SECONDS && keyOf(each) === key);
  const record = entry?.estimate ?? recorded.find(({ time }) => time > at - SAME_SECONDS);
  const state = record ? stateOf(record) : entry ? stateOfAlarm(entry.alarm, mode) : NOT_KEPT;
  return { ...record, key, source, channel, mode, margin_per_second, band_now_hz, unit, state };
}

// The past does not change, so it is asked for once. The list is empty until the answer has come.
function once(route, names) {
  const key = query(names);
  if (asked.get(route)?.key !== key) {
    const request = { key, records: [] };
    asked.set(route, request);
    get(route, names).then((records) => (request.records = records), () => {});
  }
  return asked.get(route).records;
}

function historyOf(records) {
  const column = (field) => [field, records.map((record) => record[field])];
  return Object.fromEntries(["time", "nu", "nu_low", "nu_high"].map(column));
}
