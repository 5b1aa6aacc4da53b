"""The terms of several segments, exactly as a fresh index of their live documents would have them."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from clir.analysis.analyser import Analyser
from clir.analysis.strings import Strings, union
from clir.analysis.vocabulary import Forms, Vocabulary
from clir.index.character_ngrams import CharacterNgrams, is_joined
from clir.index.segment import Segment
from clir.index.spellings import Spellings
from clir.runtime.arrays import Flags, Ints, Longs, frozen


class JoinedTerms:
    """`renumberings` give each segment's terms their joint numbers, or -1 where no live document has one."""

    def __init__(self, segments: Sequence[Segment]) -> None:
        self._segments = segments
        self._holding = [_live(segment, "document_frequencies") for segment in segments]
        lists = [Strings(segment.arrays["terms.data"], segment.arrays["terms.offsets"]) for segment in segments]
        self.terms, self.renumberings = union(lists, [holding > 0 for holding in self._holding])

    def counts(self) -> tuple[Ints, Longs]:
        """Each term's documents and occurrences."""
        holding = np.zeros(len(self.terms) + 1, np.int32)
        totals = np.zeros(len(self.terms) + 1, np.int64)
        for segment, own, numbers in zip(self._segments, self._holding, self.renumberings, strict=True):
            holding[numbers] += own
            totals[numbers] += _live(segment, "term_totals")
        return frozen(holding[:-1]), frozen(totals[:-1])

    @cached_property
    def vocabulary(self) -> Vocabulary:
        """A term's commonest form is chosen again only where its counts are not those of one segment."""
        is_shared = np.bincount(np.concatenate(self.renumberings) + 1, minlength=len(self.terms) + 1)[1:] > 1
        terms, forms = self._among(is_shared | self._has_lost)
        places = self._places.copy()
        anew = forms.commonest(self.terms.take(terms))
        places[terms] = len(self._words) + np.arange(len(terms))
        return Vocabulary(self.terms, (self._words + anew).take(places))

    def forms(self) -> Forms:
        return self._among(np.ones(len(self.terms), bool))[1]

    def spellings(self, analyser: Analyser) -> Spellings:
        lost, forms = self._among(self._has_lost)
        parts = [(Spellings.of(analyser, self.terms.take(lost), forms), lost)]
        for segment, numbers in zip(self._segments, self.renumberings, strict=True):
            parts.append((segment.spellings, np.where(np.append(self._has_lost, True)[numbers], -1, numbers)))
        return Spellings.joined(parts)

    def ngrams(self, analyser: Analyser) -> "JoinedNgrams":
        """Each term's are those of the first segment that has it, unless it has become a joined word or ceased to."""
        was_joined = is_joined(self._words)[self._places]
        changed = np.flatnonzero((was_joined != is_joined(self.vocabulary.words)) & analyser.is_standard)
        anew = CharacterNgrams.of_words(self.vocabulary.take(changed)), changed.astype(np.int32)
        parts = [anew] * bool(len(changed))
        is_taken = np.zeros(len(self.terms) + 1, bool)
        is_taken[changed] = True
        for segment, numbers in zip(self._segments, self.renumberings, strict=True):
            parts.append((segment.ngrams, np.where(is_taken[numbers], np.int32(-1), numbers)))
            is_taken[numbers] = True
        return JoinedNgrams(parts)

    @cached_property
    def _words(self) -> Strings:
        return Strings.joined([segment.vocabulary.words for segment in self._segments])

    @cached_property
    def _places(self) -> Longs:
        """Of each term in `_words`, by the first segment that has it."""
        places = np.empty(len(self.terms) + 1, np.int64)
        end = len(self._words)
        for numbers in reversed(self.renumberings):
            places[numbers] = np.arange(end - len(numbers), end)
            end -= len(numbers)
        return places[:-1]

    @cached_property
    def _has_lost(self) -> Flags:
        """Whether each term was in a document that is now deleted."""
        has_lost = np.zeros(len(self.terms) + 1, bool)
        for segment, numbers in zip(self._segments, self.renumberings, strict=True):
            if segment.deletions:
                has_lost[numbers[segment.deletions.term_totals > 0]] = True
        return has_lost[:-1]

    def _among(self, wanted: Flags) -> tuple[Ints, Forms]:
        """Some terms, and their live forms, which name them by their places among those."""
        terms = np.flatnonzero(wanted).astype(np.int32)
        among = np.full(len(wanted) + 1, -1, np.int32)
        among[terms] = np.arange(len(terms))
        each = []
        for segment, numbers in zip(self._segments, self.renumberings, strict=True):
            forms = segment.forms
            deletions = segment.deletions
            own = among[numbers][forms.terms]
            rows = np.flatnonzero(own >= 0)
            counts = forms.counts[rows] - (deletions.form_counts[rows] if deletions else 0)
            each.append(Forms(forms.words.take(rows), own[rows], counts))
        words, renumberings = union([forms.words for forms in each], [forms.counts > 0 for forms in each])
        owners = np.zeros(len(words) + 1, np.int32)
        counts = np.zeros(len(words) + 1, np.int64)
        for forms, numbers in zip(each, renumberings, strict=True):
            owners[numbers] = forms.terms
            counts[numbers] += forms.counts
        return terms, Forms(words, frozen(owners[:-1]), frozen(counts[:-1]))


@dataclass(frozen=True)
class JoinedNgrams:
    """Each part comes with the joint number of each term that it answers for, and -1 for its others."""

    parts: Sequence[tuple[CharacterNgrams, Ints]]


def _live(segment: Segment, name: str) -> Longs:
    counts: Longs = getattr(segment.postings, name)
    return counts - getattr(segment.deletions, name) if segment.deletions else counts
