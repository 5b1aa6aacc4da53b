"""Aligns sentence pairs, and gives the links between their white-space tokens."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from clir.alignment.em import LikelihoodLog, Watch, train_directions
from clir.alignment.interface import OneWayModel
from clir.alignment.symmetrisation import METHODS, POSTERIOR, likely_links
from clir.alignment.units import Units
from clir.analysis.analyser import analyser_for
from clir.analysis.corpus import Corpus, CorpusBuilder
from clir.analysis.parallel import add_pairs, usable_pairs
from clir.errors import ClirError
from clir.formats.bitext.sides import Pair
from clir.formats.links import Links
from clir.runtime.arrays import Longs
from clir.runtime.progress import progress
from clir.settings import AnalysisSettings, LexiconSettings

BEST_MODEL = "hmm"


@dataclass(frozen=True)
class Bitext:
    """Holds the pairs to align, and after them the pairs that only help to train."""

    langs: tuple[str, str]
    first: Units
    second: Units
    lengths: list[tuple[int, int]]  # in white-space tokens, of the pairs to align

    @classmethod
    def read(
        cls,
        langs: tuple[str, str],
        pairs: Iterable[Pair],
        further: Iterable[Pair],
        analysis: AnalysisSettings = AnalysisSettings(),
    ) -> "Bitext":
        builders = [CorpusBuilder(analyser_for(lang, "whitespace")) for lang in langs]
        count = add_pairs(pairs, builders, langs, "pairs to align")
        add_pairs(further, builders, langs, "training pairs")
        sides = []
        lengths = []
        for lang in langs:
            tokens, vocabulary = builders.pop(0).finish()
            sides.append(Units.of(tokens, vocabulary, analyser_for(lang, analysis.preset, analysis.stemmer)))
            lengths.append(tokens.lengths[:count].tolist())
        return cls(langs, sides[0], sides[1], list(zip(*lengths, strict=True)))


@dataclass(frozen=True)
class Alignments:
    """Holds the trained models that generate `first` and `second`, which have only the pairs that `aligned` marks."""

    models: tuple[OneWayModel, OneWayModel]
    first: Units
    second: Units
    aligned: NDArray[np.bool_]

    def symmetrised(self, method: str) -> Iterator[Links]:
        """Returns the links of each pair; a skipped pair has none.

        The method `forward` generates the second side from the first.
        """
        if method == POSTERIOR:
            firsts, seconds = likely_links(self.models, self.first.corpus, self.second.corpus)
            links = self._by_pair(firsts, seconds)
        else:
            forward, reverse = self._viterbi
            links = map(METHODS[method], self._by_pair(*forward), self._by_pair(*reverse))
        return (next(links) if is_aligned else frozenset() for is_aligned in self.aligned.tolist())

    @cached_property
    def _viterbi(self) -> tuple[tuple[Longs, Longs], tuple[Longs, Longs]]:
        """Returns the forward and the reverse links, each as their tokens on the first side and on the second."""
        first = self.first.corpus
        second = self.second.corpus
        with progress("Finding the best links"):
            forward_seconds, forward_firsts = _best_links(self.models[1], second, first)
            reverse = _best_links(self.models[0], first, second)
        return (forward_firsts, forward_seconds), reverse

    def _by_pair(self, firsts: Longs, seconds: Longs) -> Iterator[Links]:
        """Turns links between units, numbered through all the text, into links between the tokens of each pair."""
        order = np.argsort(firsts, kind="stable")
        i = self.first.owners[firsts[order]]
        j = self.second.owners[seconds[order]]
        bounds = np.searchsorted(firsts[order], self.first.corpus.offsets)
        for start, stop in pairwise(bounds.tolist()):
            yield frozenset(zip(i[start:stop].tolist(), j[start:stop].tolist(), strict=True))


def align(bitext: Bitext, settings: LexiconSettings, watch: Watch | None = None) -> Alignments:
    usable = usable_pairs(bitext.first.corpus, bitext.second.corpus, settings.max_length, "words and marks")
    if not usable[: len(bitext.lengths)].any():
        raise ClirError("there is no pair to align. Give --bitext or --pairs files that hold some.")
    first = bitext.first.corpus.select(usable)
    second = bitext.second.corpus.select(usable)
    models = train_directions(first, second, settings, LikelihoodLog(bitext.langs).report, watch)
    count = len(bitext.lengths)
    is_aligned = usable & (np.arange(len(usable)) < count)
    return Alignments(models, bitext.first.select(is_aligned), bitext.second.select(is_aligned), is_aligned[:count])


def _best_links(model: OneWayModel, generated: Corpus, given: Corpus) -> tuple[Longs, Longs]:
    """Returns the generated and the given token of each Viterbi link, numbered through all the text."""
    positions = model.viterbi(generated, given)
    linked = np.flatnonzero(positions >= 0)
    sentence_starts = given.offsets[:-1].repeat(generated.lengths)
    return linked, (sentence_starts + positions)[linked]
