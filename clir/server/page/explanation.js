// Says why a hit was found: which words it has and as what, and on request what each adds to its score.

import { current, hasWord } from "./address.js";
import { listed, make } from "./elements.js";
import { setIn } from "./languages.js";
import { say } from "./words.js";

const MOST_MATCHES = 4;

/**
 * @param {Hit} hit
 * @param {string} queryLang
 */
export function explained(hit, queryLang) {
  // The parts of a compound, and the words that feedback adds, are among the figures.
  const words = hit.explanation.words.filter((word) => !word.from_feedback && hasWord(current().q, word.word));
  const distinct = words.filter((word, at) => words.findIndex((other) => other.word === word.word) === at);
  return make(
    "section.explanation",
    {},
    make("h3", {}, say("Why it was found")),
    make(
      "ul",
      {},
      distinct.map((word) => make("li", {}, make("bdi.asked", setIn(queryLang), word.word), " ", foundAs(word, hit))),
    ),
    make("details", {}, make("summary", {}, say("Figures")), figures(hit)),
  );
}

/**
 * @param {WordScore} word
 * @param {Hit} hit
 */
function foundAs(word, hit) {
  const matches = word.matches.filter((match) => match.term in hit.details.senses).slice(0, MOST_MATCHES);
  if (hit.missing.includes(word.word) || !matches.length) return make("span.lacking", {}, say("not found"));
  const shown = matches.map(({ word, count }) =>
    make("bdi.match", setIn(hit.lang, word), word, count > 1 && ` ×${count}`),
  );
  return make("span", {}, listed(shown));
}

/** @param {Hit} hit */
function figures(hit) {
  const { words, dense, merge, rerank } = hit.explanation;
  const ofWords = words.map((word) => ({
    label: word.from_feedback ? say("{0} (added by feedback)", word.word) : word.word,
    value: sum(word.matches.map((match) => match.score)),
  }));
  const others = [
    { label: say("Position, nearness and length"), value: sum(words.map((word) => word.proximity)) },
    { label: say("Likeness in meaning"), value: dense },
    { label: say("The reranker"), value: rerank },
  ];
  const gains = [...ofWords, ...others.filter(({ value }) => value)];
  const longest = Math.max(...gains.map(({ value }) => Math.abs(value))) || 1;
  const bar = (/** @type {number} */ value) => {
    const element = make(value < 0 ? "span.bar.loss" : "span.bar");
    element.style.width = `${(100 * Math.abs(value)) / longest}%`;
    return element;
  };
  return make(
    "table",
    {},
    gains.map(({ label, value }) => row(label, value, bar(value))),
    row(say("Without any match"), sum(words.map((word) => word.unmatched))),
    merge !== 0 && row(say("To compare languages"), merge),
    row(say("Score"), hit.score),
  );
}

/**
 * @param {string} label
 * @param {number} value
 * @param {Child} [bar]
 */
function row(label, value, bar) {
  const signed = `${value < 0 ? "−" : "+"}${Math.abs(value).toFixed(2)}`;
  return make(
    "tr",
    {},
    make("th", { scope: "row" }, make("bdi", {}, label)),
    make("td", {}, bar),
    make("td.value", { dir: "ltr" }, signed),
  );
}

/** @param {number[]} values */
const sum = (values) => values.reduce((total, value) => total + value, 0);
