// What a user can ask of the daemon: to acknowledge, to record, and for a file.

import { TokenNeeded, download, hasToken, post } from "./api.js";
import { acknowledge } from "./marks.js";
import { byId, fill } from "./text.js";

const SHOWN_MS = 8000;
let timer = null;

// An action may give a sentence to show. One that fails always does, so that none fails unseen.
async function attempt(action, failure) {
  const [words, tone] = await action().then(
    (words) => [words, "idle"],
    (error) => [`${failure} ${error instanceof TokenNeeded ? "The daemon asks for its token." : (error.reason ?? "The daemon does not answer.")}`, "bad"],
  );
  byId("outcome").dataset.tone = tone;
  fill(byId("outcome"), [words]);
  clearTimeout(timer);
  timer = setTimeout(() => fill(byId("outcome"), []), SHOWN_MS);
}

async function record(source) {
  const { seconds_after: seconds } = await post("events", { source });
  return `${source} is being recorded. The event will be in the journal in about ${Math.ceil(seconds)} s.`;
}

// `chosen` gives the engine on the screen, and `refresh` asks for the journal again.
export function wireActions(chosen, refresh) {
  byId("record").addEventListener("click", () => attempt(() => record(chosen().name), "Nothing is recorded.").then(refresh));
  byId("marks").addEventListener("submit", (event) => {
    event.preventDefault();
    attempt(acknowledge, "Nothing was acknowledged.").then(refresh);
  });
  // A plain link could not carry the token, except in its address.
  addEventListener("click", (event) => {
    const link = event.target.closest?.("a.file");
    if (!link || (link.target && !hasToken())) return;
    event.preventDefault();
    attempt(() => download(link.href, link.dataset.file), `${link.dataset.file} could not be fetched.`);
  });
}
