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
    return list(filter(_is_word, words.at(commonest[is_wanted[commonest]][: 2 * count])))[:count]


def general_words(
    analyser: Analyser, count: int, given: str | None, how: ReadOptions, trained: Forms | None
) -> list[str]:
    """From the file that is `given`, or else from wordfreq, or else from the text that other pairs were trained on."""
    if given:
        builder = CorpusBuilder(analyser)
        builder.add(line.text for line in read_lines(given, how))
        return _one_for_each_term(_commonest_first(builder.finish_with_forms()[2]), analyser, count)
    wordfreq = import_extra("wordfreq", "neural", "inducing a table")
    # It would answer for any language with the list of the nearest.
    own = next((code for code in wordfreq.available_languages() if language_or_none(code) == analyser.lang), None)
    words = wordfreq.iter_wordlist(own) if own else _commonest_first(trained) if trained else ()
    return _one_for_each_term(words, analyser, count)


def _commonest_first(forms: Forms) -> Iterator[str]:
    return iter(forms.words.take(np.argsort(-forms.counts, kind="stable")))


def _one_for_each_term(words: Iterable[str], analyser: Analyser, count: int) -> list[str]:
    found = dict[str, str]()
    for word in filter(_is_word, words):
        tokens = analyser.tokens(word)
        if len(tokens) == 1:
            found.setdefault(tokens[0].term, tokens[0].word)
        if len(found) == count:
            break
    return list(found.values())


def _is_word(word: str) -> bool:
    return word[:1].isalpha() and len(word) <= _LONGEST_WORD
