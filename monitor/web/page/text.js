// Numbers, words and elements. Strings go in as text nodes, so a name is never read as markup.

const LIST = new Intl.ListFormat("en-GB");
const SHORT_NAME = 6;
const minus = (text) => text.replaceAll("-", "−");

export const byId = (id) => document.getElementById(id);

// Three significant digits, and all those of a whole number.
export function figure(value) {
  const size = Math.abs(value);
  if (value !== 0 && (size < 1e-4 || size >= 1e5)) return minus(value.toExponential(2).replace("+", ""));
  return minus(size >= 1000 ? value.toFixed(0) : String(Number(value.toPrecision(3))));
}

// Two significant digits of a positive number. A last zero stays, so that a row of them looks even.
export const rough = (value) => (value >= 99.5 ? value.toFixed(0) : value < 1e-3 ? minus(value.toExponential(0)) : value.toPrecision(2));

// The daemon gives every amplitude in Pa rms. These show one in the plant's unit.
export const inUnit = (pascals, unit, format = figure) => format(pascals * unit.per_pascal_rms);
export const amplitude = (pascals, unit) => `${inUnit(pascals, unit)} ${unit.label}`.replaceAll(" ", "\u00a0");

export function duration(seconds) {
  if (seconds < 100) return `${seconds.toFixed(0)} s`;
  if (seconds < 6000) return `${(seconds / 60).toFixed(0)} min`;
  return seconds < 3 * 86_400 ? `${rough(seconds / 3600)} h` : `${rough(seconds / 86_400)} days`;
}

export function signed(value, digits = 1) {
  return (value > 0 ? "+" : "") + minus(value.toFixed(digits));
}

export function hertz(value) {
  return value < 100 ? figure(value) : value.toFixed(0);
}

// The time of day, with the date unless it is today.
export function clock(seconds) {
  const date = new Date(1000 * seconds);
  const today = date.toDateString() === new Date().toDateString();
  const day = today ? "" : `${date.toLocaleDateString("en-GB", { day: "numeric", month: "short" })} `;
  return day + date.toLocaleTimeString("en-GB");
}

export function listed(names, most = 4) {
  if (names.length <= most) return LIST.format(names);
  return LIST.format([...names.slice(0, most - 1), `${names.length - most + 1} more`]);
}

// Long names lose what they all share at either end, but never a part of their number.
export function shortened(names) {
  if (names.length < 2 || names.every((name) => name.length <= SHORT_NAME)) return names;
  let words = names.map((name) => name.match(/\d+|\p{L}+|./gsu));
  const shared = (end) => words.every((each) => each.length > 1 && each.at(end) === words[0].at(end));
  while (shared(0)) words = words.map((each) => each.slice(1));
  while (shared(-1)) words = words.map((each) => each.slice(0, -1));
  return words.map((each) => each.join(""));
}

export const sign = (state) => element("span", state.sign, { class: "sign", "aria-hidden": "true" });

export function element(tag, children = [], attributes = {}) {
  return furnished(document.createElement(tag), children, attributes);
}

export function svg(tag, attributes = {}, children = []) {
  return furnished(document.createElementNS("http://www.w3.org/2000/svg", tag), children, attributes);
}

// Children and attributes that are false or absent are left out.
function furnished(node, children, attributes) {
  node.append(...[children].flat().filter(Boolean));
  for (const [name, value] of Object.entries(attributes)) {
    if (value != null && value !== false) node.setAttribute(name, value);
  }
  return node;
}

// Changes only what differs, so that focus, a selection and a click under way all survive.
export function fill(parent, children) {
  const wanted = children.filter(Boolean).map((child) => (child instanceof Node ? child : new Text(child)));
  wanted.forEach((child, index) => {
    const old = parent.childNodes[index];
    if (!old) parent.append(child);
    else if (old.isEqualNode(child)) return;
    else if (old.nodeName !== child.nodeName || old instanceof Text) old.replaceWith(child);
    else {
      for (const name of old.getAttributeNames()) if (!child.hasAttribute(name)) old.removeAttribute(name);
      for (const { name, value } of child.attributes) if (old.getAttribute(name) !== value) old.setAttribute(name, value);
      fill(old, [...child.childNodes]);
    }
  });
  while (parent.childNodes.length > wanted.length) parent.lastChild.remove();
}
