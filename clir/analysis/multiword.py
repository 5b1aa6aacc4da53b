"""Makes multi-word terms of neighbouring tokens, in languages where a token is often less than a word.

A Vietnamese word has spaces between its syllables, and segmenters cut unknown Chinese and Thai words into scraps.
"""

from collections.abc import Container
from itertools import pairwise

import numpy as np
import regex

from clir.analysis.analyser import Analyser, Token
from clir.analysis.corpus import Corpus
from clir.analysis.strings import Strings
from clir.analysis.vocabulary import Vocabulary
from clir.runtime.arrays import Ints, offsets_of


def has_multiword_terms(analyser: Analyser) -> bool:
    return analyser.rules.multiword is not None


def with_multiword_terms(
    corpus: Corpus, vocabulary: Vocabulary, analyser: Analyser, only: Container[str] | None = None
) -> tuple[Corpus, Vocabulary]:
    """Adds each one, or `only` some, after its first token. The multi-word term `t` is held as `~t`: see `Corpus`."""
    rule = analyser.rules.multiword
    if not rule:
        return corpus, vocabulary
    terms, words = list(vocabulary.terms), list(vocabulary.words)
    script = regex.compile(rule.script)
    joinable = np.array([bool(script.match(term)) and not analyser.is_stop_word(term) for term in terms], bool)
    # A negative token counts from the end of these two tables.
    joinable = np.pad(joinable, (0, len(terms)))
    sizes = np.array([len(term) for term in terms], np.int64)
    may_follow = np.append(joinable[corpus.tokens], False)
    may_follow[corpus.offsets] = False

    word_of = dict(zip(terms, words, strict=True))
    starts = np.flatnonzero(joinable[corpus.tokens])
    runs, run_terms, run_words = corpus.tokens[starts].astype(np.int64), terms, words
    characters = sizes[runs]
    found = []
    for length in range(1, rule.most_tokens):
        going_on = may_follow[starts + length]
        starts, runs, characters = starts[going_on], runs[going_on], characters[going_on]
        characters = characters + sizes[corpus.tokens[starts + length]]
        short = characters <= rule.most_characters
        starts, characters = starts[short], characters[short]
        keys, runs = np.unique(runs[short] * len(terms) + corpus.tokens[starts + length], return_inverse=True)
        parts = [divmod(key, len(terms)) for key in keys.tolist()]
        run_terms = [run_terms[run] + rule.space + terms[last] for run, last in parts]
        run_words = [run_words[run] + rule.space + words[last] for run, last in parts]
        word_of = {t: w for t, w in zip(run_terms, run_words, strict=True) if only is None or t in only} | word_of
        found.append((starts, runs, run_terms))

    ids = {term: number for number, term in enumerate(sorted(word_of))}
    numbers = _numbered(terms, ids)
    places, tokens = [np.arange(len(corpus.tokens))], [np.append(numbers, ~numbers[::-1])[corpus.tokens]]
    for starts, runs, run_terms in found:
        joined = _numbered(run_terms, ids)[runs]
        places.append(starts[joined >= 0])
        tokens.append(~joined[joined >= 0])
    all_places = np.concatenate(places)
    offsets = offsets_of(np.bincount(all_places))[corpus.offsets]
    extended = Corpus(np.concatenate(tokens)[all_places.argsort(kind="stable")], offsets, len(ids))
    return extended, Vocabulary(Strings.of(ids), Strings.of(word_of[term] for term in ids))


def whole_terms(corpus: Corpus, vocabulary: Vocabulary, analyser: Analyser) -> set[str]:
    """The term of each text, such as a dictionary's headword, that is short enough to be one multi-word term."""
    rule = analyser.rules.multiword
    if not rule:
        return set()
    short = corpus.select((corpus.lengths > 1) & (corpus.lengths <= rule.most_tokens))
    terms, bounds = [vocabulary.terms[term] for term in short.tokens.tolist()], short.offsets.tolist()
    return {rule.space.join(terms[start:end]) for start, end in pairwise(bounds)}


def with_known_multiwords(tokens: list[Token], analyser: Analyser, terms: Strings) -> list[Token]:
    """The tokens of a query, each followed by the multi-word terms that begin with it, among the sorted `terms`."""
    return [run for start in range(len(tokens)) for run in _runs_from(start, tokens, analyser, terms).values()]


def longest_terms(tokens: list[Token], analyser: Analyser, terms: Strings) -> list[Token]:
    """The tokens cut from the left into the longest of the sorted `terms`, so that each is read once."""
    found, start = [], 0
    while start < len(tokens):
        start, run = _runs_from(start, tokens, analyser, terms).popitem()
        found.append(run)
    return found


def _runs_from(start: int, tokens: list[Token], analyser: Analyser, terms: Strings) -> dict[int, Token]:
    """The token itself and then the known multi-word terms that it begins, by where they end."""
    runs = {start + 1: tokens[start]}
    if rule := analyser.rules.multiword:
        for end in range(start + 2, min(start + rule.most_tokens, len(tokens)) + 1):
            run = tokens[start:end]
            if terms.find(term := rule.space.join(part.term for part in run)) >= 0:
                runs[end] = run[0]._replace(word=rule.space.join(part.word for part in run), term=term)
    return runs


def _numbered(terms: list[str], ids: dict[str, int]) -> Ints:
    return np.array([ids.get(term, -1) for term in terms], np.int32)
