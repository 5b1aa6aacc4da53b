"""Moves a word's weights towards what it is translated as beside its neighbours in the query."""

from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from clir.analysis.string_lists import StringLists
from clir.runtime.arrays import Ints, Longs, Singles, first_at_least
from clir.runtime.gathered import Gathered
from clir.runtime.kernels import leaf_kernel
from clir.storage.guard import Guards
from clir.translation.hops import Hop
from clir.translation.lattice import Lattice
from clir.translation.provenance import Source
from clir.translation.rows import Rows, add_row
from clir.translation.sources.pivot import Pivot
from clir.translation.tables import Tables

# The weight that a sure phrase adds to its terms.
_ADDED = 0.6
# A term with this share is the usual translation beside that neighbour.
_USUAL_SHARE = 0.5
# A term that is over so many times as common as a phrase's rarer word mostly means something else, and so counts less.
_COMMONER = 10.0
_USUAL_ENTRIES = 4
_MOST_ONWARD = 3
_TABLE = int(Source.TABLE)


class _Arrays(NamedTuple):
    """The arrays of one `Phrases`, the numbers of its terms in the target, and how often training saw each side's."""

    offsets: Longs
    contexts: Ints
    terms: Ints
    shares: Singles
    into_target: Ints
    word_counts: Longs
    term_counts: Longs


class PhraseSource:
    """Holds a hop for each of some languages, or None. Unlike other sources it reads a word's neighbours."""

    def __init__(self, hops: Sequence[Hop | None]) -> None:
        self._known = StringLists(hop.direction.query.vocabulary.terms if hop else None for hop in hops)
        self._arrays = Gathered[_Arrays](_Arrays, map(_arrays_of, hops))
        tables = (hop.direction.query.phrases if hop else None for hop in hops)
        self._guards = Guards(enumerate(phrases.guard if phrases else None for phrases in tables))

    def translations(self, lattice: Lattice) -> Rows:
        """Gives each slot the terms of its phrases, by their shares. Those that the target lacks are left out."""
        return self.of_terms(lattice, self.terms_of(lattice))

    def terms_of(self, lattice: Lattice) -> Ints:
        """Returns the number of each slot's word in its table, or -1."""
        terms = lattice.word_terms
        starts = terms.offsets[lattice.slot_words]
        return self._known.find_spans(lattice.slot_langs, terms.data, starts, terms.offsets[lattice.slot_words + 1])

    def of_terms(self, lattice: Lattice, terms: Ints, in_any_order: bool = False) -> Rows:
        """Does as `translations` does, with these of the tables' terms in the slots."""
        langs = lattice.slot_langs
        for lang, guard in self._guards.pending():
            guard.check(terms[langs == lang])
        fill = partial(_find, self._arrays, lattice.bounds, langs, terms, in_any_order)
        return Rows.filled(len(terms), _USUAL_ENTRIES * len(terms), fill)


class PivotPhraseSource:
    """Holds a pivot for each of some languages, or None, and finds the phrases of both its legs."""

    def __init__(self, pivots: Sequence[Pivot | None]) -> None:
        firsts = [pivot.first if pivot else None for pivot in pivots]
        seconds = [pivot.second if pivot else None for pivot in pivots]
        self._first_phrases = PhraseSource(firsts)
        self._second_phrases = PhraseSource(seconds)
        self._first_tables = Tables([hop.table if hop else None for hop in firsts])
        self._second_tables = Tables([hop.table if hop else None for hop in seconds])
        self._pivot_terms = StringLists(hop.target.vocabulary.terms if hop else None for hop in firsts)

    def translations(self, lattice: Lattice) -> Rows:
        langs = lattice.slot_langs
        terms = self._first_phrases.terms_of(lattice)
        in_phrases = self._first_phrases.of_terms(lattice, terms)
        alone = self._first_tables.follow(langs, Rows.one_each(terms, Source.TABLE)).likeliest(1)

        # A word's pivot word is the one that its phrase gives, or else its likeliest.
        offered = Rows.strongest([in_phrases, alone.where(alone.by_row(in_phrases.sizes == 0))])
        chosen = self._for_second_leg(langs, offered.likeliest(1))
        pivot_terms = np.full(len(langs), -1, np.int32)
        pivot_terms[chosen.owners] = chosen.terms
        # The pivot words stand in the order of the query's language, which need not be that of their own.
        of_second = self._second_phrases.of_terms(lattice, pivot_terms, in_any_order=True)

        onward = self._second_tables.follow(langs, self._for_second_leg(langs, in_phrases)).surest(_MOST_ONWARD)
        shares = np.sqrt(onward.channel * onward.forward)
        return Rows.strongest([of_second, onward.weighted(shares, shares)])

    def _for_second_leg(self, langs: Longs, pivots: Rows) -> Rows:
        row_langs = pivots.by_row(langs)
        terms = self._pivot_terms.take(row_langs, pivots.terms)
        return pivots.renumbered(self._second_tables.terms.find(row_langs, terms))


def within_phrases(rows: Rows, phrases: Rows) -> Rows:
    """Returns each word's `rows`, mixed with those that its `phrases` give it.

    The surer a phrase is, the less is left of a word's other senses. Its usual translations are named for it.
    """
    phrases = Rows.strongest([phrases])
    left = rows.by_row(1 - phrases.highest(phrases.channel))
    # The phrases' rows keep their places at the head of each word's.
    both = Rows.summed([phrases.scaled(_ADDED, 1), rows.scaled(left, left)])
    shifts = phrases.by_row(both.offsets[:-1] - phrases.offsets[:-1])
    usual = (phrases.channel >= _USUAL_SHARE).nonzero()[0]
    both.sources[usual + shifts[usual]] = Source.PHRASE
    return both


def _arrays_of(hop: Hop | None) -> _Arrays | None:
    phrases = hop and hop.direction.query.phrases
    if not (hop and phrases):
        return None
    counts = hop.direction.query.term_totals, hop.direction.doc.term_totals
    return _Arrays(phrases.offsets, phrases.contexts, phrases.terms, phrases.shares, hop.into_target, *counts)


@leaf_kernel
def _find(tables: Gathered[_Arrays], bounds: Longs, langs: Longs, words: Ints, in_any_order: bool, rows: Rows) -> None:
    """Fills `rows` with the translations that each slot's word has beside its neighbours.

    `words` has the number of each slot's word in its table, or -1. `Phrases` says what a context is.
    """
    size = 0
    source = int(np.int64(_TABLE))  # a literal would have `add_row` compiled twice
    for lane in range(len(bounds) - 1):
        for slot in range(bounds[lane], bounds[lane + 1]):
            table = tables[langs[slot]]
            for follows in range(2):
                neighbour = slot - 1 + 2 * follows
                if not bounds[lane] <= neighbour < bounds[lane + 1]:
                    continue
                if words[slot] < 0 or words[neighbour] < 0 or len(table.offsets) == 0:
                    continue
                first_context = 2 * words[neighbour] + (0 if in_any_order else follows)
                last_context = 2 * words[neighbour] + (1 if in_any_order else follows)
                end = table.offsets[words[slot] + 1]
                entry = first_at_least(table.contexts, table.offsets[words[slot]], end, first_context)
                rarer_count = min(table.word_counts[words[slot]], table.word_counts[words[neighbour]])
                while entry < end and table.contexts[entry] <= last_context:
                    term = table.into_target[table.terms[entry]] + 0
                    commonness = (table.term_counts[table.terms[entry]] + 1) / (rarer_count + 1)
                    share = table.shares[entry] / max(commonness / _COMMONER, 1.0)
                    if term >= 0:
                        size = add_row(rows, size, term, share, share, source)
                    entry += 1
            rows.offsets[slot + 1] = size
