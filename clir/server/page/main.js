// Shows whatever the address says. Every control only changes the address.

import { current, encoded, go, searchWith } from "./address.js";
import { ask, askIfPossible } from "./api.js";
import { closeCompletions } from "./completion.js";
import { byId, fill, make, number } from "./elements.js";
import { showConditions, showFilters } from "./filters.js";
import { GOOD, showHits } from "./hits.js";
import { allLanguages, loadLanguages, nameOf } from "./languages.js";
import { failureNotice, noHits, remarks, welcome } from "./notices.js";
import { showReader } from "./reader.js";
import { showTranslations } from "./translations.js";

const WAITING = [
  [300, "Searching…"],
  [3000, "Still searching. The first search in a language takes longest. You can wait, or type another query."],
];

const [box, menu, status, results] = ["query", "lang", "status", "results"].map(byId);
// The search that is on show: what was asked, and the answer.
let shown = null;
let searching, reading;

async function show() {
  const { q, lang, only, least_coverage, where, pin, ban, offset, doc } = current();
  const asked = { q: q.trim(), lang, only, least_coverage, where, pin, ban, offset };
  const isOpeningOrClosing = shown && encoded(shown.asked) === encoded(asked) && doc + shown.doc !== "";
  reading?.abort();
  const { signal } = (reading = new AbortController());
  document.title = q ? `${q} – clir` : "clir";
  if (!isOpeningOrClosing) await search(asked);
  if (signal.aborted) return;
  if (shown) shown.doc = doc;
  await showReader(shown?.found, signal);
}

async function search(asked) {
  searching?.abort();
  const { signal } = (searching = new AbortController());
  const timers = WAITING.map(([delay, text]) => setTimeout(() => signal.aborted || fill(status, text), delay));
  const before = shown?.asked;
  shown = null;
  closeCompletions();
  if (box.value.trim() !== asked.q) box.value = asked.q;
  results.setAttribute("aria-busy", true);
  try {
    const [found, unpinned] = await answers(asked, signal);
    showLanguageMenu(asked.lang, found?.lang);
    if (!found) return showOnly(welcome());
    shown = { asked, found, doc: "" };
    showFound(found, unpinned, Number(asked.offset));
    if (before && before.offset !== asked.offset && byId("hits").children.length) showTop(before, asked);
    showExtras(asked, signal);
  } catch (failure) {
    if (signal.aborted) return;
    showLanguageMenu(asked.lang);
    showOnly(failureNotice(failure));
  } finally {
    timers.forEach(clearTimeout);
    if (!signal.aborted) results.removeAttribute("aria-busy");
  }
}

const withSyntax = (asked) => ({ ...asked, set: "query.syntax=true" });

async function answers(asked, signal) {
  const { q, lang, only, pin, ban } = asked;
  const [, ...rest] = await Promise.all([
    loadLanguages(signal),
    q ? ask("search", withSyntax({ ...asked, explain: true }), signal).catch((failure) => failure) : null,
    q && pin.length + ban.length ? askIfPossible("translate", withSyntax({ q, lang, only }), signal) : null,
  ]);
  signal.throwIfAborted();
  // Only now, so that the menu of languages is there to mend the search with.
  if (rest[0] instanceof Error) throw rest[0];
  return rest;
}

function showFound(found, unpinned, offset) {
  const { hits, total } = found;
  const unreached = current().only ? [] : allLanguages().filter((each) => each.documents && !(each.code in found.translations));
  fill(status, hits.length > 0 && total > 0 && [goodMatches(total), " ", coverageSwitch(hits)],
    unreached.length > 0 && make("span", {}, `Not searched, since no table leads there: ${unreached.map((each) => each.name).join(", ")}`));
  fill(byId("notice"), hits.length ? remarks(found) : noHits(found));
  fill(byId("suggestion"));
  showConditions();
  showTranslations(found, unpinned);
  showHits(found, offset);
  results.hidden = false;
}

const goodMatches = (total) => `${number(total)} good ${total === 1 ? "match" : "matches"}`;

function coverageSwitch(hits) {
  const link = (text, least_coverage) => make("a", { href: searchWith({ least_coverage }) }, text);
  if (current().least_coverage) return link("Show weak matches too", "");
  return hits.some((hit) => hit.coverage < GOOD) && link("Show only those", GOOD);
}

// The hits do not wait for these.
function showExtras(asked, signal) {
  askIfPossible("facets", withSyntax({ ...asked, offset: "" }), signal).then((facets) => signal.aborted || showFilters(facets));
  askIfPossible("suggest", { q: asked.q, lang: asked.lang }, signal).then((answer) => {
    const q = answer?.suggestion;
    if (q) fill(byId("suggestion"), "Did you mean ", make("a", { href: searchWith({ q }), dir: "auto" }, q), "?");
  });
}

function showTop(before, asked) {
  scrollTo(0, 0);
  if (encoded({ ...before, offset: "" }) === encoded({ ...asked, offset: "" })) byId("hits").focus({ preventScroll: true });
}

function showOnly(notice) {
  fill(status);
  fill(byId("notice"), notice);
  showFilters(null);
  results.hidden = true;
}

function showLanguageMenu(chosen, detected) {
  const codes = new Set([...allLanguages().map((each) => each.code), ...(chosen ? [chosen] : [])]);
  const automatic = detected && !chosen ? `${nameOf(detected)} (detected)` : "Detect language";
  fill(menu, make("option", { value: "" }, automatic), [...codes].map((code) => make("option", { value: code }, nameOf(code))));
  menu.value = chosen;
}

function submit() {
  const [before, q, lang] = [current(), box.value.trim(), menu.value];
  // A pin of a word that has gone could be neither seen nor lifted.
  const stays = (ruling) => lang === before.lang && q.includes(ruling.split("=")[0]);
  go(searchWith({ q, lang, least_coverage: "", pin: before.pin.filter(stays), ban: before.ban.filter(stays) }));
}

byId("search").addEventListener("submit", (event) => {
  event.preventDefault();
  submit();
});
menu.addEventListener("change", submit);

document.addEventListener("click", (event) => {
  const address = event.target.closest("a")?.getAttribute("href");
  if (!address || event.ctrlKey || event.metaKey || event.shiftKey || event.altKey) return;
  event.preventDefault();
  if (address === "#hits") byId("hits").focus();
  else go(address);
});

document.addEventListener("keydown", (event) => {
  if (event.key !== "/" || event.target.matches("input:not([type=checkbox]), select") || current().doc) return;
  event.preventDefault();
  box.focus();
  box.select();
});

addEventListener("popstate", show);
if (!current().q) box.focus();
show();
