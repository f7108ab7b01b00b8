// Polls the daemon and keeps the page in step.

import { TokenNeeded, get, rememberToken } from "./api.js";
import { assemble, forget } from "./engines.js";
import { showBands, showEngines } from "./glance.js";
import { showLog } from "./log.js";
import { showMatrix } from "./matrix.js";
import { clearPlots, showPlots } from "./plots.js";
import { showShape } from "./ring.js";
import { showSummary } from "./summary.js";
import { byId, clock, fill } from "./text.js";
import { viewOf } from "./view.js";

const POLL_MS = 1000;
const PLOT_MS = 2000;

let engines = [];
let log = { alarms: [], events: [] };
let words = null;
let view = null;
let lastAnswer = null;

async function poll() {
  try {
    words ??= { advice: await get("advice"), rules: await get("rules") };
    engines = assemble(...(await Promise.all(["sources", "estimates", "engine"].map((route) => get(route)))));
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
  const [alarms, events] = await Promise.all(["alarms", "events"].map((route) => get(route).catch(() => log[route])));
  log = { alarms, events };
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
  view = viewOf(engines, log.alarms, before);
  showEngines(engines, view?.engine);
  byId("chosen").hidden = !view;
  if (!view) return;
  const { engine, live, reading, whole, at, against } = view;
  const [alone, outside] = [engine.channels.length === 1, live.mode == null];
  byId("reading").classList.toggle("old", !engine.up && !at);
  byId("channels").hidden = alone;
  byId("shape").hidden = alone || outside;
  byId("trends").hidden = outside;
  byId("map").hidden = against == null;
  showBands(engine, live);
  showMatrix(engine, live);
  showSummary(reading, at, words);
  showShape(whole, engine.channels);
  showLog(engine.name, log.alarms, log.events);
  if (view.key === before?.key) return;
  clearPlots();
  plot();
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
// Browsers slow the timers of a hidden tab to one a minute, so catch up on coming back.
document.addEventListener("visibilitychange", () => document.hidden || poll());

repeat(poll, POLL_MS);
repeat(pollLog, PLOT_MS);
repeat(plot, PLOT_MS);
