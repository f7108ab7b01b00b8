// The top of the page: a line for each engine, and a card for each band of the chosen one.

import { query } from "./api.js";
import { amplitudeGauge, loudestOf } from "./bars.js";
import { ring } from "./ring.js";
import { STATES, worstFirst } from "./states.js";
import { byId, clock, element, figure, fill, hertz, inUnit, sign, signed } from "./text.js";

export function showEngines(engines, chosen) {
  fill(byId("engines"), engines.map((engine) => engineLine(engine, chosen, engines.length > 1)));
  const [worst] = [...engines].sort(worstFirst);
  const marked = engines.some(({ marks }) => marks.length) ? "● " : "";
  document.title = worst ? `${marked}${worst.state.word}: ${worst.name} · afp-monitor` : "afp-monitor";
  // A screen reader is told of each new word, and not of every new figure.
  fill(byId("spoken"), engines.map(({ name, state }) => `${name}: ${state.word}. `));
}

// The chosen engine's ended alarms have a line of their own, and the others' a small mark.
function engineLine(engine, chosen, several) {
  const { name, state, findings: [first, ...others], marks: [mark] } = engine;
  const troubles = others.filter((other) => other.state.rank <= STATES.noisy.rank || other.state.rank >= STATES.out.rank);
  // The line may be cut short, so a word that it has already goes last: "No samples" must not hide behind more alarms.
  const isRepeat = (finding) => [first, ...troubles].find(({ state }) => state === finding.state) !== finding;
  const also = [...troubles].sort((a, b) => isRepeat(a) - isRepeat(b)).flatMap((other) => [element("b", `${other.state.word}: `, { "data-tone": other.state.tone }), `${other.where} `]);
  const title = [first, ...troubles].map((each) => `${each.state.word}: ${each.where}`).join("\n");
  return element("a", [
    sign(state),
    element("span", name, { class: "name" }),
    element("strong", state.word, { class: "word" }),
    element("span", [element("span", first.where), also.length > 0 && element("small", also)], { class: "where", title }),
    mark && engine !== chosen && element("b", `${mark.state.word} at ${clock(mark.raised)}, ended`, { class: "mark", "data-tone": mark.state.tone }),
    element("span", conditions(engine), { class: "conditions" }),
  ], { class: "engine", href: `#${query({ source: name })}`, "data-tone": state.tone, "aria-current": several && engine === chosen });
}

function conditions({ operating_point: point, operating_point_stale: stale, samples_lost: lost }) {
  return [
    ...Object.entries(point).slice(0, 4).map(([name, value]) => element("span", [`${name} `, element("b", figure(value))])),
    stale && element("span", "operating point unknown"),
    lost > 0 && element("span", `${lost.toLocaleString("en")} samples lost`),
  ];
}

export function showBands({ bands, outside, channels }, chosen) {
  // A single channel needs no matrix, so what lies outside its bands gets a card.
  const all = [...bands, ...(channels.length === 1 ? [{ face: outside[0], lead: outside[0], cells: outside }] : [])];
  fill(byId("bands"), all.map(({ face, lead, cells }) => {
    const { mode, channel, state, nu, unit, frequency_hz: peak, band_now_hz: band } = face;
    const frequency = peak == null || state === STATES.quiet ? band?.map(hertz).join("–") : hertz(peak);
    const where = [frequency ? `${frequency} Hz` : "every band", face !== lead && `on ${channel}`].filter(Boolean).join(" ");
    const loudest = loudestOf(face === lead ? cells : [face]);
    return element("a", [
      element("span", [element("b", mode ?? "outside"), element("span", where)], { class: "name" }),
      element("span", [sign(state), state.word], { class: "word" }),
      nu != null && gauge(face),
      nu != null && element("span", [element("b", signed(nu)), " 1/s"], { class: "value" }),
      loudest && amplitudeGauge(loudest, cells),
      loudest && element("span", [element("b", inUnit(loudest.peak_rms, unit)), ` ${unit.label}`], { class: "size" }),
      face === lead && lead.shape?.length > 2 && ring(lead, channels, { labelled: false }),
    ], { class: "band card", href: `#${face.key}`, "data-tone": state.tone, "aria-current": face === chosen });
  }));
}

// The interval of ν on a scale from −6 to +2 margins, with ticks at the margin and at zero.
function gauge({ nu, nu_low, nu_high, margin_per_second: margin }) {
  const marks = { low: nu_low ?? nu, high: nu_high ?? nu, margin: -margin, zero: 0 };
  const percent = (value) => Math.min(Math.max(75 + (12.5 * value) / (margin || 1), 0), 100).toFixed(1);
  const style = Object.entries(marks).map(([mark, value]) => `--${mark}: ${percent(value)}%`).join(";");
  return element("span", element("span"), { class: "gauge", style, "aria-hidden": "true" });
}
