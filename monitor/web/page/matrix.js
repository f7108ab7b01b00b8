// Every channel against every band. A cell's place depends only on the settings and the screen.

import { bars } from "./bars.js";
import { STATES } from "./states.js";
import { byId, element, fill, hertz, shortened, signed } from "./text.js";

const LABEL_PIXELS = 80;
const NARROWEST_CELL_PIXELS = 42;

export function showMatrix({ channels, bands, outside }, chosen) {
  const parent = byId("matrix");
  const names = channels.map(({ name }) => name);
  const headings = shortened(names);
  const rows = [...bands, { name: "outside", cells: outside, title: "The spectrum outside every band" }];
  const { name: band = "whole signal", cells: loud = outside } = bands.find(({ name }) => name === chosen.mode) ?? {};
  const { heading, bar } = bars(band, loud);

  // More channels than fit across are split into equal blocks, one under another.
  const fitting = Math.max(Math.floor((parent.clientWidth - LABEL_PIXELS) / NARROWEST_CELL_PIXELS), 1);
  const blocks = Math.ceil(names.length / fitting);
  const across = Math.ceil(names.length / blocks);
  parent.classList.toggle("dense", blocks > 1);
  fill(parent, Array.from({ length: blocks }, (_, block) => {
    const columns = Array.from({ length: across }, (_, column) => block * across + column);
    const head = columns.map((index) => element("th", headings[index], { scope: "col", title: names[index] }));
    const row = (label, title, cells, draw) => element("tr", [
      element("th", label, { scope: "row", title }),
      ...columns.map((index) => element("td", cells.filter(({ channel }) => channel === names[index]).map(draw))),
    ]);
    return element("table", [
      element("thead", element("tr", [element("td"), ...head])),
      element("tbody", rows.map(({ name, cells, title = name }) => row(name, title, cells, (reading) => cell(reading, chosen)))),
      element("tfoot", row(heading(), `The amplitude of ${band}`, loud, bar)),
    ]);
  }));
}

function cell(reading, chosen) {
  const { state, nu, channel, mode, key, drift, unwatched_frequency_hz: unwatched } = reading;
  const value = nu != null ? signed(nu, Math.abs(nu) < 9.95 ? 1 : 0) : unwatched != null && state.tone !== "blind" && hertz(unwatched);
  const plain = value && [STATES.stable, STATES.quiet].includes(state);
  const label = `${channel}, ${mode ?? "outside every band"}: ${state.word}`;
  return element("a", [!plain && element("i", state.sign), value, drift?.alone && element("b", drift.sign)], {
    class: "cell",
    href: `#${key}`,
    title: label,
    "aria-label": value ? `${label}, ${value}` : label,
    "data-tone": state.tone,
    "aria-current": reading === chosen,
  });
}
