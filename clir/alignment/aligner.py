"""From sentence pairs to the links between their white-space tokens."""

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
    """The pairs to align, which come first, and then those that only help to train."""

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
    """The trained models, which generate `first` and `second`. Those hold only the pairs that `aligned` marks."""

    models: tuple[OneWayModel, OneWayModel]
    first: Units
    second: Units
    aligned: NDArray[np.bool_]

    def symmetrised(self, method: str) -> Iterator[Links]:
        """The links of each pair; a skipped pair has none. `forward` generates the second side from the first."""
        if method == POSTERIOR:
            found = self._by_pair(*likely_links(self.models, self.first.corpus, self.second.corpus))
        else:
            found = map(METHODS[method], *(self._by_pair(*links) for links in self._viterbi))
        return (next(found) if aligned else frozenset() for aligned in self.aligned.tolist())

    @cached_property
    def _viterbi(self) -> tuple[tuple[Longs, Longs], tuple[Longs, Longs]]:
        """Forward, and reverse."""
        first = self.first.corpus
        second = self.second.corpus
        with progress("Finding the best links"):
            return _best_links(self.models[1], second, first)[::-1], _best_links(self.models[0], first, second)

    def _by_pair(self, firsts: Longs, seconds: Longs) -> Iterator[Links]:
        """From links between units, by their places in all the text, to those between each pair's tokens."""
        order = np.argsort(firsts, kind="stable")
        i = self.first.owners[firsts[order]]
        j = self.second.owners[seconds[order]]
        for start, stop in pairwise(np.searchsorted(firsts[order], self.first.corpus.offsets).tolist()):
            yield frozenset(zip(i[start:stop].tolist(), j[start:stop].tolist(), strict=True))


def align(bitext: Bitext, settings: LexiconSettings, watch: Watch | None = None) -> Alignments:
    usable = usable_pairs(bitext.first.corpus, bitext.second.corpus, settings.max_length, "words and marks")
    if not usable[: len(bitext.lengths)].any():
        raise ClirError("there is no pair to align. Give --bitext or --pairs files that hold some.")
    corpora = bitext.first.corpus.select(usable), bitext.second.corpus.select(usable)
    models = train_directions(*corpora, settings, LikelihoodLog(bitext.langs).report, watch)
    wanted = usable & (np.arange(len(usable)) < len(bitext.lengths))
    return Alignments(models, bitext.first.select(wanted), bitext.second.select(wanted), wanted[: len(bitext.lengths)])


def _best_links(model: OneWayModel, generated: Corpus, given: Corpus) -> tuple[Longs, Longs]:
    positions = model.viterbi(generated, given)
    linked = np.flatnonzero(positions >= 0)
    return linked, (given.offsets[:-1].repeat(generated.lengths) + positions)[linked]
