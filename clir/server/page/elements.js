// Builds elements. Every string becomes a text node, so nothing from a document or a query is ever read as markup.

export const byId = (id) => document.getElementById(id);

// As in make("a.title", {href}, "text"). Attributes and children that are false or null are left out.
export function make(name, attributes = {}, ...children) {
  const [tag, ...classes] = name.split(".");
  const element = document.createElement(tag);
  element.classList.add(...classes);
  for (const [key, value] of Object.entries(attributes)) {
    if (typeof value === "function") element.addEventListener(key, value);
    else if (value !== false && value != null) element.setAttribute(key, value);
  }
  element.append(...present(children));
  return element;
}

// Whatever had the focus hands it to the new element with the same `data-key`.
export function fill(element, ...children) {
  const key = element.contains(document.activeElement) && document.activeElement.dataset.key;
  element.replaceChildren(...present(children));
  if (key) focusOn(key, element);
}

export function focusOn(key, within = document) {
  [...within.querySelectorAll("[data-key]")].find((each) => each.dataset.key === key)?.focus();
}

// The server counts code points, where a string's own indexes count UTF-16.
export function marked(text, matches, from = 0, to = Infinity) {
  const characters = Array.from(text);
  const parts = [];
  let done = from;
  for (const [start, end] of matches.filter(([start, end]) => start >= from && end <= to)) {
    parts.push(characters.slice(done, start).join(""), make("mark", {}, characters.slice(start, end).join("")));
    done = end;
  }
  return [...parts, characters.slice(done, to).join("")];
}

export function number(value) {
  return value.toLocaleString("en");
}

export function counted(value, noun) {
  return `${number(value)} ${noun}${value === 1 ? "" : "s"}`;
}

function present(children) {
  return children.flat(Infinity).filter((child) => child !== false && child != null);
}

export function listed(items) {
  return items.flatMap((item, at) => (at ? [", ", item] : [item]));
}
