// What the page says beside its hits or in their place: at the start, when nothing matches, and when something fails.

import { current, go, searchWith } from "./address.js";
import { Failure, hasToken, keepToken } from "./api.js";
import { byId, counted, listed, make, number } from "./elements.js";
import { allLanguages, nameOf } from "./languages.js";

const again = () => go(location.search || "?");
const sentence = (text) => text.replace(/^\p{Ll}(?=\p{Ll}* )/u, (letter) => letter.toUpperCase());

export function welcome() {
  const indexed = allLanguages().filter((each) => each.documents).sort((a, b) => b.documents - a.documents);
  const documents = indexed.reduce((total, each) => total + each.documents, 0);
  const tip = (example, effect) => [make("dt", {}, make("code", {}, example)), make("dd", {}, effect)];
  return make("div.welcome", {},
    make("h2", {}, `Search ${counted(documents, "document")} in ${counted(indexed.length, "language")}`),
    make("ul", {}, indexed.map((each) => make("li", {}, each.name, " ", make("span.count", {}, number(each.documents))))),
    make("p", {}, "Type a few words or a question. They are translated for each language, and you can see and change how."),
    make("dl", {}, tip('"river bank"', "finds the phrase"), tip("+flood", "must be there"), tip("-loan", "must not be there"),
      tip("rain OR snow", "one must be there"), tip("type:pdf", "filters by a field")));
}

export function remarks(found) {
  if (found.total) return onQuery(found);
  return notice("Nothing good was found", onQuery(found), make("p", {}, "These are only the nearest hits."),
    waysOut().length > 0 && make("p.actions", {}, waysOut()));
}

function onQuery({ notes, unknown }) {
  const words = unknown.map((word) => make("strong", {}, make("bdi", {}, word)));
  return [
    ...notes.map((note) => make("p.remark", {}, note)),
    words.length > 0 && make("p.remark", {}, "No document has ", listed(words), "."),
  ];
}

export function noHits(found) {
  if (found.total || Number(current().offset)) {
    return notice("There are no more hits", make("p", {}, make("a", { href: searchWith({}) }, "Go to the first page")));
  }
  const hasClauses = /(^|\s)[-+"“„«「]\S/.test(current().q);
  return notice("No document matches", onQuery(found), make("ul", {},
    waysOut().map((link) => make("li", {}, link)),
    hasClauses && make("li", {}, "Leave out the quotes, + and -."),
    make("li", {}, "Check the spelling, or try other words."),
    make("li", {}, `If the query is not in ${nameOf(found.lang)}, choose its language beside the box.`)));
}

export function failureNotice(failure) {
  const retry = make("button", { click: again }, "Try again");
  if (!(failure instanceof Failure)) throw failure;
  if (failure.status === 401) return tokenForm();
  if (!failure.message) {
    return notice("The server does not answer", make("p", {}, "Check your connection, or ask whoever runs it."), retry);
  }
  const message = make("p", { dir: "auto" }, sentence(failure.message));
  if (failure.status === 400) return notice("That cannot be searched", message, make("p.actions", {}, waysOut()));
  return notice(failure.status === 503 ? "Too many people are searching" : "That did not work", message, retry);
}

function waysOut() {
  const { where, only, pin, ban, lang, least_coverage, offset } = current();
  const link = (text, changes) => make("a", { href: searchWith(changes) }, text);
  return [
    where.length > 0 && link("Lift the filters", { where: [] }),
    least_coverage && link("Show weak matches too", { least_coverage: "" }),
    only && link("Search every language", { only: "" }),
    pin.length + ban.length > 0 && link("Lift the pins and bans", { pin: [], ban: [] }),
    lang && link("Detect the query's language", { lang: "" }),
    offset && link("Go to the first page", {}),
  ].filter(Boolean);
}

function tokenForm() {
  const field = make("input", { id: "token", type: "password", required: "", pattern: "\\s*[!-~]+\\s*", "aria-label": "Token" });
  const submit = (event) => {
    event.preventDefault();
    keepToken(field.value.trim());
    byId("query").focus();
    again();
  };
  queueMicrotask(() => field.focus());
  return notice(hasToken() ? "That token is wrong" : "This archive needs a token",
    make("p", {}, "Ask whoever runs the server for it. This browser will remember it."),
    make("form", { submit }, field, make("button.primary", {}, "Go on")));
}

function notice(heading, ...children) {
  return make("div.notice", {}, make("h2", {}, heading), children);
}
