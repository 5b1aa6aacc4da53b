// Draws a hit's explanation: a bar for what each match adds to its score.

import { make } from "./elements.js";
import { setIn } from "./languages.js";

// Of a word's best match, as in a snippet.
const TELLING = 0.1;
// The server's limit.
const MOST_TERMS = 200;

const sum = (values) => values.reduce((total, value) => total + value, 0);
const signed = (value) => `${value < 0 ? "−" : "+"}${Math.abs(value).toFixed(2)}`;

function telling({ matches }) {
  return matches.filter((match) => Math.abs(match.score) >= TELLING * Math.abs(matches[0].score));
}

export function termsToMark({ words }) {
  return [...new Set(words.flatMap(telling).map((match) => match.term))].slice(0, MOST_TERMS);
}

export function drawn(hit, queryLang) {
  const { words, dense, merge, rerank } = hit.explanation;
  const ofWord = (word) => [
    [
      make("bdi.asked", setIn(word.from_feedback ? hit.lang : queryLang), word.word),
      word.from_feedback && make("small", {}, "added by feedback"),
      word.matches.length
        ? telling(word).map((match) => make("span.match", {}, make("bdi", setIn(hit.lang, match.word), match.word), match.count > 1 && ` ×${match.count}`))
        : make("span.lacking", {}, "not found"),
    ],
    sum(word.matches.map((match) => match.score)),
  ];
  const others = [
    ["Position, nearness and length", sum(words.map((word) => word.proximity))],
    ["Likeness in meaning", dense],
    ["The reranker", rerank],
  ];
  const rows = [...words.map(ofWord), ...others.filter(([, value]) => value)];
  const longest = Math.max(...rows.map(([, value]) => Math.abs(value))) || 1;
  const row = ([label, value]) => {
    const bar = make(value < 0 ? "span.bar.loss" : "span.bar");
    bar.style.width = `${(100 * Math.abs(value)) / longest}%`;
    return make("tr", {}, make("th", { scope: "row" }, label), make("td.track", {}, bar), make("td.value", {}, signed(value)));
  };
  const rest = [`${signed(sum(words.map((word) => word.unmatched)))} that it would have with no match`];
  if (merge) rest.push(`${signed(merge)} that makes the languages comparable`);
  return make("section.explanation", {},
    make("h3", {}, "Why it was found"),
    make("table", {}, rows.map(row)),
    make("p.note", {}, `Its score, ${signed(hit.score)}, is the sum of the bars and ${rest.join(", and ")}.`));
}
