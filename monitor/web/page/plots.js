// Fetches what the plots of the chosen reading need, and draws them.

import { get } from "./api.js";
import { draw } from "./chart.js";
import { density, joint, peak } from "./fit.js";
import { againstOperatingPoint, againstTime } from "./growth.js";
import { wholeSpectrum } from "./spectrum.js";
import { byId, fill } from "./text.js";

const FIGURES = ["growth", "map", "whole", "peak", "density", "joint"];
const quietly = (route, names) => get(route, names).catch(() => null);

export function clearPlots() {
  for (const id of FIGURES) draw(id, null);
}

// `current` says whether this view is still the chosen one, once the answers have come.
export async function showPlots(view, current) {
  const { engine, reading, listening, against, at } = view;
  const { source, channel, mode } = reading;
  const names = { source, channel, mode };
  const sensor = { source, channel: listening };

  async function growth() {
    const [recent, long] = await Promise.all([
      mode != null && quietly("history", names),
      mode != null && (against != null || at) && quietly("history", { ...names, span: "long" }),
    ]);
    if (!current()) return;
    const covering = [recent, view.recorded, long].find((history) => history?.time?.[0] <= at);
    draw("growth", againstTime(reading, (at ? covering : recent) || null, at));
    const histories = [long, recent].filter(Boolean);
    draw("map", againstOperatingPoint(reading, histories, against, !at ? engine.operating_point[against] : null));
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
    draw("density", detail && density(detail));
    draw("joint", detail && joint(detail));
  }

  await Promise.all([growth(), whole(), fit()]);
}
