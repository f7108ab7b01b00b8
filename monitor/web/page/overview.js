// Everything at a glance: the counts, the sources, and a tile for each can and mode.

import { element, fill, signed } from "./text.js";

const grid = document.getElementById("tiles");
const template = document.getElementById("tile").content.firstElementChild;
let tiles = new Map();

export function showSources(sources, notices) {
  const chips = sources.map(({ name, up, samples_lost: lost }) => {
    const state = (up ? "live" : "down") + (lost ? `, ${lost.toLocaleString("en")} samples lost` : "");
    return element("li", `${name} ${state}`, { "data-tone": up ? "good" : "bad" });
  });
  fill("sources", chips);
  const all = [...notices, ...sources.flatMap(troubles)];
  fill("notices", all.map((text) => element("p", text, { class: "notice" })));
}

function troubles({ name, up, sample_rate_mismatch, lag_seconds }) {
  if (!up) return [`No samples from ${name}. Check the producer and the network.`];
  return [
    sample_rate_mismatch && `${name} does not run at its configured sample rate. Check the producer.`,
    lag_seconds > 5 && `The estimates of ${name} are more than 5 s behind. The daemon is overloaded.`,
  ].filter(Boolean);
}

export function showModes(modes, selected) {
  const counts = new Map();
  for (const { word, tone } of modes) counts.set(word, [(counts.get(word)?.[0] ?? 0) + 1, tone]);
  const pill = ([word, [count, tone]]) => element("li", `${count} ${word.toLowerCase()}`, { "data-tone": tone });
  fill("counts", [...counts].map(pill));
  document.title = modes.length ? `${modes[0].word} · afp-monitor` : "afp-monitor";

  const changed = modes.length !== tiles.size || modes.some((mode) => tiles.get(mode.key)?.rank !== mode.rank);
  tiles = new Map(modes.map((mode) => [mode.key, tiles.get(mode.key) ?? template.cloneNode(true)]));
  for (const mode of modes) paint(tiles.get(mode.key), mode, mode === selected);

  // Tiles of one verdict hold still under the mouse, or they would swap places before the click.
  if (changed || !(grid.matches(":hover") && matchMedia("(hover: hover)").matches)) {
    const focused = document.activeElement;
    grid.replaceChildren(...tiles.values());
    if (grid.contains(focused)) focused.focus({ preventScroll: true });
  }
}

function paint(tile, mode, selected) {
  const [name, word, value, gauge] = tile.children;
  Object.assign(tile, { value: mode.key, title: mode.label, rank: mode.rank });
  tile.dataset.tone = mode.tone;
  tile.setAttribute("aria-current", selected);
  name.textContent = mode.label;
  tile.classList.toggle("doubted", mode.warnings.length > 0);
  word.textContent = mode.word;
  value.textContent = mode.nu == null ? "" : signed(mode.nu);
  gauge.classList.toggle("empty", mode.nu == null);

  // The scale runs from −6 to +2 margins.
  const margin = mode.margin_per_second;
  const marks = { low: mode.nu_low, high: mode.nu_high, margin: -margin, zero: 0 };
  for (const [mark, nu] of Object.entries(marks)) {
    const percent = 75 + (12.5 * nu) / (margin || 1);
    gauge.style.setProperty(`--${mark}`, `${Math.min(Math.max(percent, 0), 100)}%`);
  }
}
