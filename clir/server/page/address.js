// The whole state of the page, which lives in its address, and the way from one address to another.

const SINGLE = ["q", "lang", "only", "least_coverage", "offset", "doc", "part", "open"];
const REPEATED = ["where", "pin", "ban"];
const UNSPACED = /[\p{Script=Han}\p{Script=Hiragana}\p{Script=Katakana}\p{Script=Thai}\p{Script=Khmer}]/u;
const PAUSE_MS = 200;

/** @returns {State} */
export function current() {
  const parameters = new URLSearchParams(location.search);
  return Object.fromEntries([
    ...SINGLE.map((name) => [name, parameters.get(name) ?? ""]),
    ...REPEATED.map((name) => [name, parameters.getAll(name)]),
  ]);
}

/**
 * Leaves out the values that are empty.
 * @param {Asked | Partial<State>} values
 */
export function encoded(values) {
  const parameters = new URLSearchParams();
  for (const [name, value] of Object.entries(values)) {
    for (const item of [value].flat()) {
      if (item) parameters.append(name, String(item));
    }
  }
  return parameters.toString();
}

/** @param {Partial<State>} changes */
export function addressOf(changes) {
  return `?${encoded({ ...current(), ...changes })}`;
}

/**
 * Returns the address of another search, which begins at its first page. A pin or a ban stays while its word does.
 * @param {Partial<State>} changes
 */
export function searchWith(changes) {
  const state = { ...current(), offset: "", doc: "", part: "", ...changes };
  const stays = (/** @type {string} */ ruling) => hasWord(state.q, ruling.split("=")[0]);
  return addressOf({ ...state, pin: state.pin.filter(stays), ban: state.ban.filter(stays) });
}

/** @param {Named} document */
export const keyOf = (document) => `${document.lang}:${document.id}`;

/** @param {string} key */
export function namedBy(key) {
  const [, lang = "", id = ""] = key.match(/^(?:([^:]*):)?(.*)$/s) ?? [];
  return { lang, id };
}

/**
 * Each entry of the history notes how far it was scrolled, and how many steps into the reader it lies.
 * @param {string} address
 */
export function go(address) {
  noteScroll();
  if (address !== (location.search || "?")) {
    const opensDocument = new URLSearchParams(address).has("doc");
    const steps = history.state?.steps ?? 0;
    const cameFromHits = !current().doc || steps > 0;
    history.pushState({ steps: opensDocument && cameFromHits ? steps + 1 : 0 }, "", address);
  }
  dispatchEvent(new Event("addresschange"));
}

// It goes back, so that a later step back does not open the document again.
export function leaveReader() {
  const steps = history.state?.steps ?? 0;
  if (steps) {
    history.go(-steps);
  } else {
    history.replaceState(history.state, "", addressOf({ doc: "", part: "" }));
    dispatchEvent(new Event("addresschange"));
  }
}

/** @returns {number} */
export const notedScroll = () => history.state?.scroll ?? 0;

/**
 * @param {string[]} list
 * @param {string[]} items
 */
export function without(list, ...items) {
  return list.filter((item) => !items.includes(item));
}

/**
 * @param {string} query
 * @param {string} word
 */
export function hasWord(query, word) {
  const wordsOf = (/** @type {string} */ text) =>
    text
      .toLowerCase()
      .match(/[\p{L}\p{M}\p{N}]+/gu)
      ?.join(" ") ?? "";
  if (UNSPACED.test(word)) return query.includes(word);
  return ` ${wordsOf(query)} `.includes(` ${wordsOf(word)} `);
}

function noteScroll() {
  history.replaceState({ ...history.state, scroll: scrollY }, "");
}

let timer = 0;
history.scrollRestoration = "manual";
addEventListener("popstate", () => clearTimeout(timer));
addEventListener("scroll", () => {
  clearTimeout(timer);
  timer = setTimeout(noteScroll, PAUSE_MS);
});
