"""Keeps deleted words out of sight in models of format 2, into which an archive's words were mined or induced.

Such a pair does not say which of its sentences came from the archive. So a word of it is offered only if it is known
to have come from elsewhere, or if a document still has it.
"""

from collections.abc import Callable

import numpy as np
import regex

from clir.analysis.analyser import Analyser
from clir.analysis.strings import Strings
from clir.analysis.vocabulary import Vocabulary
from clir.index.language_index import LanguageIndex
from clir.runtime.arrays import Flags
from clir.storage.store import Part


def has_archive_words(pair: Part) -> bool:
    return _is_mined(pair) or bool(pair.metadata.get("induced_entries"))


def offered_terms(pair: Part, analyser: Analyser, vocabulary: Vocabulary, index: LanguageIndex | None) -> Flags:
    """Flags the terms of one language of a pair that may be shown. `index` has the documents in that language."""
    lang = analyser.lang
    counts = pair.arrays[f"{lang}.term_totals"]
    if _is_mined(pair):
        # Mining adds only sentences, so what is left is from dictionaries and imported tables.
        counts = counts - pair.arrays[f"{lang}.sentences.term_totals"]
    elif not index and lang == pair.metadata.get("data", {}).get("langs", ["en"])[0]:
        # The queries' words were induced from a general list.
        return np.ones(len(vocabulary), bool)
    is_offered: Flags = counts > 0
    if index:
        terms = vocabulary.terms
        if not analyser.agrees_with(index.analyser):
            terms = Strings.of(map(index.analyser.find_term, vocabulary.words))
        is_offered |= index.vocabulary.terms.find_all(terms) >= 0
    return is_offered


def with_words_hidden(translation: str, offers: Callable[[str], bool], original: str) -> str:
    """Puts an ellipsis for each word of a translation that may not be offered.

    A decoder writes whole phrases of its training text. A word that it copied from the original may stay.
    """
    return regex.sub(r"\w+", lambda word: word[0] if word[0] in original or offers(word[0]) else "…", translation)


def _is_mined(pair: Part) -> bool:
    """Tells whether a pair was mined. It then has the digests of the documents that translate each other."""
    return any(name.endswith(".documents") and name.count(".") == 1 for name in pair.arrays)
