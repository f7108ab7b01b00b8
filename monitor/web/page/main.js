// Polls the daemon and keeps the page in step.

import { wireActions } from "./actions.js";
import { TokenNeeded, get, past, rememberToken } from "./api.js";
import { assemble, forget } from "./engines.js";
import { showBands, showEngines } from "./glance.js";
import { showLog } from "./log.js";
import { marksOf, showMarks } from "./marks.js";
import { showMatrix } from "./matrix.js";
import { clearPlots, showPlots } from "./plots.js";
import { showShape } from "./ring.js";
import { listen } from "./sound.js";
import { showSummary } from "./summary.js";
import { byId, clock, fill } from "./text.js";
import { viewOf } from "./view.js";

const POLL_MS = 1000;
const PLOT_MS = 2000;

let engines = [];
let log = { alarms: [], journal: [], events: [] };
let words = null;
let view = null;
let lastAnswer = null;

async function poll() {
  try {
    words ??= { advice: await get("advice"), rules: await get("rules"), checks: await get("sensor-checks") };
    engines = assemble(...(await Promise.all(["sources", "estimates", "engine"].map((route) => get(route)))), words.checks);
    lastAnswer = Date.now() / 1000;
    showLink(null);
  } catch (error) {
    engines = forget(engines);
    showLink(error);
  }
  show();
}

async function pollLog() {
  if (!view) return;
  const { engine: { name: source }, range } = view;
  const fresh = (route, names) => get(route, names).catch(() => log[route]);
  const [alarms, events, newest, older] = await Promise.all([
    fresh("alarms", { acknowledged: false }),
    fresh("events"),
    fresh("journal", { source }),
    past("journal", "journal", { source, start: -range }),
  ]);
  const entries = new Map([...(older ?? []), ...newest].map((entry) => [entry.id, entry]));
  log = { alarms, events, journal: [...entries.values()] };
  show();
}

function showLink(error) {
  const locked = error instanceof TokenNeeded;
  const since = lastAnswer ? ` since ${clock(lastAnswer)}` : "";
  byId("login").hidden = !locked;
  fill(byId("notice"), [error && !locked && `No answer from the daemon${since}. The page keeps trying.`]);
  fill(byId("updated"), [!error && `Updated ${clock(lastAnswer)}`]);
}

function show() {
  const before = view;
  for (const engine of engines) engine.marks = marksOf(engine, log.alarms);
  view = viewOf(engines, before);
  listen(engines);
  showEngines(engines, view?.engine);
  byId("chosen").hidden = !view;
  byId("record").hidden = !view?.engine.can_record;
  if (!view) return;
  const { engine, live, reading, whole, at, against } = view;
  const [alone, outside] = [engine.channels.length === 1, live.mode == null];
  byId("reading").classList.toggle("old", !engine.up && !at);
  byId("channels").hidden = alone;
  byId("shape").hidden = alone;
  byId("trends").hidden = outside;
  byId("map").hidden = against == null;
  byId("places").hidden = outside || (alone && against == null);
  byId("range").disabled = Boolean(at);
  showMarks(engine);
  showBands(engine, live);
  showMatrix(engine, live);
  showSummary(engine, reading, at, words);
  showShape(whole, engine.channels);
  showLog(engine, log.journal, log.events);
  if (view.key === before?.key) return;
  clearPlots();
  plot();
  if (!before) pollLog();
}

// Without an answer the plots stay, greyed: they hold the last that was seen.
async function plot() {
  if (!view || document.hidden || view.engine.lastSeen) return;
  const { key, listening, against } = view;
  await showPlots(view, () => view?.key === key && view.listening === listening && view.against === against);
}

// Each job has its own loop, so that a slow plot cannot hold an old word on the screen.
function repeat(job, pause) {
  job().finally(() => setTimeout(() => repeat(job, pause), pause));
}

function redraw() {
  show();
  plot();
}

byId("login").addEventListener("submit", (event) => {
  event.preventDefault();
  rememberToken(byId("token").value.trim());
  event.target.reset();
});
byId("chosen").addEventListener("change", redraw);
byId("chosen").addEventListener("click", ({ target }) => {
  if (target.closest("a[href^='#']")) byId("word").scrollIntoView({ block: "nearest", behavior: "smooth" });
});
addEventListener("hashchange", show);
addEventListener("resize", show);
addEventListener("load", plot);
addEventListener("themechange", plot);
wireActions(() => view.engine, pollLog);
// Browsers slow the timers of a hidden tab to one a minute, so catch up on coming back.
document.addEventListener("visibilitychange", () => document.hidden || poll());

repeat(poll, POLL_MS);
repeat(pollLog, PLOT_MS);
repeat(plot, PLOT_MS);
