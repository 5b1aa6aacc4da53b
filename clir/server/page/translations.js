// What was searched for in each language. A click pins or bans a translation, and a box takes one that is not listed.

import { current, go, searchWith } from "./address.js";
import { ask, askIfPossible, Failure } from "./api.js";
import { parsed } from "./conditions.js";
import { byId, fill, make } from "./elements.js";
import { nameOf, setIn } from "./languages.js";
import { say } from "./words.js";

const MOST_ALTERNATIVES = 3;
// Of the heaviest alternative's weight.
const FAINT = 0.05;
// The server's limit.
const MOST_TEXTS = 50;

const panel = byId("searched", HTMLDetailsElement);
const content = byId("translations");
// The language that the user has asked to see, and the words whose every translation is to be shown.
let chosenLang = "";
const unfolded = new Set();
/** @type {Map<string, string>} By the two languages and the word. */
const meanings = new Map();

panel.addEventListener("toggle", showMeanings);

/**
 * @param {Found} found
 * @param {Translated} unpinned It has the translations that a pin has set aside, so that they can still be chosen.
 */
export function showTranslations(found, unpinned) {
  const { pin, ban } = current();
  const langs = inOrder(found);
  const ruledLangs = [...pin, ...ban].map((ruling) => parsed(ruling).lang);
  const shown = [chosenLang, ...ruledLangs, ...langs].find((lang) => langs.includes(lang));
  panel.hidden = !shown;
  if (!shown) return;

  const showAgain = () => showTranslations(found, unpinned);
  const tabs = langs.map((lang) => {
    const click = () => {
      chosenLang = lang;
      showAgain();
    };
    const attributes = { click, type: "button", "aria-pressed": String(lang === shown), "data-key": lang };
    return make(ruledLangs.includes(lang) ? "button.tab.ruled" : "button.tab", attributes, nameOf(lang));
  });
  const { route, words } = found.translations[shown];
  const rows = distinct(words.map(({ word }) => word)).map((word) => wordRow(word, shown, found, unpinned, showAgain));
  fill(
    content,
    make("div.tabs", {}, tabs),
    make("div.words", { "data-lang": shown, "data-to": found.lang }, rows),
    make(
      "p.note",
      {},
      route.length > 2 && `${say("Translated through {0}.", nameOf(route[1]))} `,
      say("Click a translation to pin it, or its × to ban it."),
    ),
  );
  showMeanings();
}

/**
 * The languages of the best hits come first.
 * @param {Found} found
 */
function inOrder(found) {
  const langs = new Set([...found.hits.map((hit) => hit.lang), ...Object.keys(found.translations)]);
  return [...langs].filter((lang) => lang !== found.lang && found.translations[lang]?.words.length);
}

/**
 * @param {string} word
 * @param {string} lang
 * @param {Found} found
 * @param {Translated} unpinned
 * @param {() => void} showAgain
 */
function wordRow(word, lang, found, unpinned, showAgain) {
  const { pin, ban } = current();
  const searched = alternativesOf(word, lang, found);
  const usual = alternativesOf(word, lang, unpinned);
  const ruled = [...pin, ...ban].map(parsed).filter((ruling) => isSame(ruling.word, word) && ruling.lang === lang);
  const every = distinct([...usual, ...searched].map((alternative) => alternative.word));
  const strongest = [...strongestOf(usual), ...strongestOf(searched)].map((alternative) => alternative.word);
  const texts = distinct([...(unfolded.has(word) ? every : strongest), ...ruled.map((ruling) => ruling.translation)]);
  const chips = texts.map((text) =>
    chip(
      word,
      lang,
      text,
      searched.find((alternative) => isSame(alternative.word, text)),
    ),
  );
  const toggle = () => {
    if (!unfolded.delete(word)) unfolded.add(word);
    showAgain();
  };
  const hasMore = unfolded.has(word) || every.length > texts.length;
  return make(
    "div.word",
    { role: "group", "aria-label": word },
    make("bdi.asked", setIn(found.lang), word),
    make(
      "div.chips",
      {},
      chips.length ? chips : make("span.lacking", {}, say("not found")),
      hasMore &&
        make(
          "button.more",
          { click: toggle, type: "button", "data-key": `all ${word}` },
          unfolded.has(word) ? say("Fewer") : say("All {0}", every.length),
        ),
      ownTranslation(word, lang),
    ),
  );
}

/**
 * @param {string} word
 * @param {string} lang
 * @param {string} text
 * @param {Alternative | undefined} searched
 */
function chip(word, lang, text, searched) {
  const isThis = (/** @type {string} */ ruling) => isSame(ruling, `${word}=${lang}:${text}`);
  const isPinned = current().pin.some(isThis);
  const isBanned = current().ban.some(isThis);
  /** @type {(name: "pin" | "ban", isOn: boolean, label: string, ...children: Child[]) => HTMLElement} */
  const button = (name, isOn, label, ...children) => {
    const click = () => go(searchWith(withRuling(isOn ? null : name, word, lang, text)));
    const key = `${name} ${word} ${text}`.toLowerCase();
    return make(
      `button.${name}`,
      { click, type: "button", "aria-pressed": String(isOn), "aria-label": label, "data-key": key },
      children,
    );
  };
  let kind = searched ? "" : ".aside";
  if (isPinned) kind = ".pinned";
  if (isBanned) kind = ".banned";
  return make(
    `span.chip${kind}`,
    { title: searched && `${searched.source}, ${searched.weight.toPrecision(2)}` },
    button(
      "pin",
      isPinned,
      say("Pin {0}", text),
      make("bdi", setIn(lang, text), text),
      make("small.means", { "data-word": text, dir: "auto" }),
    ),
    button("ban", isBanned, say("Ban {0}", text), "×"),
  );
}

/**
 * @param {string} word
 * @param {string} lang
 */
function ownTranslation(word, lang) {
  const label = say("Another translation of {0}", word);
  const attributes = {
    type: "text",
    dir: "auto",
    placeholder: say("Another…"),
    "aria-label": label,
    "data-key": `own ${word}`,
  };
  const box = /** @type {HTMLInputElement} */ (make("input", attributes));
  const complaint = make("small.complaint", { role: "alert" });
  const submit = async (/** @type {Event} */ event) => {
    event.preventDefault();
    const text = box.value.trim();
    if (!text) return;
    const changes = withRuling("pin", word, lang, text);
    try {
      // A word that no document has would make the whole search fail.
      await ask("translate", {
        q: word,
        lang: content.querySelector(".words")?.getAttribute("data-to"),
        only: lang,
        pin: `${word}=${lang}:${text}`,
      });
      go(searchWith(changes));
    } catch (failure) {
      const isRefused = failure instanceof Failure && failure.status === 400;
      fill(complaint, isRefused ? say("No document has {0}.", text) : say("That did not work"));
    }
  };
  return make("form.own", { submit }, box, complaint);
}

/**
 * Returns the pins and the bans with this translation in one of them, or in neither.
 * @param {"pin" | "ban" | null} name
 * @param {string} word
 * @param {string} lang
 * @param {string} text
 */
function withRuling(name, word, lang, text) {
  const ruling = `${word}=${lang}:${text}`;
  const isOther = (/** @type {string} */ other) => !isSame(other, ruling);
  const lists = { pin: current().pin.filter(isOther), ban: current().ban.filter(isOther) };
  if (name) lists[name].push(ruling);
  chosenLang = lang;
  return lists;
}

// Says beside each translation what it means, by translating it back.
async function showMeanings() {
  const list = content.querySelector(".words");
  if (!(panel.open && list)) return;
  const [lang, to] = [list.getAttribute("data-lang"), list.getAttribute("data-to")];
  const labels = [...list.querySelectorAll(".means")];
  const wordOf = (/** @type {Element} */ label) => label.getAttribute("data-word") ?? "";
  const unknown = distinct(labels.map(wordOf)).filter((word) => !meanings.has(`${lang} ${to} ${word}`));
  for (let start = 0; start < unknown.length; start += MOST_TEXTS) {
    const text = unknown.slice(start, start + MOST_TEXTS);
    const answer = await askIfPossible("render", { text, lang, to });
    for (const [at, { translation, gloss }] of (answer?.texts ?? []).entries()) {
      meanings.set(`${lang} ${to} ${text[at]}`, translation ?? gloss?.map(([, meaning]) => meaning).join(" ") ?? "");
    }
  }
  for (const label of labels) fill(label, meanings.get(`${lang} ${to} ${wordOf(label)}`));
}

/**
 * @param {string} word
 * @param {string} lang
 * @param {Translated} translated
 */
function alternativesOf(word, lang, translated) {
  const words = translated.translations[lang]?.words ?? [];
  return words.filter((other) => isSame(other.word, word)).flatMap((other) => other.alternatives);
}

/** @param {Alternative[]} alternatives */
function strongestOf(alternatives) {
  const heaviest = Math.max(...alternatives.map(({ weight }) => weight));
  return alternatives.filter(({ weight }) => weight >= FAINT * heaviest).slice(0, MOST_ALTERNATIVES);
}

/** @type {(one: string, other: string) => boolean} */
const isSame = (one, other) => one.toLowerCase() === other.toLowerCase();

/** @param {string[]} texts */
const distinct = (texts) => texts.filter((text, at) => texts.findIndex((other) => isSame(other, text)) === at);
