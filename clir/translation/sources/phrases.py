"""Moves a word's weights towards what it is translated as beside its neighbours in the query."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from clir.analysis.string_lists import StringLists
from clir.runtime.arrays import Ints, Longs, Singles, first_at_least
from clir.runtime.gathered import Gathered
from clir.runtime.kernels import leaf_kernel
from clir.storage.guard import Guards
from clir.translation.lattice import Lattice
from clir.translation.provenance import Source
from clir.translation.rows import Rows, add_row
from clir.translation.sources.table import Hop

# The weight that a sure phrase adds to its terms.
_ADDED = 0.6
# A term with this share is the usual translation beside that neighbour.
_USUAL_SHARE = 0.5
_USUAL_ENTRIES = 4
_TABLE = int(Source.TABLE)


class _Arrays(NamedTuple):
    """The arrays of one `Phrases`, and the numbers of its terms in the target."""

    offsets: Longs
    contexts: Ints
    terms: Ints
    shares: Singles
    into_target: Ints


class PhraseSource:
    """Holds a hop for each of some languages, or None. Unlike other sources it reads a word's neighbours."""

    def __init__(self, hops: Sequence[Hop | None]) -> None:
        self._known = StringLists(hop.direction.query.vocabulary.terms if hop else None for hop in hops)
        self._arrays = Gathered[_Arrays](_Arrays, map(_arrays_of, hops))
        tables = (hop.direction.query.phrases if hop else None for hop in hops)
        self._guards = Guards(enumerate(phrases.guard if phrases else None for phrases in tables))

    def translations(self, lattice: Lattice) -> Rows:
        """Gives each slot the terms of its phrases, by their shares. Those that the target lacks are left out."""
        langs = lattice.slot_langs
        terms = lattice.word_terms
        starts = terms.offsets[lattice.slot_words]
        words = self._known.find_spans(langs, terms.data, starts, terms.offsets[lattice.slot_words + 1])
        for lang, guard in self._guards.pending():
            guard.check(words[langs == lang])
        room = _USUAL_ENTRIES * len(words)
        return Rows.filled(len(words), room, lambda rows: _find(self._arrays, lattice.bounds, langs, words, rows))


def within_phrases(rows: Rows, phrases: Rows) -> Rows:
    """The surer a phrase is, the less is left of a word's other senses. Its usual translations are named for it."""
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
    return _Arrays(phrases.offsets, phrases.contexts, phrases.terms, phrases.shares, hop.into_target)


@leaf_kernel
def _find(tables: Gathered[_Arrays], bounds: Longs, langs: Longs, words: Ints, rows: Rows) -> None:
    """`words` has the number of each slot's word in its table, or -1. `Phrases` says what a context is."""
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
                context = 2 * words[neighbour] + follows
                end = table.offsets[words[slot] + 1]
                entry = first_at_least(table.contexts, table.offsets[words[slot]], end, context)
                while entry < end and table.contexts[entry] == context:
                    term = table.into_target[table.terms[entry]] + 0
                    share = np.float64(table.shares[entry])
                    if term >= 0:
                        size = add_row(rows, size, term, share, share, source)
                    entry += 1
            rows.offsets[slot + 1] = size
