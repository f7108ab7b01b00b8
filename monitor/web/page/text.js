// Numbers and elements. Strings go in as text nodes, so a name is never read as markup.

const PLAIN = new Intl.NumberFormat("en", { maximumSignificantDigits: 3, useGrouping: false });
const minus = (text) => text.replaceAll("-", "−");

export function figure(value) {
  const extreme = value !== 0 && (Math.abs(value) < 1e-3 || Math.abs(value) >= 1e5);
  return minus(extreme ? value.toExponential(2).replace("+", "") : PLAIN.format(value));
}

export function signed(value) {
  return (value > 0 ? "+" : "") + minus(value.toFixed(1));
}

export function element(tag, children, attributes = {}) {
  const node = document.createElement(tag);
  node.append(...[children].flat());
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  return node;
}

// Leaves unchanged content alone: a screen reader would read it anew, and a selection be lost.
export function fill(id, children) {
  const parent = document.getElementById(id);
  const same = (child, index) => child.isEqualNode(parent.children[index]);
  if (parent.children.length !== children.length || !children.every(same)) {
    parent.replaceChildren(...children);
  }
}
