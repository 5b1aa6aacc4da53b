// The list of hits, and the links to its other pages.

import { addressOf, searchWith } from "./address.js";
import { byId, fill, listed, make, marked, number } from "./elements.js";
import { nameOf, setIn } from "./languages.js";

// The least coverage of a good match.
export const GOOD = 0.5;
const PAGE = 10;
// The server's limit.
const LAST_OFFSET = 1000;

export const docOf = (hit) => `${hit.lang}:${hit.id}`;

export function showHits(found, offset) {
  fill(byId("hits"), found.hits.map(item));
  const link = (text, to, rel) => make("a.button", { href: searchWith({ offset: to }), rel }, text);
  const hasMore = found.has_more;
  fill(
    byId("pages"),
    found.hits.length > 0 && (offset > 0 || hasMore) && [
      offset > 0 && link("Previous", Math.max(offset - PAGE, 0), "prev"),
      make("span", {}, `Page ${number(Math.floor(offset / PAGE) + 1)}`),
      hasMore && (offset + PAGE <= LAST_OFFSET ? link("Next", offset + PAGE, "next") : make("span", {}, "Narrow the search to see more.")),
    ],
  );
}

// Its language, its date, and where it is.
export function described({ id, lang, title, fields }) {
  const place = fields.url ?? (title && id);
  return make("p.about", {},
    make("span.language", {}, nameOf(lang)),
    fields.date != null && make("bdi.date", {}, fieldText(fields.date).replace(/^(\d{4}-\d\d-\d\d)[T ].*/, "$1")),
    fields.section != null && fields.section !== title && make("bdi", {}, fieldText(fields.section)),
    place !== "" && make("bdi.place", {}, fieldText(place)));
}

export const fieldText = (value) => [value].flat().join(", ");

function item(hit) {
  const title = hit.title.trim().replace(/\s+/g, " ");
  // A document's text begins with its title, which need not be said twice.
  const length = title && hit.snippet.startsWith(`${title} `) ? Array.from(title).length : 0;
  const heading = length ? marked(hit.snippet, hit.matches, 0, length) : title || hit.id;
  const link = make("a", { href: addressOf({ doc: docOf(hit), part: "" }), "data-key": docOf(hit) }, heading);
  const editions = (hit.folded ?? []).filter((other) => !other.is_section);
  const sections = (hit.folded ?? []).filter((other) => other.is_section).slice(0, 3);
  return make("li", { value: hit.rank },
    make("h2", title ? setIn(hit.lang, title) : {}, link),
    described(hit),
    make("p.snippet", setIn(hit.lang, hit.snippet), marked(hit.snippet, hit.matches, length && length + 1)),
    shortfall(hit),
    linksTo(editions, "Also in", (edition) => nameOf(edition.lang)),
    linksTo(sections, "More in this file:", (section) => section.id.split("#").pop()));
}

function shortfall({ coverage, missing }) {
  const isWeak = coverage < GOOD;
  return (isWeak || missing.length > 0) && make("p.about.shortfall", {},
    isWeak && make("strong", {}, "Weak match"),
    missing.length > 0 && make("span", {}, "Lacks ", listed(missing.map((word) => make("s", {}, make("bdi", {}, word))))));
}

// Of the documents that have the same label, only the best is linked.
function linksTo(documents, opening, labelOf) {
  const labels = documents.map(labelOf);
  const links = documents
    .filter((_, at) => labels.indexOf(labels[at]) === at)
    .map((other) => make("a", { href: addressOf({ doc: docOf(other), part: "" }) }, labelOf(other)));
  return links.length > 0 && make("p.about", {}, make("span", {}, opening, " ", listed(links)));
}
