// An open hit: its text with the matches marked, beside its translation.

import { addressOf, current, go } from "./address.js";
import { ask } from "./api.js";
import { byId, fill, focusOn, make, marked } from "./elements.js";
import { drawn, termsToMark } from "./explanation.js";
import { described, docOf, fieldText } from "./hits.js";
import { nameOf, setIn } from "./languages.js";
import { failureNotice } from "./notices.js";

const reader = byId("reader");
const body = byId("reader-body");
let opened = "";

const close = () => go(addressOf({ doc: "", part: "" }));
byId("close").addEventListener("click", close);
reader.addEventListener("click", (event) => event.target === reader && close());
reader.addEventListener("close", () => current().doc && !reader.open && close());

export async function showReader(found, signal) {
  const { doc, part } = current();
  if (!doc) {
    if (reader.open) reader.close();
    if (opened) focusOn(opened);
    opened = "";
    return;
  }
  const [, lang, id] = doc.match(/^(?:([^:]*):)?(.*)$/s);
  // The index may have changed since the link was made.
  const hit = found?.hits.find((each) => docOf(each) === doc);
  const asked = { id, lang, part, near: hit?.snippet, term: hit && termsToMark(hit.explanation) };
  const to = found && lang !== found.lang && lang in found.translations ? found.lang : "";
  opened = doc;
  showTitle(hit ?? { id, title: "" });
  fill(body, make("p.note", { role: "status" }, "Opening…"));
  if (!reader.open) reader.showModal();
  body.focus();
  let text = body;
  try {
    const plain = await ask("passages", asked, signal);
    showTitle(plain);
    text = make("div");
    fill(body, described(plain), hit && drawn(hit, found.lang), text, parts(plain), fieldList(plain.fields));
    fill(text, sideBySide(plain, to));
    if (to) fill(text, sideBySide(await ask("passages", { ...asked, to }, signal), to));
    if (plain.parts > 1 && !part && !body.scrollTop) text.querySelector("mark")?.scrollIntoView({ block: "center" });
  } catch (failure) {
    if (signal.aborted) return;
    if (text === body) fill(body);
    text.querySelector(".waiting")?.remove();
    text.prepend(failureNotice(failure));
  }
}

function showTitle({ id, lang, title }) {
  fill(byId("reader-title"), make("bdi", title ? setIn(lang, title) : {}, title || id));
}

function sideBySide({ lang, passages }, to) {
  const [first = {}] = passages;
  const way = first.gloss ? "word by word" : first.translation != null ? "by machine" : make("span.waiting", {}, "translating…");
  const row = (passage) => make("div.passage", {},
    make("p.original", setIn(lang, passage.text), marked(passage.text, passage.matches)),
    to !== "" && make("p.translated", setIn(to), passage.gloss ? glossed(passage) : passage.translation));
  return make(to ? "section.text.paired" : "section.text", {},
    make("div.passage.heads", {}, make("h3", {}, nameOf(lang)), to !== "" && make("h3", {}, `${nameOf(to)} `, make("small", {}, way))),
    passages.length ? passages.map(row) : make("p.note", {}, "It has no text."));
}

function glossed({ text, matches, gloss }) {
  const characters = Array.from(text);
  const matched = new Set(matches.map(([start, end]) => characters.slice(start, end).join("")));
  const word = ([original, meaning]) => {
    const tag = matched.has(original) ? "mark" : "span";
    return [make(meaning.endsWith("?") ? `${tag}.doubtful` : tag, { title: original }, meaning), " "];
  };
  return gloss.map(word);
}

function parts({ part, parts }) {
  const link = (text, to) => make("a.button", { href: addressOf({ part: to }) }, text);
  return parts > 1 && make("nav", { "aria-label": "Parts" },
    part > 1 && link("Earlier", part - 1),
    make("span", {}, `Part ${part} of ${parts}`),
    part < parts && link("Later", part + 1));
}

function fieldList(fields) {
  const entries = Object.entries(fields).filter(([name]) => name !== "title");
  const entry = ([name, value]) => [make("dt", {}, make("bdi", {}, name)), make("dd", {}, make("bdi", {}, fieldText(value)))];
  return entries.length > 0 && make("dl.fields", {}, entries.map(entry));
}
