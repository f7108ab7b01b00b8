// What the plots share: their colours, their frame, and the call to Plotly.

import { byId } from "./text.js";

export const colour = (name) => getComputedStyle(document.body).getPropertyValue(`--${name}`).trim();

export function tint(name, alpha) {
  const rgb = colour(name).match(/\w\w/g).map((hex) => parseInt(hex, 16));
  return `rgba(${rgb}, ${alpha})`;
}

export const line = (x, y, name, tone, width) => ({ x, y, name, mode: "lines", line: { color: colour(tone), width } });
export const date = (seconds) => new Date(1000 * seconds);

// Plotly reads markup in its labels, and a user's name must stay text.
export const escaped = (name) => name.replace(/[&<>%$]/g, (character) => `&#${character.charCodeAt(0)};`);

export function shading(edges, tone, alpha, text, textposition) {
  const label = text && { text, textposition, font: { color: colour(tone), size: 10 } };
  return { type: "rect", layer: "below", line: { width: 0 }, fillcolor: tint(tone, alpha), label, ...edges };
}

// `plot` has the traces, the axes `x`, `y` and perhaps `y2`, and whatever else its layout needs.
export function draw(id, plot) {
  const figure = byId(id);
  const ready = plot && window.Plotly;
  figure.classList.toggle("empty", !ready);
  if (!ready || !figure.offsetParent) return;
  const { traces, x, y, y2, ...rest } = plot;
  const area = figure.querySelector(".plot");
  const layout = {
    width: area.clientWidth,
    height: area.clientHeight,
    xaxis: axis(x),
    yaxis: axis(y),
    ...(y2 && { yaxis2: axis(y2) }),
    margin: { l: 44, r: 8, t: 8, b: 22 },
    font: { family: getComputedStyle(document.body).fontFamily, size: 10.5, color: colour("muted") },
    paper_bgcolor: colour("card"),
    plot_bgcolor: colour("card"),
    showlegend: false,
    dragmode: false,
    ...rest,
  };
  Plotly.react(area, traces, layout, { displayModeBar: false, showTips: false });
}

function axis({ title, ...rest }) {
  return {
    title: { text: title, standoff: 6, font: { size: 11 } },
    gridcolor: tint("line", 0.7),
    zeroline: false,
    ticks: "",
    ticklabelstandoff: 3,
    fixedrange: true,
    automargin: true,
    exponentformat: "power",
    ...rest,
  };
}
