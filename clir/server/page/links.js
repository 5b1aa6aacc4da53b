// Where a document is, and the links that lead from it: to its file, its web address and its other editions.

import { addressOf, encoded, keyOf, namedBy } from "./address.js";
import { ask, hasToken } from "./api.js";
import { listed, make } from "./elements.js";
import { nameOf, setIn } from "./languages.js";
import { fieldText } from "./text.js";
import { say, sayWith } from "./words.js";

const MOST_SECTIONS = 3;
const ELSEWHERE = { target: "_blank", rel: "noopener noreferrer" };

/**
 * Returns a line with its language, its date and its place.
 * @param {Described} document
 */
export function about({ id, lang, title, fields }) {
  const date = fieldText(fields.date ?? "").replace(/^(\d{4}-\d\d-\d\d)[T ].*/, "$1");
  const section = fields.section === title ? "" : fieldText(fields.section ?? "");
  const place = fieldText(fields.path ?? (title && !fields.url ? id : ""));
  return make(
    "p.about",
    {},
    make("span.language", {}, nameOf(lang)),
    date && make("bdi.date", {}, date),
    section && make("bdi", setIn(lang, section), section),
    typeof fields.page === "number" && make("span", {}, say("Page {0}", fields.page)),
    place && make("bdi.place", { dir: "ltr" }, place),
  );
}

/**
 * @param {Described} document
 * @param {string | null} place
 */
export function originalLink(document, place) {
  if (place === null) return null;
  // A link cannot carry the token, so it leads through this page, which gets a ticket.
  const address = hasToken() ? `?${encoded({ open: keyOf(document) })}` : fileAddress(document, "");
  return make(
    "a.original-link",
    { href: place ? `${address}#${place}` : address, ...ELSEWHERE },
    say("Open the original"),
  );
}

/**
 * Leaves this page for a document's file.
 * @param {string} key
 */
export async function openOriginal(key) {
  const document = namedBy(key);
  const { ticket } = await ask("ticket", document);
  const { place } = await ask("passages", document);
  location.replace(`${fileAddress(document, ticket)}${place ? `#${place}` : ""}`);
}

/**
 * Any address but one of the web stays text, since it could run a script or start a program.
 * @param {Fields} fields
 */
export function webLink(fields) {
  const text = fieldText(fields.url ?? "");
  if (!text) return null;
  const host = typeof fields.url === "string" && text.match(/^https?:\/\/(?:[^\s/?#\\]*@)?([^\s/?#\\]+)\S*$/i)?.[1];
  return host ? make("a.web", { href: text, title: text, dir: "ltr", ...ELSEWHERE }, host) : make("bdi.web", {}, text);
}

/**
 * Of the editions that have the same language and kind of file, only the best is linked.
 * @param {Link[]} editions
 * @param {Described} document
 */
export function editionLinks(editions, document) {
  const labelOf = (/** @type {Link} */ { lang, type }) => {
    if (type && type !== document.fields.type) return `${nameOf(lang)} (${type})`;
    return lang === document.lang ? say("{0} (a copy)", nameOf(lang)) : nameOf(lang);
  };
  const best = firstOfEach(editions, labelOf).sort((one, other) => labelOf(one).localeCompare(labelOf(other)));
  const links = best.map((edition) => documentLink(edition, labelOf(edition)));
  return links.length > 0 && make("span.editions", {}, sayWith("Also in {0}", listed(links)));
}

/** @param {Link[]} sections */
export function sectionLinks(sections) {
  const links = firstOfEach(sections, sectionName)
    .slice(0, MOST_SECTIONS)
    .map((section) => documentLink(section, make("bdi", {}, sectionName(section))));
  return links.length > 0 && make("p.links", {}, make("span", {}, sayWith("More in this file: {0}", listed(links))));
}

/**
 * @param {Named} document
 * @param {Child} label
 */
export function documentLink(document, label) {
  return make("a", { href: addressOf({ doc: keyOf(document), part: "" }), "data-key": keyOf(document) }, label);
}

/** @param {Link} section */
export function sectionName({ id, title, page }) {
  if (page) return say("Page {0}", page);
  return title || (id.split("#").pop() ?? id);
}

/**
 * @param {Named} document
 * @param {string} ticket
 */
function fileAddress({ id, lang }, ticket) {
  return `api/file?${encoded({ id, lang, ticket })}`;
}

/**
 * @param {Link[]} links
 * @param {(link: Link) => string} labelOf
 */
function firstOfEach(links, labelOf) {
  const labels = links.map(labelOf);
  return links.filter((_, at) => labels.indexOf(labels[at]) === at);
}
