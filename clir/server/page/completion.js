// Offers words under the box while a query is typed.

import { askIfPossible } from "./api.js";
import { byId, fill, make } from "./elements.js";

const PAUSE_MS = 120;
const MOST_OFFERED = 8;

const box = byId("query");
const list = byId("completions");
let asking, timer;
let chosen = -1;

export function closeCompletions() {
  clearTimeout(timer);
  asking?.abort();
  offer([]);
}

function offer(texts) {
  const option = (text, at) => make("li", { id: `completion-${at}`, role: "option", dir: "auto", click: () => take(text) }, text);
  fill(list, texts.map(option));
  list.hidden = !texts.length;
  box.setAttribute("aria-expanded", texts.length > 0);
  choose(-1);
}

function choose(at) {
  chosen = at;
  [...list.children].forEach((option, place) => option.setAttribute("aria-selected", place === at));
  if (at < 0) box.removeAttribute("aria-activedescendant");
  else box.setAttribute("aria-activedescendant", list.children[at].id);
}

function take(text) {
  box.value = text;
  box.form.requestSubmit();
}

async function complete() {
  const typed = box.value;
  asking = new AbortController();
  const answer = await askIfPossible("complete", { q: typed, lang: byId("lang").value }, asking.signal);
  const before = typed.replace(/[^\s,]*$/, "");
  const texts = (answer?.words ?? []).map((word) => before + word).filter((text) => text !== typed);
  if (answer) offer(texts.slice(0, MOST_OFFERED));
}

function typed() {
  clearTimeout(timer);
  asking?.abort();
  choose(-1);
  if (box.value.trim()) timer = setTimeout(complete, PAUSE_MS);
  else offer([]);
}

box.addEventListener("input", typed);
box.addEventListener("blur", closeCompletions);
// A click would otherwise close the list before it lands.
list.addEventListener("mousedown", (event) => event.preventDefault());

box.addEventListener("keydown", (event) => {
  if (event.isComposing || list.hidden) return;
  const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
  const places = list.children.length + 1;
  if (step) choose(((chosen + 1 + step + places) % places) - 1);
  else if (event.key === "Escape") closeCompletions();
  else if (event.key === "Enter" && chosen >= 0) take(list.children[chosen].textContent);
  else if (event.key === "Tab" && chosen >= 0) {
    box.value = `${list.children[chosen].textContent} `;
    typed();
  } else return;
  event.preventDefault();
});
