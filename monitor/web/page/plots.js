// Fetches what the plots of the chosen reading need, and draws them.

import { amplitudes, keyTo } from "./amplitude.js";
import { get, past } from "./api.js";
import { draw } from "./chart.js";
import { density, joint, peak } from "./fit.js";
import { againstOperatingPoint, againstTime } from "./growth.js";
import { wholeSpectrum } from "./spectrum.js";
import { byId, fill } from "./text.js";
import { AROUND_SECONDS } from "./times.js";

const FIGURES = ["growth", "loudness", "map", "whole", "peak", "density", "joint"];
const MAP_SECONDS = 6 * 3600;
const quietly = (route, names) => get(route, names).catch(() => null);

export function clearPlots() {
  for (const id of FIGURES) draw(id, null);
}

// `current` says whether this view is still the chosen one, once the answers have come.
export async function showPlots(view, current) {
  const { engine, reading, listening, against, measure, range, at } = view;
  const { source, channel, mode } = reading;
  const names = { source, channel, mode };
  const sensor = { source, channel: listening };
  const times = at ? { start: at - AROUND_SECONDS, end: at + AROUND_SECONDS } : { start: -range };
  // While samples come, the newest point is the present, whatever the browser's clock says.
  const span = { at, now: engine.up ? 0 : Date.now() / 1000, every: engine.update_seconds };

  async function trends() {
    if (mode == null) return;
    const [history, cans, long] = await Promise.all([
      past("growth", "history", { ...names, ...times, points: 600 }),
      past("loudness", "trends", { source, mode, ...times }),
      against != null && past("map", "history", { ...names, start: -Math.max(range, MAP_SECONDS) }),
    ]);
    if (!current()) return;
    // Of an old event, the daemon has only a thinned trend, or none.
    const finer = view.recorded.time.length > (history?.time.length ?? 0) ? view.recorded : history;
    const { cells } = engine.bands.find(({ name }) => name === mode);
    draw("growth", againstTime(reading, finer, span));
    draw("loudness", amplitudes(cells, channel ?? listening, cans, measure, span));
    fill(byId("cans"), keyTo(cells, channel ?? listening));
    draw("map", againstOperatingPoint(reading, [long, history].filter(Boolean), against, !at ? engine.operating_point[against] : null));
  }

  async function whole() {
    const [spectrum, waterfall] = await Promise.all([quietly("spectrum", sensor), quietly("waterfall", sensor)]);
    if (current()) draw("whole", wholeSpectrum(engine, listening, spectrum, waterfall, at));
  }

  // The daemon keeps no detail of the past, nor of the whole engine.
  async function fit() {
    const detail = mode != null && !at && (await quietly("detail", { ...names, channel: channel ?? listening }));
    if (!current()) return;
    fill(byId("fitted"), [channel ?? listening]);
    for (const id of ["peak", "density", "joint"]) byId(id).hidden = !detail;
    draw("peak", detail && peak(reading, detail));
    draw("density", detail && density(reading, detail));
    draw("joint", detail && joint(reading, detail));
  }

  await Promise.all([trends(), whole(), fit()]);
}
