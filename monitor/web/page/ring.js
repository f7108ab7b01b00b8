// A mode's shape around the engine: a disc for each sensor, clockwise from 0° at the top.
//
// A disc's size is the magnitude there, and its hand the phase. Full discs are in antiphase to empty ones.

import { antinodeOf } from "./findings.js";
import { byId, fill, shortened, signed, svg } from "./text.js";

const RADIUS = 64;
const MOST_LABELS = 24;

function point(radius, degrees) {
  const angle = (degrees * Math.PI) / 180;
  return [radius * Math.sin(angle), -radius * Math.cos(angle)].map((value) => Number(value.toFixed(1)));
}

const placed = (channels, shape) => shape.every((part) => angleOf(channels, part) != null);
const angleOf = (channels, { channel }) => channels.find(({ name }) => name === channel)?.angle_degrees;

export function ring(reading, channels, { labelled }) {
  const { shape } = reading;
  const evenly = ({ channel }) => (360 * channels.findIndex(({ name }) => name === channel)) / channels.length;
  const where = placed(channels, shape) ? (part) => angleOf(channels, part) : evenly;
  const largest = Math.min(labelled ? 14 : 20, Math.max((3 * RADIUS) / shape.length, labelled ? 6 : 11));
  const loudest = antinodeOf(reading);
  const names = shortened(shape.map(({ channel }) => channel));
  // The loudest sensor changes from one update to the next, and the picture must not flip with it.
  const reference = shape.find(({ magnitude }) => magnitude >= 0.5)?.phase_degrees ?? 0;
  const sensors = shape.flatMap((part, index) => {
    const { channel, magnitude, phase_degrees } = part;
    const phase = phase_degrees - reference;
    const [cx, cy] = point(RADIUS, where(part));
    const r = 1.5 + (largest - 1.5) * magnitude;
    const fullness = Math.round(50 + 50 * Math.cos((phase * Math.PI) / 180));
    const title = svg("title", {}, `${channel}: ${magnitude.toFixed(2)} at ${signed(phase_degrees, 0)}°`);
    const disc = svg("circle", { class: "sensor", cx, cy, r: r.toFixed(1), style: `--full: ${fullness}%` }, title);
    if (!labelled) return [disc];
    const hand = svg("path", { class: fullness > 50 ? "hand light" : "hand", d: `M${cx} ${cy}l${point(r, phase)}` });
    const [x, y] = point(RADIUS + largest + 5, where(part));
    const anchor = Math.abs(x) < 12 ? "middle" : x > 0 ? "start" : "end";
    const named = index % Math.ceil(shape.length / MOST_LABELS) === 0;
    const name = names[index].length > 7 ? `…${names[index].slice(-6)}` : names[index];
    const label = { x, y: 1.04 * y + 3, "text-anchor": anchor, class: channel === loudest && "loudest" };
    return [disc, hand, named && svg("text", label, name)];
  });
  const frame = labelled ? { viewBox: "-122 -98 244 196", role: "img" } : { viewBox: "-86 -86 172 172", "aria-hidden": "true" };
  return svg("svg", { class: "ring", ...frame }, [
    svg("circle", { class: "casing", r: RADIUS }),
    ...(labelled ? centre(reading) : []),
    ...sensors,
  ]);
}

function centre({ order, spin_ratio: spin, orientation_degrees: orientation }) {
  // The usual thirds of the spin ratio.
  const nature = Math.abs(spin) < 1 / 3 ? "standing" : `${Math.abs(spin) < 2 / 3 ? "mixed" : "spinning"} ${spin > 0 ? "↻" : "↺"}`;
  const lines = [
    spin != null && nature,
    spin != null && `spin ${signed(spin, 2)}`,
    orientation != null && Math.abs(spin) < 2 / 3 && `antinode ${orientation.toFixed(0)}°`,
  ].filter(Boolean);
  if (order == null) return [];
  const top = 5 - 7 * lines.length;
  return [
    svg("text", { class: "order", y: top, "text-anchor": "middle" }, `order ${order}`),
    ...lines.map((line, index) => svg("text", { y: top + 15 + 12 * index, "text-anchor": "middle" }, line)),
  ];
}

export function showShape(reading, channels) {
  const figure = byId("shape");
  const known = reading?.shape?.length > 1;
  figure.classList.toggle("empty", !known);
  fill(figure.querySelector(".plot"), known ? [ring(reading, channels, { labelled: true })] : []);
  fill(figure.querySelector("figcaption span"), [known && !placed(channels, reading.shape) ? "angles unknown" : "size and phase"]);
}
