"""Mines an index for the sentence pairs of the documents that translate each other."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import chain, pairwise

import numpy as np

from clir.alignment.em import train_both_ways
from clir.alignment.pruning import prune
from clir.alignment.spill import Spill
from clir.analysis.corpus import Corpus, CorpusBuilder
from clir.formats.bitext.sides import Pair
from clir.index.language_index import LanguageIndex
from clir.pairs.mining.documents import Counterparts, Prose, TextPair, text_pairs
from clir.pairs.mining.sentences import SentenceVectors, align
from clir.pairs.mining.space import SharedSpace, matrix_of
from clir.pairs.pair import Direction
from clir.runtime.arrays import Longs, offsets_of, owners_of
from clir.runtime.progress import progress
from clir.settings import LexiconSettings

Indexes = tuple[LanguageIndex, LanguageIndex]

_PAIRS_AT_ONCE = 500
_PAIRS_FOR_FIRST_ROUND = 3000
_MOST_SENTENCES = 500_000
_LONGEST_SENTENCE = 1000  # in characters
_FEWEST_DOCUMENTS = 3
_FIRST_LIKENESS = 0.15
_LIKENESS = 0.3
# A line or two are often alike by chance, so documents with fewer sentence pairs than this need more evidence.
_FEWEST_SENTENCES = 3
_LIKENESS_OF_SHORT_TEXTS = 0.6
_FEWEST_SHARED_TERMS = 3
# A sentence that has more of its counterpart's words was left untranslated, or is code.
_SHARE_OF_SAME_WORDS = 0.7


@dataclass(frozen=True)
class _Aligned:
    """Holds the sentence pairs of two documents, and how alike the documents are."""

    sentences: list[Pair]
    likeness: float  # the mean cosine of a character's sentence with its counterpart, which is zero if it has none
    shared_terms: int  # how many of the first document's terms the second has too, or translates

    def is_translation(self, are_editions: bool) -> bool:
        if are_editions or len(self.sentences) >= _FEWEST_SENTENCES:
            return self.likeness >= _LIKENESS
        return self.likeness >= _LIKENESS_OF_SHORT_TEXTS and self.shared_terms >= _FEWEST_SHARED_TERMS


def mine(indexes: Indexes, directions: Sequence[Direction], known: Counterparts) -> list[Pair]:
    """Returns the sentence pairs.

    What a first round finds makes a table of the archive's own terms, with which a second finds the rest.
    """
    space = SharedSpace.of(*indexes, directions)
    texts = text_pairs(indexes, space, known)
    step = len(texts) // _PAIRS_FOR_FIRST_ROUND + 1
    first_round = _aligned(indexes, space, texts[::step])
    space = _taught(space, indexes, [aligned for aligned in first_round if aligned.likeness >= _FIRST_LIKENESS])
    sentences: dict[Pair, None] = {}
    for number, aligned in enumerate(_aligned(indexes, space, text_pairs(indexes, space, known))):
        if aligned.is_translation(are_editions=number < len(known.texts)):
            sentences |= dict.fromkeys(aligned.sentences)
        if len(sentences) >= _MOST_SENTENCES:
            break
    return list(sentences)


def _taught(space: SharedSpace, indexes: Indexes, documents: list[_Aligned]) -> SharedSpace:
    """Returns the space with the translations that the sentence pairs of these documents teach.

    Rare words are left out. Those of a false pair would come to translate each other, and so prove the pair.
    """
    pairs = list(dict.fromkeys(pair for document in documents for pair in document.sentences))
    if not pairs:
        return space
    sides = []
    for side, index in enumerate(indexes):
        texts = [" ".join(pair[side] for pair in document.sentences) for document in documents]
        rare_terms = _rare_terms(_analysed(texts, index))
        sentences = _analysed([pair[side] for pair in pairs], index)
        sides.append(sentences.without(rare_terms))
    usable = np.minimum(sides[0].lengths, sides[1].lengths) > 0
    if not usable.any():
        return space
    first = sides[0].select(usable)
    second = sides[1].select(usable)
    settings = LexiconSettings()
    both = train_both_ways(first, second, settings, lambda *_: None, Spill())
    _, of_second = prune(both, settings.min_probability)
    return space.taught(matrix_of(of_second, first.term_count))


def _rare_terms(documents: Corpus) -> Longs:
    _, terms = np.unique([owners_of(documents.offsets), documents.tokens], axis=1)
    document_frequencies = np.bincount(terms, minlength=documents.term_count)
    return np.flatnonzero(document_frequencies < _FEWEST_DOCUMENTS)


def _aligned(indexes: Indexes, space: SharedSpace, texts: Sequence[TextPair]) -> Iterator[_Aligned]:
    with progress(f"Aligning {indexes[0].lang} and {indexes[1].lang} documents", len(texts)) as advance:
        for start in range(0, len(texts), _PAIRS_AT_ONCE):
            block = [(first(), second()) for first, second in texts[start : start + _PAIRS_AT_ONCE]]
            split = [[pair[side].sentences for pair in block] for side in range(2)]
            for pair, sides in zip(block, _measured(split, indexes, space), strict=True):
                yield _linked(*pair, sides)
            advance(len(block))


def _linked(first: Prose, second: Prose, sides: Sequence[SentenceVectors]) -> _Aligned:
    """Aligns the sentences of two documents, and keeps the pairs that are worth training on."""
    links, cosines = align(*sides)
    first_ends = np.append(0, sides[0].lengths.cumsum())
    second_ends = np.append(0, sides[1].lengths.cumsum())
    starts, other_starts, stops, other_stops = links.T
    lengths = (first_ends[stops] - first_ends[starts]) + (second_ends[other_stops] - second_ends[other_starts])
    pairs = []
    is_foreign = np.zeros(len(links), bool)
    for link, (start, other_start, stop, other_stop) in enumerate(links.tolist()):
        if not all(first.is_in_lang[start:stop] + second.is_in_lang[other_start:other_stop]):
            is_foreign[link] = True
            continue
        sentence = " ".join(first.sentences[start:stop])
        other = " ".join(second.sentences[other_start:other_stop])
        if max(len(sentence), len(other)) <= _LONGEST_SENTENCE and _is_translated(sentence, other):
            pairs.append((sentence, other))
    # A link with a sentence that was left in another language counts neither for the documents nor against them.
    length = first_ends[-1] + second_ends[-1] - np.dot(lengths, is_foreign)
    likeness = np.dot(lengths, np.where(is_foreign, 0.0, cosines)) / max(length, 1)
    shared_terms = np.intersect1d(sides[0].vectors.indices, sides[1].vectors.indices)
    return _Aligned(pairs, float(likeness), len(shared_terms))


def _is_translated(sentence: str, other: str) -> bool:
    words = set(sentence.split())
    other_words = set(other.split())
    return len(words & other_words) <= _SHARE_OF_SAME_WORDS * max(len(words), len(other_words))


def _measured(
    split: list[list[list[str]]], indexes: Indexes, space: SharedSpace
) -> Iterator[tuple[SentenceVectors, ...]]:
    """Returns the vectors and lengths of each document pair's sentences.

    `split[side][document]` has the sentences of one document.
    """
    all_sentences = [list(chain.from_iterable(docs)) for docs in split]
    sides = []
    lengths = [np.array(list(map(len, sentences)), float) for sentences in all_sentences]
    for side, index in enumerate(indexes):
        scale = lengths[0].sum() / max(lengths[side].sum(), 1)
        whole = SentenceVectors(space.vectors(_analysed(all_sentences[side], index), side), scale * lengths[side])
        bounds = offsets_of([len(sentences) for sentences in split[side]])
        sides.append([whole[start:stop] for start, stop in pairwise(bounds.tolist())])
    return zip(*sides, strict=True)


def _analysed(texts: Sequence[str], index: LanguageIndex) -> Corpus:
    """Returns the texts as terms of the index. Out of its document, a text may give a few that the index lacks."""
    builder = CorpusBuilder(index.analyser)
    builder.add(texts)
    corpus, vocabulary = builder.finish()
    ids = index.vocabulary.terms.find_all(vocabulary.terms)
    corpus = corpus.without(np.flatnonzero(ids < 0))
    return Corpus(ids[corpus.tokens], corpus.offsets, len(index.vocabulary))
