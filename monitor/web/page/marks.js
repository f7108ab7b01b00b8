// An alarm that has ended stays marked until someone acknowledges it.

import { post, query } from "./api.js";
import { episodesOf } from "./episodes.js";
import { addressOf, reportLink, whereOf } from "./log.js";
import { worstFirst } from "./states.js";
import { amplitude, byId, clock, duration, element, fill, sign } from "./text.js";

// Where the daemon takes no writes, a mark can only be hidden, and only in this browser.
const hiddenKey = (source) => `hidden ${query({ page: location.pathname, source })}`;

let shown = null;

// The engine's episodes that have ended and wait for someone: the worst first, and then the newest.
export function marksOf({ name, can_acknowledge }, unacknowledged) {
  const hiddenUntil = can_acknowledge ? 0 : Number(localStorage.getItem(hiddenKey(name)));
  const episodes = episodesOf(unacknowledged.filter(({ source }) => source === name));
  return episodes.filter(({ ended }) => ended < Infinity && ended > hiddenUntil).sort((a, b) => worstFirst(a, b) || b.raised - a.raised);
}

export function showMarks(engine) {
  const { marks: [worst, ...others], can_acknowledge, lastSeen, display_unit: unit } = engine;
  const form = byId("marks");
  form.hidden = !worst;
  if (shown?.name !== engine.name) form.reset();
  shown = engine;
  if (!worst) return;
  const { state, raised, ended, peak, event } = worst;
  const more = others.length && `${others.length} more ${others.length > 1 ? "alarms" : "alarm"} ended.`;
  const sentences = [`It lasted ${duration(ended - raised)}, in ${whereOf(worst)}${peak == null ? "" : `, and reached ${amplitude(peak, unit)}`}.`, more];
  form.dataset.tone = state.tone;
  fill(byId("ended"), [
    element("a", [sign(state), `Earlier on ${engine.name}: ${state.word} at ${clock(raised)}.`], { href: addressOf(worst) }),
    ` ${sentences.filter(Boolean).join(" ")} `,
    event && reportLink(event),
  ]);
  byId("note").hidden = !can_acknowledge;
  byId("acknowledge").disabled = Boolean(lastSeen);
  fill(byId("acknowledge"), [can_acknowledge ? "Acknowledge" : "Hide on this screen"]);
}

// Only the alarms on the screen are acknowledged, and not one that has come since.
export async function acknowledge() {
  const { name: source, marks, can_acknowledge } = shown;
  if (!can_acknowledge) return localStorage.setItem(hiddenKey(source), Math.max(...marks.map(({ ended }) => ended)));
  const ids = marks.flatMap(({ entries }) => entries.map(({ id }) => id));
  await post("alarms/acknowledge", { source, ids, note: byId("note").value.trim() || undefined });
  byId("marks").reset();
}
