"""The words to induce translations for: the commonest written form of each of the commonest terms."""

from collections.abc import Iterable, Iterator

import numpy as np

from clir.analysis.analyser import Analyser
from clir.analysis.corpus import CorpusBuilder
from clir.analysis.languages import language_or_none
from clir.analysis.vocabulary import Forms
from clir.errors import import_extra
from clir.formats.reading.files import read_lines
from clir.formats.reading.options import ReadOptions
from clir.index.language_index import LanguageIndex

# A run of tokens that comes only once is seldom a word.
_LEAST_FOR_MULTIWORD = 2
# A longer one is a code or a sequence, which no model can translate.
_LONGEST_WORD = 50


def words_of_index(index: LanguageIndex, count: int) -> list[str]:
    totals = index.postings.term_totals
    words = index.vocabulary.words
    is_wanted = totals >= _LEAST_FOR_MULTIWORD
    is_wanted[index.forms.terms] = True
    commonest = np.argsort(-totals, kind="stable")
    candidates = commonest[is_wanted[commonest]][: 2 * count]
    return [word for word in words.at(candidates) if _is_word(word)][:count]


def general_words(
    analyser: Analyser, count: int, file: str | None, how: ReadOptions, trained: Forms | None
) -> list[str]:
    """Returns common words from the `file`, or else from wordfreq, or else from the text of other pairs' training."""
    if file:
        builder = CorpusBuilder(analyser)
        builder.add(line.text for line in read_lines(file, how))
        _, _, forms = builder.finish_with_forms()
        return _one_for_each_term(_commonest_first(forms), analyser, count)
    wordfreq = import_extra("wordfreq", "neural", "inducing a table")
    # It would answer for any language with the list of the nearest.
    for code in wordfreq.available_languages():
        if language_or_none(code) == analyser.lang:
            return _one_for_each_term(wordfreq.iter_wordlist(code), analyser, count)
    if trained:
        return _one_for_each_term(_commonest_first(trained), analyser, count)
    return []


def _commonest_first(forms: Forms) -> Iterator[str]:
    return iter(forms.words.take(np.argsort(-forms.counts, kind="stable")))


def _one_for_each_term(words: Iterable[str], analyser: Analyser, count: int) -> list[str]:
    word_by_term: dict[str, str] = {}
    for word in filter(_is_word, words):
        tokens = analyser.tokens(word)
        if len(tokens) == 1:
            word_by_term.setdefault(tokens[0].term, tokens[0].word)
        if len(word_by_term) == count:
            break
    return list(word_by_term.values())


def _is_word(word: str) -> bool:
    return word[:1].isalpha() and len(word) <= _LONGEST_WORD
