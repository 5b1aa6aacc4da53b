// The server's languages: their names, and how their text is set.

import { ask } from "./api.js";

let known = new Map();

export async function loadLanguages(signal) {
  const { languages } = await ask("languages", {}, signal);
  known = new Map(languages.sort((a, b) => a.name.localeCompare(b.name)).map((each) => [each.code, each]));
}

export const allLanguages = () => [...known.values()];
export const nameOf = (code) => known.get(code)?.name ?? code;

// Attributes that give some text its language's fonts, line breaks and direction. A document that runs from the right
// may quote whole passages in Latin letters.
export function setIn(code, text) {
  const isQuoted = text && !/(?!\p{Script=Latin})\p{L}/u.test(text);
  return { lang: code, dir: isQuoted ? "ltr" : (known.get(code)?.direction ?? "auto") };
}
