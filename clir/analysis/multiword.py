"""Makes multi-word terms of neighbouring tokens, in languages where a token is often less than a word.

A Vietnamese word has spaces between its syllables, and segmenters cut unknown Chinese and Thai words into scraps.
"""

from collections.abc import Set
from itertools import pairwise

import numpy as np
import regex

from clir.analysis.analyser import Analyser, Token
from clir.analysis.corpus import Corpus
from clir.analysis.interning import Interner
from clir.analysis.strings import Strings
from clir.analysis.vocabulary import Vocabulary
from clir.runtime.arrays import Longs, frozen, offsets_of


def has_multiword_terms(analyser: Analyser) -> bool:
    return analyser.rules.multiword is not None


def with_multiword_terms(
    corpus: Corpus, vocabulary: Vocabulary, analyser: Analyser, only: Set[str] | None = None
) -> tuple[Corpus, Vocabulary]:
    """Adds each multi-word term, or `only` some, after its first token. The term `t` is held as `~t`: see `Corpus`."""
    rule = analyser.rules.multiword
    if not rule:
        return corpus, vocabulary
    terms = list(vocabulary.terms)
    script = regex.compile(rule.script)
    stop_terms = analyser.stop_terms
    joinable = np.array([bool(script.match(term)) and term not in stop_terms for term in terms], bool)
    # A negative token counts from the end of these two tables.
    joinable = np.pad(joinable, (0, len(terms)))
    sizes = np.array([len(term) for term in terms], np.int64)
    may_follow = np.append(joinable[corpus.tokens], False)
    may_follow[corpus.offsets] = False

    # Different runs may spell one term, which then has the word of the shortest.
    seen = Interner()
    words = vocabulary.words
    seen.add(vocabulary.terms)
    wanted = None if only is None else Strings.of(sorted({*only, *terms}))
    starts = np.flatnonzero(joinable[corpus.tokens])
    runs = corpus.tokens[starts].astype(np.int64)
    spelled = vocabulary
    characters = sizes[runs]
    places = [np.arange(len(corpus.tokens))]
    tokens = [corpus.tokens]
    # Each round makes every run one token longer. `runs` numbers them in `spelled`, which spells the distinct ones.
    for length in range(1, rule.most_tokens):
        going_on = may_follow[starts + length]
        starts = starts[going_on]
        runs = runs[going_on]
        characters = characters[going_on]
        characters = characters + sizes[corpus.tokens[starts + length]]
        short = characters <= rule.most_characters
        starts = starts[short]
        characters = characters[short]
        run_keys = runs[short] * len(terms) + corpus.tokens[starts + length]
        keys, runs = np.unique(run_keys, return_inverse=True)
        spelled = _followed_by(spelled, keys // len(terms), rule.space, vocabulary, keys % len(terms))
        kept = np.arange(len(keys)) if wanted is None else np.flatnonzero(wanted.find_all(spelled.terms) >= 0)
        numbers = np.full(len(keys), -1, np.int32)
        numbers[kept] = seen.add(spelled.terms.take(kept))
        _, from_end = np.unique(numbers[::-1], return_index=True)
        last_of_term = len(keys) - 1 - from_end
        is_new = numbers[last_of_term] >= len(words)
        words += spelled.words.take(last_of_term[is_new])
        joined = numbers[runs]
        places.append(starts[joined >= 0])
        tokens.append(~joined[joined >= 0])

    ids = seen.strings().ranks()
    all_places = np.concatenate(places)
    in_order = np.concatenate(tokens)[all_places.argsort(kind="stable")]
    # The token `~t` counts from the end of this table, and so becomes `~ids[t]`.
    in_order = np.append(ids, ~ids[::-1])[in_order]
    extended = Corpus(in_order, offsets_of(np.bincount(all_places))[corpus.offsets], len(ids))
    return extended, Vocabulary(seen.strings(), words).take(np.argsort(ids))


def whole_terms(corpus: Corpus, vocabulary: Vocabulary, analyser: Analyser) -> set[str]:
    """Returns the term of each text, such as a headword, that is short enough to be one multi-word term."""
    rule = analyser.rules.multiword
    if not rule:
        return set()
    short = corpus.select((corpus.lengths > 1) & (corpus.lengths <= rule.most_tokens))
    terms = [vocabulary.terms[term] for term in short.tokens.tolist()]
    bounds = short.offsets.tolist()
    return {rule.space.join(terms[start:end]) for start, end in pairwise(bounds)}


def with_known_multiwords(tokens: list[Token], analyser: Analyser, terms: Strings) -> list[Token]:
    """Returns a query's tokens, each followed by those of the sorted multi-word `terms` that begin with it."""
    extended: list[Token] = []
    for start in range(len(tokens)):
        extended += _runs_from(start, tokens, analyser, terms).values()
    return extended


def longest_terms(tokens: list[Token], analyser: Analyser, terms: Strings) -> list[Token]:
    """Joins the tokens from the left into the longest of the sorted `terms`, so that each token is read once."""
    longest = []
    start = 0
    while start < len(tokens):
        start, run = _runs_from(start, tokens, analyser, terms).popitem()
        longest.append(run)
    return longest


def _runs_from(start: int, tokens: list[Token], analyser: Analyser, terms: Strings) -> dict[int, Token]:
    """Returns the token at `start`, and then the known multi-word terms that it begins, by where they end."""
    runs = {start + 1: tokens[start]}
    rule = analyser.rules.multiword
    if rule:
        for end in range(start + 2, min(start + rule.most_tokens, len(tokens)) + 1):
            run = tokens[start:end]
            term = rule.space.join(part.term for part in run)
            if terms.find(term) >= 0:
                word = rule.space.join(part.word for part in run)
                runs[end] = run[0]._replace(word=word, term=term, is_run=True)
    return runs


def _followed_by(firsts: Vocabulary, first: Longs, space: str, lasts: Vocabulary, last: Longs) -> Vocabulary:
    """Returns each of `firsts[first]`, followed by the space and the matching one of `lasts[last]`."""
    parts = np.column_stack([first + 1, np.zeros_like(first), last + 1 + len(firsts)]).ravel()

    def joined(heads: Strings, tails: Strings) -> Strings:
        apart = (Strings.of([space]) + heads + tails).take(parts)
        return Strings(apart.data, frozen(apart.offsets[::3].copy()))

    return Vocabulary(joined(firsts.terms, lasts.terms), joined(firsts.words, lasts.words))
