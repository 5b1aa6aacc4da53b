// An open document: its text with the matches marked, beside its edition in the reader's language or its translation.

import { addressOf, current, keyOf, leaveReader, namedBy } from "./address.js";
import { ask, askIfPossible } from "./api.js";
import { byId, fill, focusOn, make } from "./elements.js";
import { explained } from "./explanation.js";
import { senseList } from "./hits.js";
import { nameOf, setIn } from "./languages.js";
import { about, documentLink, editionLinks, originalLink, sectionName, webLink } from "./links.js";
import { failureNotice } from "./notices.js";
import { fieldText, marked, rendition } from "./text.js";
import { say, sayWith } from "./words.js";

// In a document that is no hit, the translations from this weight are marked.
const SURE = 0.3;

const reader = byId("reader", HTMLDialogElement);
const body = byId("reader-body");
const content = byId("reader-content");
// The key of the link that the reader was opened by.
let opener = "";
let isLeaving = false;
let isPressedOutside = false;

byId("close").addEventListener("click", leave);
reader.addEventListener("close", () => current().doc && !reader.open && leave());
// A selection that is dragged out of the text also ends in a click outside it.
reader.addEventListener("pointerdown", (event) => {
  isPressedOutside = event.target === reader;
});
reader.addEventListener("click", (event) => event.target === reader && isPressedOutside && leave());

function leave() {
  // Going back takes a moment, in which a second click would go back further.
  if (isLeaving) return;
  isLeaving = true;
  leaveReader();
}

/**
 * @param {Found | null} found
 * @param {AbortSignal} signal
 */
export async function showReader(found, signal) {
  const { doc, part } = current();
  isLeaving = false;
  if (!doc) {
    reader.close();
    if (opener) focusOn(opener, byId("hits"));
    opener = "";
    return;
  }
  const named = namedBy(doc);
  // The index may have changed since the link was made.
  const hit = found?.hits.find((candidate) => keyOf(candidate) === doc);
  opener ||= doc;
  showTitle(hit ?? { ...named, title: "", fields: {} });
  fill(content, make("p.note", { role: "status" }, say("Opening…")));
  if (!reader.open) reader.showModal();
  body.focus();
  body.scrollTop = 0;

  const asked = {
    ...named,
    part,
    near: hit?.snippet,
    sense: senseList(hit?.details.senses ?? sensesIn(named.lang, found)),
  };
  const text = make("div");
  try {
    const plain = await ask("passages", asked, signal);
    const to = found && found.lang !== plain.lang && plain.lang in found.translations ? found.lang : "";
    showTitle(plain);
    fill(
      content,
      about(plain),
      links(plain),
      hit && found && explained(hit, found.lang),
      text,
      steps(plain),
      fieldList(plain.fields),
    );
    fill(text, columns(plain, to, make("span.waiting", {}, say("translating…")), []));
    if (to && found)
      fill(
        text,
        (await besideEdition(plain, found, signal)) ??
          besideTranslation(await ask("passages", { ...asked, to }, signal), to),
      );
    if (plain.parts > 1 && !part && !body.scrollTop) text.querySelector("mark")?.scrollIntoView({ block: "center" });
  } catch (failure) {
    if (signal.aborted) return;
    if (!text.isConnected) fill(content, text);
    text.querySelector(".waiting")?.remove();
    text.prepend(failureNotice(failure));
  }
}

/**
 * @param {string} lang
 * @param {Found | null} found
 */
function sensesIn(lang, found) {
  /** @type {Record<string, string>} */
  const senses = {};
  for (const { word, alternatives } of found?.translations[lang]?.words ?? []) {
    for (const alternative of alternatives.slice(0, 3)) {
      if (alternative.weight >= SURE) senses[alternative.word] ??= word;
    }
  }
  // The query's own language may not have been searched.
  for (const { word } of found?.lang === lang ? Object.values(found.translations)[0].words : []) senses[word] = word;
  return senses;
}

/** @param {Described} document */
function showTitle({ id, lang, title }) {
  fill(byId("reader-title"), make("bdi", title ? setIn(lang, title) : {}, marked(title || id, [])));
}

/** @param {Passages} document */
function links(document) {
  const editions = editionLinks([...document.editions, ...document.other_files], document);
  return make("p.links", {}, originalLink(document, document.place), webLink(document.fields), editions);
}

/**
 * Returns null if the document has no edition in the query's language.
 * @param {Passages} document
 * @param {Found} found
 * @param {AbortSignal} signal
 */
async function besideEdition(document, found, signal) {
  const link = document.editions.find((edition) => edition.lang === found.lang);
  if (!link) return null;
  const asked = { id: link.id, lang: link.lang, sense: senseList(sensesIn(link.lang, found)) };
  const edition = await askIfPossible("passages", { ...asked, part: document.part }, signal);
  if (!edition) return null;
  // One of the two may be longer, and then its last parts would be missed.
  const isLast = document.part === document.parts;
  for (let part = document.part + 1; isLast && part <= edition.parts; part += 1) {
    edition.passages.push(...(await ask("passages", { ...asked, part }, signal)).passages);
  }
  const rows = inRows(edition.passages, document.passages).map((passages) =>
    make(
      "div",
      {},
      passages.map((passage) => paragraph("p.translated", link.lang, passage)),
    ),
  );
  return columns(document, link.lang, documentLink(link, say("its own edition")), rows);
}

/**
 * Returns the passages that stand beside each of some others. If they are not as many, they go by their places.
 * @param {Passage[]} passages
 * @param {Passage[]} others
 */
function inRows(passages, others) {
  if (passages.length === others.length) return passages.map((passage) => [passage]);
  const rowEnds = endsOf(others);
  const ends = endsOf(passages);
  const rowOf = (/** @type {number} */ at) => rowEnds.findIndex((end) => end >= ((ends[at - 1] ?? 0) + ends[at]) / 2);
  return others.map((_, row) => passages.filter((_, at) => rowOf(at) === row));
}

/**
 * Returns where each passage ends, as a share of them all.
 * @param {Passage[]} passages
 */
function endsOf(passages) {
  const ends = [0];
  for (const { text } of passages) ends.push(ends[ends.length - 1] + text.length);
  return ends.slice(1).map((end) => end / ends[ends.length - 1]);
}

/**
 * @param {Passages} document
 * @param {string} to
 */
function besideTranslation(document, to) {
  const isTranslated = document.passages.some((passage) => passage.translation);
  const paragraphs = document.passages.map((passage) => {
    const characters = Array.from(passage.text);
    const matched = new Set(passage.matches.map(([start, end]) => characters.slice(start, end).join("")));
    return (
      Boolean(passage.translation || passage.gloss) && make("p.translated", setIn(to), rendition(passage, matched))
    );
  });
  return columns(document, to, isTranslated ? say("by machine") : say("the telling words"), paragraphs);
}

/**
 * @param {Passages} document
 * @param {string} to The language of the second column, if there is one.
 * @param {Child} way How that was made.
 * @param {Child[]} beside What stands beside each passage.
 */
function columns({ lang, passages }, to, way, beside) {
  const rows = passages.map((passage, at) =>
    make("div.passage", {}, paragraph("p.original", lang, passage), beside[at]),
  );
  return make(
    to ? "section.text.paired" : "section.text",
    {},
    to && heads(lang, to, way),
    rows.length ? rows : make("p.note", {}, say("It has no text.")),
  );
}

/**
 * @param {string} lang
 * @param {string} to
 * @param {Child} way
 */
function heads(lang, to, way) {
  return make(
    "div.passage.heads",
    {},
    make("h3", {}, nameOf(lang)),
    make("h3", {}, `${nameOf(to)} `, make("small", {}, way)),
  );
}

/**
 * @param {string} name
 * @param {string} lang
 * @param {Passage} passage
 */
function paragraph(name, lang, { text, matches }) {
  const isLaidOut = /^[ \t]|\S {2,}\S.*\n|^[$#] /m.test(text);
  return make(isLaidOut ? `${name}.laid-out` : name, setIn(lang, text), marked(text, matches));
}

/**
 * Leads to the other parts of a long document, and then on to the sections beside it.
 * @param {Passages} document
 */
function steps({ part, parts, previous, next }) {
  /** @type {(text: string, to: number) => HTMLElement} */
  const toPart = (text, to) => make("a.button", { href: addressOf({ part: String(to) }) }, text);
  const named = (/** @type {Link} */ section) => make("bdi", {}, sectionName(section));
  return [
    parts > 1 &&
      make(
        "nav",
        { "aria-label": say("Parts") },
        part > 1 && toPart(say("Earlier"), part - 1),
        make("span", {}, say("Part {0} of {1}", part, parts)),
        part < parts && toPart(say("Later"), part + 1),
      ),
    (previous || next) &&
      make(
        "nav.sections",
        { "aria-label": say("Sections") },
        previous && documentLink(previous, sayWith("Previous: {0}", named(previous))),
        next && documentLink(next, sayWith("Next: {0}", named(next))),
      ),
  ];
}

/** @param {Fields} fields */
function fieldList(fields) {
  const entries = Object.entries(fields).filter(([name]) => name !== "title");
  const rows = entries.map(([name, value]) => [
    make("dt", {}, make("bdi", {}, name)),
    make("dd", {}, make("bdi", {}, fieldText(value))),
  ]);
  return rows.length > 0 && make("dl.fields", {}, rows);
}
