// The list of hits, and the links to its other pages.

import { searchWith } from "./address.js";
import { askIfPossible } from "./api.js";
import { byId, fill, listed, make } from "./elements.js";
import { setIn } from "./languages.js";
import { about, documentLink, editionLinks, originalLink, sectionLinks, webLink } from "./links.js";
import { fieldText, marked, rendition } from "./text.js";
import { say, sayWith } from "./words.js";

// The least coverage of a good match.
export const GOOD = 0.5;
const PAGE = 10;
// These are the server's limits.
const LAST_OFFSET = 1000;
const MOST_SENSES = 200;

/**
 * @param {Found} found
 * @param {number} offset
 * @param {AbortSignal} signal
 */
export function showHits(found, offset, signal) {
  const items = found.hits.map((hit) => item(hit, found.lang));
  fill(byId("hits"), items);
  fill(byId("pages"), found.hits.length > 0 && (offset > 0 || found.has_more) && pages(offset, found.has_more));
  showMeanings(found, items, signal);
}

/**
 * Returns them as the server takes them.
 * @param {Record<string, string>} senses
 */
export function senseList(senses) {
  return Object.entries(senses)
    .slice(0, MOST_SENSES)
    .map(([term, word]) => `${term}=${word}`);
}

/**
 * @param {Hit} hit
 * @param {string} queryLang
 */
function item(hit, queryLang) {
  const title = titleOf(hit);
  const labels = hit.lang === queryLang ? [] : hit.details.labels;
  // A document's text begins with its title, which need not be said twice.
  const titleLength = title && hit.snippet.startsWith(`${title} `) ? Array.from(title).length : 0;
  const heading = titleLength ? marked(hit.snippet, hit.matches, { to: titleLength }) : marked(title || hit.id, []);
  const snippet = marked(hit.snippet, hit.matches, { labels, from: titleLength && titleLength + 1 });
  const isSection = (/** @type {number} */ at) => hit.folded?.[at].is_section;
  const editions = hit.details.folded.filter((_, at) => !isSection(at));
  const sections = hit.details.folded.filter((_, at) => isSection(at));
  return make(
    "li",
    { value: hit.rank },
    make("h2", title ? setIn(hit.lang, title) : { dir: "auto" }, documentLink(hit, heading)),
    make("p.meaning.of-title", setIn(queryLang)),
    about(hit),
    make("p.snippet", setIn(hit.lang, hit.snippet), snippet),
    make("p.meaning.of-snippet", setIn(queryLang)),
    shortfall(hit),
    make("p.links", {}, originalLink(hit, hit.details.place), webLink(hit.fields), editionLinks(editions, hit)),
    sectionLinks(sections),
  );
}

/** @param {Hit} hit */
const titleOf = (hit) => hit.title.trim().replace(/\s+/g, " ");

/** @param {Hit} hit */
function shortfall({ coverage, missing }) {
  const isWeak = coverage < GOOD;
  const words = missing.map((word) => make("s", {}, make("bdi", {}, word)));
  return (
    (isWeak || words.length > 0) &&
    make(
      "p.about.shortfall",
      {},
      isWeak && make("strong", {}, say("Weak match")),
      words.length > 0 && make("span", {}, sayWith("Lacks {0}", listed(words))),
    )
  );
}

/**
 * Puts each foreign hit into the query's language, one after another, since a translator may be slow.
 * @param {Found} found
 * @param {HTMLElement[]} items
 * @param {AbortSignal} signal
 */
async function showMeanings(found, items, signal) {
  for (const [at, hit] of found.hits.entries()) {
    if (hit.lang === found.lang || signal.aborted) continue;
    const title = titleOf(hit);
    const section = fieldText(hit.fields.section ?? title);
    const headings = [...new Set([title, section])].filter(Boolean);
    const snippet = hit.snippet.startsWith(`${title} `) ? hit.snippet.slice(title.length + 1) : hit.snippet;
    const text = [...headings, snippet || "…"].map((piece) => piece.slice(0, 500));
    const asked = { text, lang: hit.lang, to: found.lang, sense: senseList(hit.details.senses) };
    const answer = await askIfPossible("render", asked, signal);
    const ofSnippet = answer?.texts.pop();
    const ofHeadings = (answer?.texts ?? []).filter((rendered) => rendered.gloss || rendered.translation);
    const [titleLine, snippetLine] = items[at].querySelectorAll(".meaning");
    fill(
      titleLine,
      ofHeadings.map((rendered, place) => [place > 0 && " › ", rendition(rendered)]),
    );
    // A whole snippet word by word is too much to skim, unless there is nothing else.
    if (ofSnippet && (ofSnippet.translation || !ofHeadings.length)) fill(snippetLine, rendition(ofSnippet));
  }
}

/**
 * @param {number} offset
 * @param {boolean} hasMore
 */
function pages(offset, hasMore) {
  /** @type {(text: string, to: number, rel: string) => HTMLElement} */
  const link = (text, to, rel) => make("a.button", { href: searchWith({ offset: to ? String(to) : "" }), rel }, text);
  const mayGoOn = offset + PAGE <= LAST_OFFSET;
  return [
    offset > 0 && link(say("Previous"), Math.max(offset - PAGE, 0), "prev"),
    make("span", {}, say("Page {0}", Math.floor(offset / PAGE) + 1)),
    hasMore && mayGoOn && link(say("Next"), offset + PAGE, "next"),
    hasMore && !mayGoOn && make("span", {}, say("Narrow the search to see more.")),
  ];
}
