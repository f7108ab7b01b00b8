// Polls the daemon and keeps the page in step. The chosen mode lives in the URL's fragment.

import { TokenNeeded, get, rememberToken } from "./api.js";
import { assess, forget } from "./modes.js";
import { showModes, showSources } from "./overview.js";
import { showPlots } from "./plots.js";
import { showSummary } from "./summary.js";

const POLL_MS = 1000;
const login = document.getElementById("login");
const section = document.getElementById("mode");

let modes = [];
let advice = null;
let selected = null;
let lastAnswer = null;

async function poll() {
  try {
    advice ??= await get("advice");
    const [estimates, sources] = await Promise.all([get("estimates"), get("sources")]);
    modes = assess(estimates, sources);
    lastAnswer = new Date();
    showLink(sources, null);
  } catch (error) {
    modes = forget(modes);
    showLink([], error);
  }
  await show();
}

function showLink(sources, error) {
  login.hidden = !(error instanceof TokenNeeded);
  const since = lastAnswer ? ` since ${lastAnswer.toLocaleTimeString()}` : "";
  const gone = `No answer from the daemon${since}. The page keeps trying.`;
  showSources(sources, error && login.hidden ? [gone] : []);
}

// Until the user chooses, show the worst mode, but do not hop between modes of one verdict.
function choose() {
  const find = (key) => modes.find((mode) => mode.key === key);
  const current = find(selected?.key);
  return find(location.hash.slice(1)) ?? (current?.rank === modes[0]?.rank ? current : modes[0]);
}

async function show() {
  const [before, mode] = [selected, choose()];
  selected = mode;
  showModes(modes, mode);
  section.hidden = !mode;
  if (!mode) return;
  showSummary(mode, advice);
  if (mode.key !== before?.key) showPlots(mode, null, null);
  section.classList.toggle("old", ["gone", "stale"].includes(mode.verdict));
  if (mode.verdict === "gone") return;
  const answers = ["history", "detail"].map((route) => get(route, mode.key).catch(() => null));
  const [history, detail] = await Promise.all(answers);
  if (mode.key === selected?.key) showPlots(mode, history, detail);
}

document.getElementById("tiles").addEventListener("click", ({ target }) => {
  const tile = target.closest(".tile");
  if (!tile) return;
  location.hash = tile.value;
  document.getElementById("summary").scrollIntoView({ block: "nearest", behavior: "smooth" });
});
login.addEventListener("submit", (event) => {
  event.preventDefault();
  rememberToken(document.getElementById("token").value.trim());
  login.reset();
});
addEventListener("hashchange", show);

// Browsers slow the timers of a hidden tab to one a minute, so catch up on coming back.
document.addEventListener("visibilitychange", () => document.hidden || poll());

function keepPolling() {
  poll().finally(() => setTimeout(keepPolling, POLL_MS));
}
keepPolling();
