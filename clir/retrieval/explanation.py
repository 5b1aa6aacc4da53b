"""Takes a document's score apart, by query word and by the document words that matched."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from clir.retrieval.matches import Matches
from clir.retrieval.retrieved import Retrieved
from clir.runtime.arrays import Floats, Ints, Longs


@dataclass(frozen=True)
class Match:
    """A document word that stood for a query word. `weight` is p(query word | this word), and `source` proposed it."""

    word: str
    term: str
    count: int
    weight: float
    score: float
    source: str = "table"


@dataclass(frozen=True)
class WordScore:
    """`score` is the sum of `unmatched`, the scores of the matches, and `proximity`.

    `unmatched` is what the word would score if nothing matched; `proximity` is what rescoring adds: for matches
    near the document's start or near each other, and for its length.
    """

    word: str
    score: float
    unmatched: float
    matches: tuple[Match, ...]
    proximity: float
    from_feedback: bool


def word_scores(retrieved: Retrieved, lane: int, position: int, source_names: Sequence[str]) -> tuple[WordScore, ...]:
    """Explains one hit. Under a model that scores a query as a whole, its words count as one."""
    lattice = retrieved.lattice
    scorer = retrieved.scorer(lane)
    if not scorer.word_count:
        return ()
    matches = retrieved.matches(np.array([lane]), np.array([position]))
    counts = _counts_by_row(matches, scorer.terms)
    shares = counts * scorer.weights
    tf = np.zeros((scorer.word_count, 2))
    tf[:, 1] = np.bincount(scorer.row_words, shares, scorer.word_count)
    length = scorer.index.postings.doc_lengths[retrieved.doc(lane, position)]
    unmatched, scores = scorer.by_word(tf, np.full(2, length)).T

    slots = lattice.slots_of(lane)
    words = [token.word for token in lattice.tokens(slots)]
    row_words = scorer.row_words
    if len(scores) < len(words):
        words = [" ".join(words)]
        row_words = np.zeros_like(row_words)
    from_feedback = lattice.from_feedback[slots] & (len(words) == scorer.word_count)

    # Matches are summed before they are scored, so each is credited in proportion to its part of that sum.
    credits = (scores - unmatched) / np.maximum(np.bincount(row_words, shares, len(words)), np.finfo(float).tiny)
    sources = lattice.rows.sources[lattice.rows_of(lane)]
    vocabulary = scorer.index.vocabulary
    by_word: list[list[Match]] = [[] for _ in words]
    for row in sorted(counts.nonzero()[0].tolist(), key=lambda row: -shares[row]):
        word = row_words[row]
        term = scorer.terms.item(row)
        match = Match(
            word=vocabulary.words[term],
            term=vocabulary.terms[term],
            count=counts.item(row),
            weight=scorer.weights.item(row),
            score=float(credits[word] * shares[row]),
            source=source_names[sources[row]],
        )
        by_word[word].append(match)

    proximity = _proximity(retrieved, lane, position, matches)
    return tuple(
        WordScore(
            word=words[word],
            score=float(scores[word] + proximity[word]),
            unmatched=float(unmatched[word] if by_word[word] else scores[word]),
            matches=tuple(by_word[word]),
            proximity=float(proximity[word]),
            from_feedback=bool(from_feedback[word]),
        )
        for word in range(len(words))
    )


def _counts_by_row(matches: Matches, terms: Ints) -> Longs:
    """Counts each term of a lane in a document. A token that several rows share is listed for only some of them."""
    _, firsts, counts = np.unique(matches.rows, return_index=True, return_counts=True)
    tokens = matches.tokens[firsts]
    by_term = dict(zip(np.maximum(tokens, ~tokens).tolist(), counts.tolist(), strict=True))
    return np.array([by_term.get(term, 0) for term in terms.tolist()], np.int64)


def _proximity(retrieved: Retrieved, lane: int, position: int, matches: Matches) -> Floats:
    slots = retrieved.lattice.slots_of(lane)
    if not retrieved.is_rescored(lane, position):
        return np.zeros(slots.stop - slots.start)
    docs = np.array([retrieved.doc(lane, position)], np.int32)
    rescorer = retrieved.searcher.rescorer
    _, by_slot = rescorer.gains(retrieved.lattice, retrieved.statistics, np.array([lane]), docs, matches)
    return by_slot[slots]
