"""Offers the words of the documents that may finish a query."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import reduce

import numpy as np

from clir.analysis.analyser import Analyser
from clir.analysis.profiles import word_hashes
from clir.analysis.strings import Strings
from clir.analysis.vocabulary import Forms
from clir.index.language_index import LanguageIndex
from clir.lm.generation import Continuations
from clir.pairs.pair import Side
from clir.runtime.arrays import Floats, Longs, owners_of
from clir.search.suggestion.typos import beginning_with

MOST_OFFERED = 12
# Of each language, so many of the likeliest words are looked at.
_CANDIDATES = 5 * MOST_OFFERED
# Of the documents that have the words typed so far, so many are read for the words that go with those.
_DOCUMENTS_READ = 100
# A word gains this each time that it directly follows the last one, which is more than being in all those documents.
_FOLLOWING = 2
# However rarely a word is seen beside the others, it comes before any that is only common.
_OF_COMMONNESS = 1e-9
# A language must have the earlier words this often, as a share of the language that has them most.
_SHARE_OF_MOST = 0.3
# What has no spaces is completed from its last few characters.
_UNSPACED = re.compile(r"[฀-໿က-႟ក-៿぀-ヿ㐀-鿿]$")
_MOST_CHARACTERS = 200


def last_word_of(text: str) -> str:
    """Returns what follows the last space or comma."""
    return re.split(r"[\s,]", text)[-1]


def from_documents(text: str, indexes: Sequence[LanguageIndex]) -> list[str]:
    """Returns those words first that go with the earlier ones, and then the commonest in all the languages."""
    last = last_word_of(text)
    before = text.removesuffix(last)[-_MOST_CHARACTERS:]
    lead, start = _parted(last)
    # Scores are by a word's folded case, and then by its spelling.
    scores: dict[str, dict[str, float]] = defaultdict(lambda: defaultdict(float))
    for index in _likely_languages(before, indexes):
        for word, score in _candidates(index, before, lead, start):
            scores[word.casefold()][word] += score
    ranked = sorted(scores.values(), key=lambda spellings: (-sum(spellings.values()), min(spellings)))
    return [_best_spelling(spellings, last) for spellings in ranked[:MOST_OFFERED]]


def from_training(text: str, known: Side, lead_to_hits: Callable[[Sequence[str]], Iterable[bool]]) -> list[str]:
    """Returns the words of the training text, for a reader whose words the documents have only in translation."""
    last = last_word_of(text)
    before = [token.term for token in known.analyser.tokens(text.removesuffix(last))]
    lead, start = _parted(last)
    if before and known.lm:
        vocabulary = known.lm.vocabulary
        likelihoods = Continuations(known.lm, before).next_logs()
    elif start:
        vocabulary = known.vocabulary
        likelihoods = known.term_totals.astype(float)
    else:
        return []
    terms = _likeliest(beginning_with(vocabulary.words, start), likelihoods)
    words = [word for word in vocabulary.words.at(terms) if word[0].isalpha() and known.offers(word)]
    useful = [word for word, leads_to_hits in zip(words, lead_to_hits(words), strict=True) if leads_to_hits]
    return [lead + word for word in useful[:MOST_OFFERED]]


def _best_spelling(scores: Mapping[str, float], typed: str) -> str:
    """Returns the best of a word's spellings. One that goes on from just what was typed comes before any other."""
    return max(scores, key=lambda spelling: (spelling.startswith(typed), scores[spelling]))


def _parted(last: str) -> tuple[str, str]:
    """Parts any quotation mark or sign from the letters that are to be completed."""
    start = re.sub(r"^\W+", "", last)
    return last.removesuffix(start), start


def _likely_languages(before: str, indexes: Sequence[LanguageIndex]) -> Sequence[LanguageIndex]:
    """Returns the languages that the words typed so far belong to, which others may only quote."""
    words = re.findall(r"\w+", before)
    if not (words and indexes):
        return indexes
    hashes = word_hashes(Strings.of(case for word in words for case in (word.lower(), word.capitalize())))
    rarest_counts = []
    for index in indexes:
        in_both_cases = index.profile.words.counts_of(hashes).reshape(-1, 2)
        rarest_counts.append(in_both_cases.sum(axis=1).min())
    enough = _SHARE_OF_MOST * max(rarest_counts)
    return [index for index, count in zip(indexes, rarest_counts, strict=True) if count >= enough]


def _candidates(index: LanguageIndex, before: str, lead: str, start: str) -> list[tuple[str, float]]:
    """Returns some written words with their scores. Each comes after `lead`, the text that it does not replace."""
    forms = index.forms
    places = beginning_with(forms.words, start)
    if not len(places) and _UNSPACED.search(start):
        words = index.analyser.words(start)
        if len(words) > 1 and start.endswith(words[-1]):
            return _candidates(index, before, lead + start.removesuffix(words[-1]), words[-1])
    if not len(places) or (lead and not start):
        return []
    company = _company(index, before + lead)
    if not start:
        places = places[company[forms.terms[places]] >= _FOLLOWING]
    scores = _scores(forms, places, company, index)
    best = _likeliest(np.arange(len(places)), scores)
    words = forms.words.at(places[best])
    return [
        (lead + word, score)
        for word, score in zip(words, scores[best].tolist(), strict=True)
        if start or _is_telling(word, index.analyser)
    ]


def _is_telling(word: str, analyser: Analyser) -> bool:
    return word[0].isalpha() and not analyser.is_stop_word(word)


def _scores(forms: Forms, places: Longs, company: Floats, index: LanguageIndex) -> Floats:
    """Scores the written words at some places. Each has its share of its term's company and commonness."""
    terms = forms.terms[places]
    shares = forms.counts[places] / np.maximum(index.postings.term_totals[terms], 1)
    of_terms = company[terms] + _OF_COMMONNESS * index.postings.document_frequencies[terms]
    return np.asarray(of_terms * shares)


def _company(index: LanguageIndex, before: str) -> Floats:
    """Says for each term how often it goes with the words typed so far, in the documents that have them all."""
    term_count = len(index.vocabulary)
    typed = [index.vocabulary.terms.find(token.term) for token in index.analyser.tokens(before)]
    telling = [index.vocabulary.terms.find(token.term) for token in index.analyser.without_stop_words(before)]
    telling = telling or typed
    if not telling or min(telling) < 0:
        return np.zeros(term_count)
    holders = reduce(np.logical_and, (index.postings.holders(np.array([term], np.int32)) for term in set(telling)))
    docs = np.flatnonzero(holders).astype(np.int32)
    stride = len(docs) // _DOCUMENTS_READ + 1
    docs = docs[::stride]
    if not len(docs):
        return np.zeros(term_count)
    texts = index.corpus_of(docs[index.pieces_of(docs)[0]]).without_multiword()
    # A term counts once for each text that has it.
    text_term_pairs = np.unique(owners_of(texts.offsets) * term_count + texts.tokens)
    held = text_term_pairs % term_count
    followers = texts.tokens[1:][texts.tokens[:-1] == typed[-1]]
    company = np.bincount(held, minlength=term_count) / _DOCUMENTS_READ
    company += _FOLLOWING * np.bincount(followers, minlength=term_count)
    company[telling] = 0
    return company


def _likeliest(places: Longs, likelihoods: Floats) -> Longs:
    return places[np.argsort(-likelihoods[places], kind="stable")[:_CANDIDATES]]
