// What the page says beside its hits or in their place: at the start, when nothing matches, and when something fails.

import { current, go, searchWith } from "./address.js";
import { Failure, hasToken, keepToken } from "./api.js";
import { byId, listed, make } from "./elements.js";
import { allLanguages, nameOf } from "./languages.js";
import { number, say, sayWith } from "./words.js";

// The server's own messages are not translated.
const IN_ENGLISH = { lang: "en", dir: "ltr" };

const again = () => go(location.search || "?");

export function welcome() {
  const indexed = allLanguages().filter((language) => language.documents);
  indexed.sort((one, other) => other.documents - one.documents);
  const documents = indexed.reduce((total, language) => total + language.documents, 0);
  /** @type {(example: string, effect: string) => Child} */
  const tip = (example, effect) => [make("dt", {}, make("code", { dir: "ltr" }, example)), make("dd", {}, effect)];
  return make(
    "div.welcome",
    {},
    make("h2", {}, documents === 1 ? say("Search one document") : say("Search {0} documents", documents)),
    make(
      "ul",
      {},
      indexed.map((language) => make("li", {}, language.name, " ", make("span.count", {}, number(language.documents)))),
    ),
    make(
      "p",
      {},
      say("Type a few words or a question. They are translated for each language, and you can see and change how."),
    ),
    make(
      "dl",
      {},
      tip('"river bank"', say("finds the phrase")),
      tip("+flood", say("must be there")),
      tip("-loan", say("must not be there")),
      tip("rain OR snow", say("one must be there")),
      tip("type:pdf", say("filters by a field")),
    ),
  );
}

/** @param {Found} found */
export function remarks(found) {
  if (found.total) return onQuery(found);
  return notice(
    say("Nothing good was found"),
    onQuery(found),
    make("p", {}, say("These are only the nearest hits.")),
    make("p.actions", {}, waysOut()),
  );
}

/** @param {Found} found */
export function noHits(found) {
  if (found.total || Number(current().offset)) {
    return notice(
      say("There are no more hits"),
      make("p", {}, make("a", { href: searchWith({}) }, say("Go to the first page"))),
    );
  }
  const hasClauses = /(^|\s)[-+"“„«「]\S/.test(current().q);
  const advice = [
    ...waysOut(),
    hasClauses && say("Leave out the quotes, + and -."),
    say("Check the spelling, or try other words."),
    say("If the query is not in {0}, choose its language beside the box.", nameOf(found.lang)),
  ];
  return notice(
    say("No document matches"),
    onQuery(found),
    make(
      "ul",
      {},
      advice.filter(Boolean).map((item) => make("li", {}, item)),
    ),
  );
}

export function saving() {
  return notice(
    say("Opening the original…"),
    make("p", {}, say("If the browser saves the file, you can close this tab.")),
  );
}

/** @param {unknown} failure */
export function failureNotice(failure) {
  if (!(failure instanceof Failure)) throw failure;
  if (failure.status === 401) return tokenForm();
  const retry = make("button", { click: again, type: "button" }, say("Try again"));
  if (!failure.message) {
    return notice(
      say("The server does not answer"),
      make("p", {}, say("Check your connection, or ask whoever runs it.")),
      retry,
    );
  }
  const sentence = failure.message.replace(/^\p{Ll}(?=\p{Ll}* )/u, (letter) => letter.toUpperCase());
  const message = make("p", IN_ENGLISH, sentence);
  if (failure.status === 400) return notice(say("That cannot be searched"), message, make("p.actions", {}, waysOut()));
  return notice(
    failure.status === 503 ? say("The server cannot answer now") : say("That did not work"),
    message,
    retry,
  );
}

/** @param {Found} found */
function onQuery({ notes, unknown }) {
  const words = unknown.map((word) => make("strong", {}, make("bdi", {}, word)));
  return [
    notes.map((note) => make("p.remark", IN_ENGLISH, note)),
    words.length > 0 && make("p.remark", {}, sayWith("No document has {0}.", listed(words))),
  ];
}

function waysOut() {
  const { where, only, pin, ban, lang, least_coverage, offset } = current();
  /** @type {(text: string, changes: Partial<State>) => HTMLElement} */
  const link = (text, changes) => make("a", { href: searchWith(changes) }, text);
  return [
    where.length > 0 && link(say("Lift the filters"), { where: [] }),
    least_coverage && link(say("Show weak matches too"), { least_coverage: "" }),
    only && link(say("Search every language"), { only: "" }),
    pin.length + ban.length > 0 && link(say("Lift the pins and bans"), { pin: [], ban: [] }),
    lang && link(say("Detect the query's language"), { lang: "" }),
    offset && link(say("Go to the first page"), {}),
  ];
}

function tokenForm() {
  const attributes = {
    id: "token",
    type: "password",
    required: "",
    pattern: "\\s*[!-~]+\\s*",
    "aria-label": say("Token"),
  };
  const field = /** @type {HTMLInputElement} */ (make("input", attributes));
  const submit = (/** @type {Event} */ event) => {
    event.preventDefault();
    keepToken(field.value.trim());
    byId("query").focus();
    again();
  };
  queueMicrotask(() => field.focus());
  return notice(
    hasToken() ? say("That token is wrong") : say("This archive needs a token"),
    make("p", {}, say("Ask whoever runs the server for it. This browser will remember it.")),
    make("form", { submit }, field, make("button.primary", {}, say("Go on"))),
  );
}

/**
 * @param {string} heading
 * @param {Child[]} children
 */
function notice(heading, ...children) {
  return make("div.notice", {}, make("h2", {}, heading), children);
}
