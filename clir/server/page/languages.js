// The server's languages: their names, and how their text is set.

import { ask } from "./api.js";
import { pageLang } from "./words.js";

const names = new Intl.DisplayNames(pageLang, { type: "language", fallback: "none" });

/** @type {Map<string, Language>} */
let known = new Map();

/** @param {AbortSignal} signal */
export async function loadLanguages(signal) {
  const { languages } = await ask("languages", {}, signal);
  const named = languages.map((language) => ({ ...language, name: names.of(language.code) ?? language.name }));
  named.sort((one, other) => one.name.localeCompare(other.name, pageLang));
  known = new Map(named.map((language) => [language.code, language]));
}

export const allLanguages = () => [...known.values()];

/** @param {string} code */
export const nameOf = (code) => known.get(code)?.name ?? code;

/**
 * Returns the attributes that give some text its language's fonts, line breaks and direction. A document that runs
 * from the right may quote whole passages in Latin letters.
 * @param {string} code
 * @param {string} [text]
 */
export function setIn(code, text) {
  const isQuoted = text && !/(?!\p{Script=Latin})\p{L}/u.test(text);
  return { lang: code, dir: isQuoted ? "ltr" : (known.get(code)?.direction ?? "auto") };
}
