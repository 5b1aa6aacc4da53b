// What was searched for in each language. A click pins or bans a translation.

import { current, go, searchWith, without } from "./address.js";
import { byId, fill, make } from "./elements.js";
import { nameOf, setIn } from "./languages.js";

const MOST_ALTERNATIVES = 3;
// Of the heaviest alternative's weight.
const FAINT = 0.05;

// The language that the user has asked to see.
let chosen = "";

// `unpinned` has the translations without pins and bans, so that those which a pin has set aside can still be chosen.
export function showTranslations(found, unpinned) {
  const state = current();
  const langs = inOrder(found);
  const ruled = [...state.pin, ...state.ban].map((ruling) => ruling.match(/=(\w+):/)?.[1]);
  const shown = [chosen, ...ruled, ...langs].find((lang) => langs.includes(lang));
  const tab = (lang) => {
    const click = () => {
      chosen = lang;
      showTranslations(found, unpinned);
    };
    const attributes = { click, "aria-pressed": String(lang === shown), "data-key": lang };
    return make(ruled.includes(lang) ? "button.tab.ruled" : "button.tab", attributes, nameOf(lang));
  };
  const lift = ruled.length > 0 && make("a", { href: searchWith({ pin: [], ban: [] }) }, "Lift all pins and bans");
  if (!shown) return fill(byId("translations"), lift);
  const { route } = found.translations[shown];
  fill(
    byId("translations"),
    make("div.tabs", {}, make("h2", {}, "Searched for in"), langs.map(tab)),
    wordList(shown, found, unpinned ?? found, state),
    make("p.actions", {},
      make("small", {}, route.length > 2 && `Translated through ${nameOf(route[1])}. `, "Click a translation to pin it, or its × to ban it."),
      lift),
  );
}

// Those of the best hits come first.
function inOrder(found) {
  const langs = new Set([...found.hits.map((hit) => hit.lang), ...Object.keys(found.translations)]);
  return [...langs].filter((lang) => lang !== found.lang && found.translations[lang]?.words.length);
}

function wordList(lang, found, unpinned, state) {
  const { words } = found.translations[lang];
  const usual = unpinned.translations[lang]?.words ?? [];
  const hits = found.hits.filter((hit) => hit.lang === lang);
  const group = (word) => {
    const matched = hits.flatMap((hit) => alternativesOf(word, hit.explanation.words, (each) => each.matches.slice(0, 1)));
    const searched = [...strongest(alternativesOf(word, words)), ...matched.slice(0, MOST_ALTERNATIVES)];
    const prefix = `${word}=${lang}:`;
    const ruled = [...state.pin, ...state.ban].filter((each) => each.startsWith(prefix)).map((each) => each.slice(prefix.length));
    const offered = [...strongest(alternativesOf(word, usual)), ...searched].map((each) => each.word);
    const chips = distinct([...offered, ...ruled]).map((text) =>
      chip(lang, text, prefix + (ruled.find((each) => isSame(each, text)) ?? text), searched.find((each) => isSame(each.word, text)), state));
    return make("div.word", { role: "group", "aria-label": word }, make("bdi.asked", setIn(found.lang), word),
      make("span.chips", {}, chips.length ? chips : make("span.lacking", {}, "not found")));
  };
  return make("div.words", { "data-lang": lang }, distinct(words.map((each) => each.word)).map(group));
}

function chip(lang, text, ruling, searched, state) {
  const [isPinned, isBanned] = [state.pin.includes(ruling), state.ban.includes(ruling)];
  const toggle = (name, isOn) => () => {
    const { pin, ban } = current();
    const lists = { pin: without(pin, ruling), ban: without(ban, ruling) };
    chosen = lang;
    go(searchWith({ ...lists, [name]: isOn ? lists[name] : [...lists[name], ruling] }));
  };
  const button = (name, isOn, title, ...children) => make(`button.${name}`, {
    click: toggle(name, isOn), "aria-pressed": String(isOn), "aria-label": `${title} ${text}`, title, "data-key": `${name} ${ruling}`,
  }, children);
  const kind = isPinned ? ".pinned" : isBanned ? ".banned" : searched ? "" : ".aside";
  return make(`span.chip${kind}`, {},
    button("pin", isPinned, "Pin", make("bdi", setIn(lang, text), text), searched && !isBanned && make("small", {}, weightOf(searched.weight))),
    button("ban", isBanned, "Ban", "×"));
}

function alternativesOf(word, words, of = (each) => each.alternatives) {
  return words.filter((each) => each.word === word).flatMap(of);
}

function strongest(alternatives) {
  const heaviest = Math.max(...alternatives.map((each) => each.weight));
  return alternatives.filter((each) => each.weight >= FAINT * heaviest).slice(0, MOST_ALTERNATIVES);
}

const weightOf = (weight) => (weight >= 0.005 ? weight.toFixed(2) : "<0.01");
const isSame = (one, other) => one.toLowerCase() === other.toLowerCase();
const distinct = (texts) => texts.filter((text, at) => texts.findIndex((each) => isSame(each, text)) === at);
