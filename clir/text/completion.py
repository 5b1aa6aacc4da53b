"""Finds the commonest words that begin with what has been typed."""

from bisect import bisect_left
from collections.abc import Iterator

import numpy as np

from clir.kernels import Longs
from clir.text.normalise import fold
from clir.text.vocabulary import Vocabulary

# Terms are sorted, but words are not. A stem is taken to lack at most this much of its word.
_LONGEST_ENDING = 4
_MOST_TRIED = 5000


def completions(start: str, lang: str, vocabulary: Vocabulary, frequencies: Longs) -> Iterator[str]:
    typed = fold(start, lang)
    stem = typed[: max(len(typed) - _LONGEST_ENDING, 2)]
    first, last = (bisect_left(vocabulary.terms, bound) for bound in (stem, f"{stem}\U0010ffff"))
    terms = first + np.argsort(-frequencies[first:last], kind="stable")[:_MOST_TRIED]
    words = (vocabulary.words[term] for term in terms.tolist())
    return (word for word in words if fold(word, lang).startswith(typed))
