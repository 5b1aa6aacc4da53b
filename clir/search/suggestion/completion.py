"""Finds the likeliest words that begin with what has been typed."""

import re
from bisect import bisect_left
from collections.abc import Iterator, Sequence
from itertools import chain, islice, zip_longest

import numpy as np

from clir.analysis.analyser import Analyser, Token
from clir.analysis.normalise import fold
from clir.analysis.vocabulary import Vocabulary
from clir.index.language_index import LanguageIndex
from clir.lm.generation import Continuations
from clir.lm.interface import TrainedModel
from clir.pairs.pair import Side
from clir.runtime.arrays import Floats, Longs

# Terms are sorted, but words are not. A stem is taken to lack at most this much of its word.
_LONGEST_ENDING = 4
_MOST_TRIED = 5000
_MOST_OFFERED = 12


def complete(text: str, analyser: Analyser, index: LanguageIndex | None, known: Side | None) -> list[str]:
    """After other words, the language model's likeliest. Then the commonest in the documents and in training."""
    start = re.split(r"[\s,]", text)[-1]
    before = (known.analyser if known else analyser).tokens(text.removesuffix(start))
    sources: list[Iterator[str]] = []
    if before and known and known.lm:
        sources.append(filter(known.offers, _next_words(before, start, known.analyser, known.lm)))
    if start and index:
        sources.append(_beginning_with(start, index.analyser, index.vocabulary, index.postings.term_totals))
    if start and known:
        words = _beginning_with(start, known.analyser, known.vocabulary, known.term_totals)
        sources.append(filter(known.offers, words))
    # The model knows nothing of the documents, so it takes turns with their words.
    if start and index and len(sources) > 2:
        sources[:2] = [filter(None, chain(*zip_longest(*(islice(source, _MOST_OFFERED) for source in sources[:2]))))]
    found = chain(*(islice(source, 2 * _MOST_OFFERED) for source in sources))
    return list({word.casefold(): word for word in found}.values())[:_MOST_OFFERED]


def _beginning_with(
    start: str, analyser: Analyser, vocabulary: Vocabulary, likelihoods: Longs | Floats
) -> Iterator[str]:
    lang, typed = analyser.lang, fold(start, analyser.lang)
    # A term may be spelled otherwise than its word, as Korean's are in letters.
    spelled = typed if (term := analyser.term(start))[:2] == typed[: len(term[:2])] else term
    stem = spelled[: max(len(spelled) - _LONGEST_ENDING, 2)]
    first, last = (bisect_left(vocabulary.terms, bound) for bound in (stem, f"{stem}\U0010ffff"))
    terms = first + np.argsort(-likelihoods[first:last], kind="stable")[:_MOST_TRIED]
    words = (vocabulary.words[term] for term in terms.tolist())
    return (word for word in words if fold(word, lang).startswith(typed))


def _next_words(before: Sequence[Token], start: str, analyser: Analyser, model: TrainedModel) -> Iterator[str]:
    """The words that begin with `start`, those first that are likeliest after the words `before`."""
    logs = Continuations(model, [token.term for token in before]).next_logs()
    return _beginning_with(start, analyser, model.vocabulary, logs)
