"""From sentence pairs to the links between their white-space tokens."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from clir.alignment.em import LikelihoodLog, train_directions
from clir.alignment.symmetrisation import METHODS
from clir.alignment.units import Units
from clir.analysis.analyser import analyser_for
from clir.analysis.corpus import CorpusBuilder
from clir.analysis.parallel import add_pairs, usable_pairs
from clir.errors import ClirError
from clir.formats.bitext.sides import Pair
from clir.formats.links import Links
from clir.runtime.arrays import Ints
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
        sides, lengths = [], []
        for lang in langs:
            tokens, vocabulary = builders.pop(0).finish()
            sides.append(Units.of(tokens, vocabulary, analyser_for(lang, analysis.preset, analysis.stemmer)))
            lengths.append(tokens.lengths[:count].tolist())
        return cls(langs, sides[0], sides[1], list(zip(*lengths, strict=True)))


@dataclass(frozen=True)
class _Partners:
    """For each unit of one side, its own token and the other side's token that it links to; -1 is NULL."""

    units: Units
    partners: Ints

    @classmethod
    def of(cls, generated: Units, given: Units, positions: Ints) -> "_Partners":
        starts = np.repeat(given.corpus.offsets[:-1], generated.corpus.lengths)
        return cls(generated, np.where(positions < 0, -1, given.owners[starts + positions]))

    def links(self, pair: int) -> list[tuple[int, int]]:
        span = slice(*self.units.corpus.offsets[pair : pair + 2])
        links = zip(self.units.owners[span].tolist(), self.partners[span].tolist(), strict=True)
        return [link for link in links if link[1] >= 0]


@dataclass(frozen=True)
class Alignments:
    """Both directions' Viterbi alignments. The sides hold only the pairs that `aligned` marks."""

    first: _Partners
    second: _Partners
    aligned: NDArray[np.bool_]

    def symmetrised(self, method: str) -> Iterator[Links]:
        """The links of each pair; a skipped pair has none. `forward` generates the second side from the first."""
        join = METHODS[method]
        for aligned, pair in zip(self.aligned.tolist(), (self.aligned.cumsum() - 1).tolist(), strict=True):
            if aligned:
                yield join(frozenset((i, j) for j, i in self.second.links(pair)), frozenset(self.first.links(pair)))
            else:
                yield frozenset()


def align(bitext: Bitext, settings: LexiconSettings) -> Alignments:
    usable = usable_pairs(bitext.first.corpus, bitext.second.corpus, settings.max_length, "words and marks")
    if not usable[: len(bitext.lengths)].any():
        raise ClirError("there is no pair to align. Give --bitext or --pairs files that hold some.")
    corpora = bitext.first.corpus.select(usable), bitext.second.corpus.select(usable)
    of_first, of_second = train_directions(*corpora, settings, LikelihoodLog(bitext.langs).report)
    wanted = usable & (np.arange(len(usable)) < len(bitext.lengths))
    first, second = bitext.first.select(wanted), bitext.second.select(wanted)
    with progress("Finding the best links"):
        return Alignments(
            _Partners.of(first, second, of_first.viterbi(first.corpus, second.corpus)),
            _Partners.of(second, first, of_second.viterbi(second.corpus, first.corpus)),
            wanted[: len(bitext.lengths)],
        )
