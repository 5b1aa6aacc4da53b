// The page's own words, in the browser's language. Each file of words maps the English ones to its own.

const TRANSLATED = ["ar", "de", "es", "fr", "ja", "ru", "zh"];

const wanted = navigator.languages.map((tag) => tag.split("-")[0].toLowerCase());
export const pageLang = wanted.find((lang) => lang === "en" || TRANSLATED.includes(lang)) ?? "en";

/** @type {Record<string, string>} */
const words = pageLang === "en" ? {} : await (await fetch(`page/words.${pageLang}.json`)).json();

/**
 * As in say("Part {0} of {1}", 2, 5).
 * @param {string} english
 * @param {(string | number)[]} values
 */
export function say(english, ...values) {
  return sayWith(english, ...values.map((value) => (typeof value === "number" ? number(value) : value))).join("");
}

/**
 * Does the same with elements.
 * @param {string} english
 * @param {Child[]} values
 * @returns {Child[]}
 */
export function sayWith(english, ...values) {
  const pieces = (words[english] ?? english).split(/\{(\d)\}/);
  return pieces.map((piece, at) => (at % 2 ? values[Number(piece)] : piece));
}

/** @param {number} value */
export function number(value) {
  return value.toLocaleString(pageLang);
}

document.documentElement.lang = pageLang;
document.documentElement.dir = pageLang === "ar" ? "rtl" : "ltr";
for (const element of document.querySelectorAll("[data-say]")) {
  element.textContent = say(element.textContent ?? "");
}
for (const name of ["placeholder", "aria-label"]) {
  for (const element of document.querySelectorAll(`[${name}]`)) {
    element.setAttribute(name, say(element.getAttribute(name) ?? ""));
  }
}
