// An optional sound. It begins with each new alarm or loss of sight, and any click or key ends it.

import { ALARMS } from "./states.js";
import { byId, fill } from "./text.js";

const CALLING = [...ALARMS, "contradicted", "gone", "stale"];
const REPEAT_MS = 3000;

let wanted = localStorage.getItem("sound") === "on";
let audio = wanted ? new AudioContext() : null;
let heard = new Set();
let calling = false;

// A call that nobody has heard goes on after its alarm has ended, so that a short one is not missed.
export function listen(engines) {
  const now = new Set(engines.flatMap(({ name, findings }) =>
    findings.filter(({ state }) => CALLING.includes(state.name)).map(({ state, reading }) => JSON.stringify([name, ALARMS.includes(state.name) && reading.mode, state.name]))));
  const begins = wanted && !calling && [...now].some((each) => !heard.has(each));
  heard = now;
  calling ||= begins;
  if (begins) beep();
  showSwitch();
}

function beep() {
  if (audio?.state !== "running") return;
  const [tone, level, start] = [new OscillatorNode(audio, { frequency: 880 }), new GainNode(audio, { gain: 0.25 }), audio.currentTime];
  tone.frequency.setValueAtTime(660, start + 0.25);
  level.gain.setTargetAtTime(0, start + 0.45, 0.02);
  tone.connect(level).connect(audio.destination);
  tone.start();
  tone.stop(start + 0.6);
}

// After a page loads, a browser plays nothing until its user has clicked on it.
function showSwitch() {
  const blocked = wanted && audio.state !== "running";
  byId("sound").setAttribute("aria-pressed", wanted && !blocked);
  fill(byId("sound"), [blocked ? "Click to allow sound" : calling ? "Silence" : "Sound"]);
}

async function answer({ type, target }) {
  const onSwitch = target === byId("sound");
  if (onSwitch && type === "keydown") return;
  const switched = onSwitch && !calling && (!wanted || audio.state === "running");
  calling = false;
  if (switched) localStorage.setItem("sound", (wanted = !wanted) ? "on" : "off");
  if (wanted) await (audio ??= new AudioContext()).resume();
  if (wanted && onSwitch && switched) beep();
  showSwitch();
}

addEventListener("click", answer);
addEventListener("keydown", answer);
setInterval(() => calling && beep(), REPEAT_MS);
