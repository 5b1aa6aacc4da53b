"""Joins the terms of several segments, exactly as a fresh index of their live documents would have them."""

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
    """Numbers the live terms of all the segments in one order.

    `renumberings` give each segment's terms their joint numbers, or -1 where no live document has one. If every
    document with *bank* is deleted from the first segment here, the joint terms are *coin*, *loan* and *rate*:

        segment's terms  renumbering
        bank coin rate   -1 0 2
        loan rate        1 2

    Arrays that a renumbering indexes have a spare last place, which takes whatever goes to -1.
    """

    def __init__(self, segments: Sequence[Segment]) -> None:
        self._segments = segments
        self._document_frequencies = [_live_counts(segment, "document_frequencies") for segment in segments]
        term_lists = [Strings(segment.arrays["terms.data"], segment.arrays["terms.offsets"]) for segment in segments]
        are_live = [frequencies > 0 for frequencies in self._document_frequencies]
        self.terms, self.renumberings = union(term_lists, are_live)

    def counts(self) -> tuple[Ints, Longs]:
        """Returns how many documents have each term, and how often it occurs."""
        document_frequencies = np.zeros(len(self.terms) + 1, np.int32)
        totals = np.zeros(len(self.terms) + 1, np.int64)
        segments = zip(self._segments, self._document_frequencies, self.renumberings, strict=True)
        for segment, frequencies, numbers in segments:
            document_frequencies[numbers] += frequencies
            totals[numbers] += _live_counts(segment, "term_totals")
        return frozen(document_frequencies[:-1]), frozen(totals[:-1])

    @cached_property
    def vocabulary(self) -> Vocabulary:
        """Returns the terms with their commonest forms, chosen again only where the counts are not one segment's."""
        segment_counts = np.bincount(np.concatenate(self.renumberings) + 1, minlength=len(self.terms) + 1)[1:]
        terms, forms = self._forms_of((segment_counts > 1) | self._has_lost)
        places = self._places.copy()
        chosen_words = forms.commonest(self.terms.take(terms))
        places[terms] = len(self._words) + np.arange(len(terms))
        return Vocabulary(self.terms, (self._words + chosen_words).take(places))

    def forms(self) -> Forms:
        return self._forms_of(np.ones(len(self.terms), bool))[1]

    def spellings(self, analyser: Analyser) -> Spellings:
        """Returns the spellings, which are made again for the terms that have lost documents."""
        lost, forms = self._forms_of(self._has_lost)
        parts = [(Spellings.of(analyser, self.terms.take(lost), forms), lost)]
        is_left_out = np.append(self._has_lost, True)
        for segment, numbers in zip(self._segments, self.renumberings, strict=True):
            parts.append((segment.spellings, np.where(is_left_out[numbers], -1, numbers)))
        return Spellings.joined(parts)

    def ngrams(self, analyser: Analyser) -> "JoinedNgrams":
        """Returns the n-grams, taking each term's from the first segment that has it.

        They are made again for a term that has become a joined word, or has ceased to be one.
        """
        was_joined = is_joined(self._words)[self._places]
        changed = np.flatnonzero((was_joined != is_joined(self.vocabulary.words)) & analyser.is_standard)
        parts = []
        if len(changed):
            remade = CharacterNgrams.of_words(self.vocabulary.take(changed))
            parts.append((remade, changed.astype(np.int32)))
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
        """Returns the place of each term in `_words`, by the first segment that has it."""
        places = np.empty(len(self.terms) + 1, np.int64)
        end = len(self._words)
        for numbers in reversed(self.renumberings):
            places[numbers] = np.arange(end - len(numbers), end)
            end -= len(numbers)
        return places[:-1]

    @cached_property
    def _has_lost(self) -> Flags:
        """Flags each term that was in a document that is now deleted."""
        has_lost = np.zeros(len(self.terms) + 1, bool)
        for segment, numbers in zip(self._segments, self.renumberings, strict=True):
            if segment.deletions:
                has_lost[numbers[segment.deletions.term_totals > 0]] = True
        return has_lost[:-1]

    def _forms_of(self, wanted: Flags) -> tuple[Ints, Forms]:
        """Returns the wanted terms and their live forms. The forms name the terms by their places among the wanted."""
        terms = np.flatnonzero(wanted).astype(np.int32)
        places = np.full(len(wanted) + 1, -1, np.int32)
        places[terms] = np.arange(len(terms))
        by_segment = []
        for segment, numbers in zip(self._segments, self.renumberings, strict=True):
            forms = segment.forms
            form_terms = places[numbers][forms.terms]
            rows = np.flatnonzero(form_terms >= 0)
            counts = forms.counts[rows]
            if segment.deletions:
                counts = counts - segment.deletions.form_counts[rows]
            by_segment.append(Forms(forms.words.take(rows), form_terms[rows], counts))

        word_lists = [forms.words for forms in by_segment]
        are_live = [forms.counts > 0 for forms in by_segment]
        words, renumberings = union(word_lists, are_live)
        owners = np.zeros(len(words) + 1, np.int32)
        counts = np.zeros(len(words) + 1, np.int64)
        for forms, numbers in zip(by_segment, renumberings, strict=True):
            owners[numbers] = forms.terms
            counts[numbers] += forms.counts
        return terms, Forms(words, frozen(owners[:-1]), frozen(counts[:-1]))


@dataclass(frozen=True)
class JoinedNgrams:
    """Holds n-grams in parts. Each has the joint numbers of the terms that it answers for, and -1 for its others."""

    parts: Sequence[tuple[CharacterNgrams, Ints]]


def _live_counts(segment: Segment, name: str) -> Longs:
    """Returns the postings' counts of this name, less those of the deleted documents."""
    counts: Longs = getattr(segment.postings, name)
    return counts - getattr(segment.deletions, name) if segment.deletions else counts
