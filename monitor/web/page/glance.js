// The top of the page: a line for each engine, and a card for each band of the chosen one.

import { query } from "./api.js";
import { ring } from "./ring.js";
import { STATES, worstFirst } from "./states.js";
import { byId, element, figure, fill, hertz, signed } from "./text.js";

export const sign = (state) => element("span", state.sign, { class: "sign", "aria-hidden": "true" });

export function showEngines(engines, chosen) {
  fill(byId("engines"), engines.map((engine) => engineLine(engine, engines.length > 1 && engine === chosen)));
  const [worst] = [...engines].sort(worstFirst);
  document.title = worst ? `${worst.state.word}: ${worst.name} · afp-monitor` : "afp-monitor";
  // A screen reader is told of each new word, and not of every new figure.
  fill(byId("spoken"), engines.map(({ name, state }) => `${name}: ${state.word}. `));
}

function engineLine(engine, current) {
  const { name, state, findings: [first, ...others] } = engine;
  const troubles = others.filter((other) => other.state.rank <= STATES.late.rank);
  const also = troubles.flatMap((other) => [element("b", `${other.state.word}: `), `${other.where} `]);
  const where = [element("span", first.where), also.length > 0 && element("small", also, { title: troubles.map((other) => `${other.state.word}: ${other.where}`).join("\n") })];
  return element("a", [
    sign(state),
    element("span", name, { class: "name" }),
    element("strong", state.word, { class: "word" }),
    element("span", where, { class: "where" }),
    element("span", conditions(engine), { class: "conditions" }),
  ], { class: "engine", href: `#${query({ source: name })}`, "data-tone": state.tone, "aria-current": current });
}

function conditions({ operating_point: point, operating_point_stale: stale, samples_lost: lost }) {
  return [
    ...Object.entries(point).slice(0, 4).map(([name, value]) => element("span", [`${name} `, element("b", figure(value))])),
    stale && element("span", "operating point unknown"),
    lost > 0 && element("span", `${lost.toLocaleString("en")} samples lost`),
  ];
}

export function showBands(engine, chosen) {
  // A single channel needs no matrix, so what lies outside its bands gets a card.
  const leads = [...engine.bands.map(({ lead }) => lead), ...(engine.channels.length === 1 ? engine.outside : [])];
  fill(byId("bands"), leads.map((lead) => {
    const { mode, state, nu, recent_rms: rms, frequency_hz: peak, band_now_hz: band } = lead;
    const where = peak == null || state === STATES.quiet ? band?.map(hertz).join("–") : hertz(peak);
    return element("a", [
      element("span", [element("b", mode ?? "outside"), element("span", where ? `${where} Hz` : "every band")], { class: "name" }),
      element("span", [sign(state), state.word], { class: "word" }),
      element("span", nu != null ? [element("b", signed(nu)), " 1/s"] : rms != null && `${figure(rms)} Pa rms`, { class: "value" }),
      nu != null && gauge(lead),
      lead.shape?.length > 2 && ring(lead, engine.channels, { labelled: false }),
    ], { class: "band card", href: `#${lead.key}`, "data-tone": state.tone, "aria-current": lead === chosen });
  }));
}

// The interval of ν on a scale from −6 to +2 margins, with ticks at the margin and at zero.
function gauge({ nu, nu_low, nu_high, margin_per_second: margin }) {
  const marks = { low: nu_low ?? nu, high: nu_high ?? nu, margin: -margin, zero: 0 };
  const percent = (value) => Math.min(Math.max(75 + (12.5 * value) / (margin || 1), 0), 100).toFixed(1);
  const style = Object.entries(marks).map(([mark, value]) => `--${mark}: ${percent(value)}%`).join(";");
  return element("span", element("span"), { class: "gauge", style, "aria-hidden": "true" });
}
