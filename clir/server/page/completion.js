// Offers words under the box while a query is typed.

import { askIfPossible } from "./api.js";
import { byId, fill, make } from "./elements.js";

const PAUSE_MS = 120;
const MOST_OFFERED = 8;
// Safari sends the key that ends a composition just after it has ended, with this code.
const KEY_OF_INPUT_METHOD = 229;

const box = byId("query", HTMLInputElement);
const list = byId("completions");
/** @type {AbortController | undefined} */
let asking;
let timer = 0;
let chosen = -1;
let isComposing = false;

// Whether an input method has text in the box that is not yet settled.
export const composes = () => isComposing;

export function closeCompletions() {
  clearTimeout(timer);
  asking?.abort();
  offer([]);
}

/** @param {string[]} texts */
function offer(texts) {
  const options = texts.map((text, at) =>
    make("li", { id: `completion-${at}`, role: "option", dir: "auto", click: () => take(text) }, text),
  );
  fill(list, options);
  list.hidden = !texts.length;
  box.setAttribute("aria-expanded", String(texts.length > 0));
  choose(-1);
}

/** @param {number} at */
function choose(at) {
  chosen = at;
  for (const [place, option] of [...list.children].entries()) {
    option.setAttribute("aria-selected", String(place === at));
  }
  if (at < 0) box.removeAttribute("aria-activedescendant");
  else box.setAttribute("aria-activedescendant", list.children[at].id);
}

/** @param {string} text */
function take(text) {
  // Setting the value ends a composition, but with no event.
  isComposing = false;
  box.value = text;
  box.form?.requestSubmit();
}

async function complete() {
  const typed = box.value;
  asking = new AbortController();
  const answer = await askIfPossible(
    "complete",
    { q: typed, lang: byId("lang", HTMLSelectElement).value },
    asking.signal,
  );
  if (!answer) return;
  const before = typed.replace(/[^\s,]*$/, "");
  const texts = answer.words.map((word) => before + word).filter((text) => text !== typed);
  offer(texts.slice(0, MOST_OFFERED));
}

// A phone's keyboard composes every word, so words are offered during a composition too.
function completeSoon() {
  clearTimeout(timer);
  asking?.abort();
  choose(-1);
  if (box.value.trim()) timer = setTimeout(complete, PAUSE_MS);
  else offer([]);
}

box.addEventListener("input", completeSoon);
box.addEventListener("blur", closeCompletions);
box.addEventListener("compositionstart", () => {
  isComposing = true;
});
box.addEventListener("compositionend", () => {
  isComposing = false;
});
// A click would otherwise close the list before it lands.
list.addEventListener("mousedown", (event) => event.preventDefault());

box.addEventListener("keydown", (event) => {
  if (event.isComposing || event.keyCode === KEY_OF_INPUT_METHOD) {
    // That key settles the text, and must not search for it too.
    if (event.key === "Enter") event.preventDefault();
    return;
  }
  if (list.hidden) return;
  const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
  const places = list.children.length + 1;
  const text = list.children[chosen]?.textContent;
  if (step) choose(((chosen + 1 + step + places) % places) - 1);
  else if (event.key === "Escape") closeCompletions();
  else if (event.key === "Enter" && text) take(text);
  else if (event.key === "Tab" && text) {
    box.value = `${text} `;
    completeSoon();
  } else return;
  event.preventDefault();
});
