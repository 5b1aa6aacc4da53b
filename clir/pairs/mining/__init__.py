"""Mines an index for the documents that translate each other, and for their sentence pairs."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import chain, pairwise

import numpy as np
from numpy.typing import NDArray

from clir.alignment.em import train_both_ways
from clir.alignment.pruning import prune
from clir.alignment.spill import Spill
from clir.analysis.corpus import Corpus, CorpusBuilder
from clir.formats.bitext.sides import Pair
from clir.index.language_index import LanguageIndex
from clir.pairs.mining.documents import nearest_pairs
from clir.pairs.mining.sentences import Sentences, align, sentences_in
from clir.pairs.mining.space import SharedSpace, matrix_of
from clir.pairs.pair import Direction
from clir.runtime.arrays import Ints, offsets_of, owners_of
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
_TRANSLATION = 0.4


@dataclass(frozen=True)
class _Aligned:
    """Two documents."""

    digests: tuple[int, int]
    sentences: list[Pair]
    likeness: float  # the mean cosine of a character's sentence with its counterpart, which is zero if it has none


def mine(indexes: Indexes, directions: Sequence[Direction]) -> tuple[list[Pair], NDArray[np.uint64]]:
    """The sentence pairs, and the digests of each two documents that translate each other.

    What a first round finds makes a table of the archive's own terms, with which a second finds the rest.
    """
    space = SharedSpace.of(*indexes, directions)
    first, second = nearest_pairs(indexes, space)
    step = len(first) // _PAIRS_FOR_FIRST_ROUND + 1
    found = _aligned(indexes, space, first[::step], second[::step])
    space = _taught(space, indexes, [each for each in found if each.likeness >= _FIRST_LIKENESS])
    sentences, translations = dict[Pair, None](), []
    for each in _aligned(indexes, space, *nearest_pairs(indexes, space)):
        if each.likeness >= _LIKENESS and len(sentences) < _MOST_SENTENCES:
            sentences |= dict.fromkeys(each.sentences)
        translations += [each.digests] * (each.likeness >= _TRANSLATION)
    return list(sentences), np.array(translations, np.uint64).reshape(-1, 2)


def _taught(space: SharedSpace, indexes: Indexes, found: list[_Aligned]) -> SharedSpace:
    """Rare words are left out. Those of a false pair would come to translate each other, and so prove the pair."""
    if not (pairs := list(dict.fromkeys(pair for each in found for pair in each.sentences))):
        return space
    sides = []
    for side, index in enumerate(indexes):
        documents = _analysed([" ".join(pair[side] for pair in each.sentences) for each in found], index)
        held = np.bincount(
            np.unique([owners_of(documents.offsets), documents.tokens], axis=1)[1], minlength=documents.term_count
        )
        sides.append(_analysed([pair[side] for pair in pairs], index).without(np.flatnonzero(held < _FEWEST_DOCUMENTS)))
    if not (usable := np.minimum(sides[0].lengths, sides[1].lengths) > 0).any():
        return space
    (first, second), settings = (side.select(usable) for side in sides), LexiconSettings()
    both = train_both_ways(first, second, settings, lambda *_: None, Spill())
    return space.taught(matrix_of(prune(both, settings.min_probability)[1], first.term_count))


def _aligned(indexes: Indexes, space: SharedSpace, *docs: Ints) -> Iterator[_Aligned]:
    with progress(f"Aligning {indexes[0].lang} and {indexes[1].lang} documents", len(docs[0])) as advance:
        for start in range(0, len(docs[0]), _PAIRS_AT_ONCE):
            some = [each[start : start + _PAIRS_AT_ONCE].tolist() for each in docs]
            split = [
                [sentences_in(i.analysed_text(doc), i.lang) for doc in own]
                for i, own in zip(indexes, some, strict=True)
            ]
            sides = _measured(split, indexes, space)
            for own, texts, pair in zip(zip(*some, strict=True), zip(*split, strict=True), sides, strict=True):
                yield _Aligned((indexes[0].digest(own[0]), indexes[1].digest(own[1])), *_linked(texts, pair))
            advance(len(some[0]))


def _linked(texts: Sequence[list[str]], sides: Sequence[Sentences]) -> tuple[list[Pair], float]:
    links, cosines = align(*sides)
    ends = [np.append(0, side.lengths.cumsum()) for side in sides]
    linked = sum(own[links[:, 2 + at]] - own[links[:, at]] for at, own in enumerate(ends))
    pairs = ((" ".join(texts[0][a:c]), " ".join(texts[1][b:d])) for a, b, c, d in links.tolist())
    # What is the same on both sides was left untranslated.
    kept = [(a, b) for a, b in pairs if a != b and max(len(a), len(b)) <= _LONGEST_SENTENCE]
    return kept, float(np.dot(linked, cosines) / max(ends[0][-1] + ends[1][-1], 1))


def _measured(split: list[list[list[str]]], indexes: Indexes, space: SharedSpace) -> Iterator[tuple[Sentences, ...]]:
    """`split` has the sentences of each side's documents."""
    every, sides = [list(chain.from_iterable(docs)) for docs in split], []
    lengths = [np.array(list(map(len, sentences)), float) for sentences in every]
    for side, index in enumerate(indexes):
        scale = lengths[0].sum() / max(lengths[side].sum(), 1)
        whole = Sentences(space.vectors(_analysed(every[side], index), side), scale * lengths[side])
        sides.append([whole[start:stop] for start, stop in pairwise(offsets_of(list(map(len, split[side]))).tolist())])
    return zip(*sides, strict=True)


def _analysed(texts: Sequence[str], index: LanguageIndex) -> Corpus:
    """As the terms of the index. Out of its document, a text may give a few that the index lacks."""
    builder = CorpusBuilder(index.analyser)
    builder.add(texts)
    corpus, vocabulary = builder.finish()
    ids = index.vocabulary.terms.find_all(vocabulary.terms)
    corpus = corpus.without(np.flatnonzero(ids < 0))
    return Corpus(ids[corpus.tokens], corpus.offsets, len(index.vocabulary))
