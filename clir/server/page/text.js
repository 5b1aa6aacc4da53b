// Sets a document's text: its matches are marked, and its code keeps its order among words that run from the right.

import { make } from "./elements.js";

const RIGHT_TO_LEFT = /[\p{Script=Arabic}\p{Script=Hebrew}\p{Script=Thaana}\p{Script=Syriac}]/u;
// Words in ASCII, with the signs that a path or a command may begin and end with.
const CODE = /(?:[$#] )?[-/.~$%@\\+]*\w(?:[ -~]*[\w/*=])?/g;

/**
 * The server counts code points, where a string's own indexes count UTF-16.
 * @param {string} text
 * @param {Span[]} matches
 * @param {{labels?: string[], from?: number, to?: number}} options A label is shown above its match.
 * @returns {Child[]}
 */
export function marked(text, matches, { labels = [], from = 0, to = Infinity } = {}) {
  const characters = Array.from(text);
  const end = Math.min(to, characters.length);

  /** @type {(first: number, last: number) => Child[]} */
  const stretch = (first, last) => {
    const pieces = [];
    let done = first;
    for (const [at, match] of matches.entries()) {
      const start = Math.max(match[0], done);
      const stop = Math.min(match[1], last);
      if (start >= stop) continue;
      // One query word may stand for several marks in a row, and is then said once.
      const goesOn = matches[at - 1]?.[1] === start && labels[at - 1] === labels[at];
      pieces.push(
        characters.slice(done, start).join(""),
        mark(characters.slice(start, stop).join(""), goesOn ? "" : labels[at]),
      );
      done = stop;
    }
    return [pieces, characters.slice(done, last).join("")];
  };

  const pieces = [];
  let done = from;
  for (const [start, stop] of RIGHT_TO_LEFT.test(text) ? codeIn(characters) : []) {
    if (start < done || stop > end) continue;
    pieces.push(stretch(done, start), make("bdi", { dir: "ltr" }, stretch(start, stop)));
    done = stop;
  }
  return [pieces, stretch(done, end)];
}

/**
 * Returns a translation, or a gloss whose words name their originals.
 * @param {Rendered} rendered
 * @param {Set<string>} matched The original words to mark.
 * @returns {Child[]}
 */
export function rendition({ translation, gloss }, matched = new Set()) {
  if (!gloss) return marked(translation ?? "", []);
  return gloss.map(([word, meaning], at) => {
    const isSign = /^[.!?:]$/.test(meaning);
    const tag = matched.has(word) ? "mark" : "bdi";
    const isDoubtful = !isSign && meaning.endsWith("?");
    const dir = RIGHT_TO_LEFT.test(meaning) ? "rtl" : "ltr";
    return [
      at > 0 && !isSign && " ",
      isSign ? meaning : make(isDoubtful ? `${tag}.doubtful` : tag, { title: word, dir }, meaning),
    ];
  });
}

/** @param {unknown} value */
export const fieldText = (value) => [value].flat().join(", ");

/**
 * @param {string} word
 * @param {string | undefined} label
 */
function mark(word, label) {
  const element = make("mark", {}, word);
  const saysMore = label && label.toLowerCase() !== word.toLowerCase();
  return saysMore ? make("ruby", {}, element, make("rt", {}, label)) : element;
}

/**
 * @param {string[]} characters
 * @returns {Span[]}
 */
function codeIn(characters) {
  // With one unit for each character, the indexes are the same.
  const text = characters.map((character) => (character.length > 1 ? "\uFFFD" : character)).join("");
  const spans = [];
  for (const run of text.matchAll(CODE)) {
    // A bracket that the run leaves open belongs to the sentence around it.
    const code = run[0].replace(/ ?\([^)]*$/, "").replace(/^([^(]*)\).*/, "$1");
    if (/[A-Za-z]/.test(code)) spans.push(/** @type {Span} */ ([run.index, run.index + code.length]));
  }
  return spans;
}
