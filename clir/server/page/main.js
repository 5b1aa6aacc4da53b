// Shows whatever the address says. Every control only changes the address.

import { current, encoded, go, notedScroll, searchWith } from "./address.js";
import { ask, askIfPossible } from "./api.js";
import { closeCompletions, composes } from "./completion.js";
import { showConditions } from "./conditions.js";
import { byId, fill, make } from "./elements.js";
import { showFilters } from "./filters.js";
import { GOOD, showHits } from "./hits.js";
import { allLanguages, loadLanguages, nameOf } from "./languages.js";
import { openOriginal } from "./links.js";
import { failureNotice, noHits, remarks, saving, welcome } from "./notices.js";
import { showReader } from "./reader.js";
import { showTranslations } from "./translations.js";
import { say, sayWith } from "./words.js";

/** @typedef {Omit<State, "doc" | "part" | "open">} Search */

const SYNTAX = { set: "query.syntax=true" };
const BRIEF_WAIT_MS = 300;
const LONG_WAIT_MS = 3000;

const box = byId("query", HTMLInputElement);
const menu = byId("lang", HTMLSelectElement);
const status = byId("status");
const results = byId("results");
/** @type {{search: Search, found: Found, doc: string} | null} The search that is on show. */
let shown = null;
// The query that the box was last given. Whatever has been typed since stays, until the query changes.
let queryInBox = "";
let searching = new AbortController();
let reading = new AbortController();

async function show() {
  const { doc, part, open, ...search } = current();
  search.q = search.q.trim();
  reading.abort();
  reading = new AbortController();
  const { signal } = reading;
  document.title = search.q ? `${search.q} – clir` : "clir";
  if (open) {
    showOnly(saving());
    await openOriginal(open).catch((failure) => showOnly(failureNotice(failure)));
    return;
  }
  const onlyOpensOrCloses = shown && encoded(shown.search) === encoded(search) && (doc || shown.doc);
  if (!onlyOpensOrCloses) await showSearch(search);
  if (signal.aborted) return;
  if (shown) shown.doc = doc;
  await showReader(shown?.found ?? null, signal);
}

/** @param {Search} search */
async function showSearch(search) {
  searching.abort();
  searching = new AbortController();
  const { signal } = searching;
  /** @type {(text: string, delay: number) => number} */
  const sayLater = (text, delay) => setTimeout(() => signal.aborted || fill(status, text), delay);
  const timers = [
    sayLater(say("Searching…"), BRIEF_WAIT_MS),
    sayLater(
      say("Still searching. The first search in a language takes longest. You can wait, or type another query."),
      LONG_WAIT_MS,
    ),
  ];
  const before = shown?.search;
  const scroll = notedScroll();
  shown = null;
  closeCompletions();
  if (search.q !== queryInBox && !composes()) box.value = search.q;
  queryInBox = search.q;
  results.setAttribute("aria-busy", "true");
  try {
    const { found, unpinned } = await answersTo(search, signal);
    showLanguageMenu(search.lang, found?.lang);
    if (!found) return showOnly(welcome());
    shown = { search, found, doc: "" };
    showFound(found, unpinned ?? found, signal);
    settleView(before, search, scroll);
    showExtras(search, signal);
  } catch (failure) {
    if (signal.aborted) return;
    showLanguageMenu(search.lang);
    showOnly(failureNotice(failure));
  } finally {
    timers.forEach(clearTimeout);
    if (!signal.aborted) results.removeAttribute("aria-busy");
  }
}

/**
 * @param {Search} search
 * @param {AbortSignal} signal
 */
async function answersTo(search, signal) {
  const { q, lang, only, pin, ban } = search;
  const searched = q ? ask("search", { ...search, ...SYNTAX, explain: true, details: true }, signal) : null;
  const isRuled = q && pin.length + ban.length > 0;
  const translated = isRuled ? askIfPossible("translate", { q, lang, only, ...SYNTAX }, signal) : null;
  // A failure of the search is raised only afterwards, so that the menu of languages is there to mend it with.
  searched?.catch(() => null);
  await loadLanguages(signal);
  const answers = { found: await searched, unpinned: await translated };
  signal.throwIfAborted();
  return answers;
}

/**
 * @param {Found} found
 * @param {Translated} unpinned
 * @param {AbortSignal} signal
 */
function showFound(found, unpinned, signal) {
  const { hits, total } = found;
  const count = total === 1 ? say("1 good match") : say("{0} good matches", total);
  const unreached = current().only
    ? []
    : allLanguages().filter(({ code, documents }) => documents && !(code in found.translations));
  const names = unreached.map((language) => language.name).join(", ");
  fill(
    status,
    hits.length > 0 && total > 0 && [count, " ", coverageSwitch(hits)],
    names && make("span", {}, say("Not searched, since no table leads there: {0}", names)),
  );
  fill(byId("notice"), hits.length ? remarks(found) : noHits(found));
  fill(byId("suggestion"));
  showConditions();
  showTranslations(found, unpinned);
  showHits(found, Number(current().offset), signal);
  results.hidden = false;
}

/** @param {Hit[]} hits */
function coverageSwitch(hits) {
  /** @type {(text: string, least: string) => HTMLElement} */
  const link = (text, least) =>
    make("a", { href: searchWith({ least_coverage: least }), "data-key": "coverage" }, text);
  if (current().least_coverage) return link(say("Show weak matches too"), "");
  return hits.some((hit) => hit.coverage < GOOD) && link(say("Show only those"), String(GOOD));
}

/**
 * Goes to where the page was left, or to the top of other hits. A pin or a filter leaves the view where it is.
 * @param {Search | undefined} before
 * @param {Search} search
 * @param {number} scroll
 */
function settleView(before, search, scroll) {
  const isOtherPage = before && before.offset !== search.offset;
  const isRevisited = history.state?.scroll !== undefined;
  if (isRevisited || isOtherPage || before?.q !== search.q) scrollTo(0, scroll);
  const isSameSearch = before && encoded({ ...before, offset: "" }) === encoded({ ...search, offset: "" });
  if (isOtherPage && isSameSearch) byId("hits").focus({ preventScroll: true });
}

/**
 * The hits do not wait for these.
 * @param {Search} search
 * @param {AbortSignal} signal
 */
function showExtras(search, signal) {
  askIfPossible("facets", { ...search, ...SYNTAX, offset: "" }, signal).then(
    (facets) => signal.aborted || showFilters(facets),
  );
  askIfPossible("suggest", { q: search.q, lang: search.lang }, signal).then((answer) => {
    const q = answer?.suggestion;
    if (q)
      fill(byId("suggestion"), sayWith("Did you mean {0}?", make("a", { href: searchWith({ q }), dir: "auto" }, q)));
  });
}

/** @param {Child} notice */
function showOnly(notice) {
  fill(status);
  fill(byId("notice"), notice);
  showConditions();
  showFilters(null);
  results.hidden = true;
}

/**
 * @param {string} chosen
 * @param {string} [detected]
 */
function showLanguageMenu(chosen, detected) {
  const codes = new Set([...allLanguages().map((language) => language.code), ...(chosen ? [chosen] : [])]);
  const automatic = detected && !chosen ? say("{0} (detected)", nameOf(detected)) : say("Detect language");
  fill(
    menu,
    make("option", { value: "" }, automatic),
    [...codes].map((code) => make("option", { value: code }, nameOf(code))),
  );
  menu.value = chosen;
}

function submit() {
  queryInBox = box.value.trim();
  go(searchWith({ q: queryInBox, lang: menu.value, least_coverage: "", open: "" }));
}

byId("search").addEventListener("submit", (event) => {
  event.preventDefault();
  submit();
});
menu.addEventListener("change", submit);

document.addEventListener("click", (event) => {
  const link = event.target instanceof Element ? event.target.closest("a") : null;
  const address = link?.getAttribute("href");
  if (!address || link?.target || event.ctrlKey || event.metaKey || event.shiftKey || event.altKey) return;
  event.preventDefault();
  if (!address.startsWith("#")) return go(address);
  const target = byId(address.slice(1));
  target.closest("details")?.setAttribute("open", "");
  target.focus();
});

document.addEventListener("keydown", (event) => {
  const isTyping = event.target instanceof Element && event.target.matches("input:not([type=checkbox]), select");
  if (event.key !== "/" || isTyping || current().doc) return;
  event.preventDefault();
  box.focus();
  box.select();
});

addEventListener("popstate", show);
addEventListener("addresschange", show);
if (!current().q) box.focus();
show();
