"""Follows rows through a lexical table for each language."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from clir.alignment.table import LexicalTable
from clir.analysis.string_lists import StringLists
from clir.analysis.strings import Strings
from clir.runtime.arrays import Ints, Longs, Singles
from clir.runtime.gathered import Gathered
from clir.runtime.intrinsics import prefetch
from clir.runtime.kernels import leaf_kernel
from clir.storage.guard import Guards
from clir.translation.provenance import Source
from clir.translation.rows import Rows, add_row

_USUAL_ENTRIES = 24
_ROWS_AHEAD = 4


@dataclass(frozen=True)
class Table:
    """A lexical table with a row of entries for each of `terms`.

    `renumbering` leads from the terms that it gives to those of the vocabulary that is wanted, if that is another.
    """

    terms: Strings
    entries: LexicalTable
    renumbering: Ints | None = None


class _Arrays(NamedTuple):
    offsets: Longs
    given: Ints
    channel: Singles
    forward: Singles
    renumbering: Ints  # or empty


class Tables:
    """Holds a table for each of some languages, or None. `langs` say for each word which is meant."""

    def __init__(self, tables: Sequence[Table | None]) -> None:
        self.terms = StringLists(table.terms if table else None for table in tables)
        self._arrays = Gathered[_Arrays](_Arrays, (_arrays_of(table) if table else None for table in tables))
        self._guards = Guards(enumerate(table.entries.guard if table else None for table in tables))

    def look_up(self, langs: Longs, terms: Strings, source: int = Source.TABLE) -> Rows:
        """Gives each word one row, with its own term, if its table knows it. That is where its paths start."""
        return Rows.one_each(self.terms.find(langs, terms), source)

    def follow(self, langs: Longs, rows: Rows, least: float = 0.0) -> Rows:
        """Returns each path from a row on through its term's entries, with the product of the weights on the way.

        It leaves out the paths whose channel is below `least`, and those to a term that the wanted vocabulary lacks.
        """
        for lang, guard in self._guards.pending():
            guard.check(rows.terms[rows.by_row(langs) == lang])
        room = _USUAL_ENTRIES * len(rows.terms) + 4096
        return Rows.filled(len(langs), room, lambda paths: _follow(self._arrays, langs, rows, least, paths))


def _arrays_of(table: Table) -> _Arrays:
    entries = table.entries
    renumbering = np.empty(0, np.int32) if table.renumbering is None else table.renumbering
    return _Arrays(entries.offsets, entries.given, entries.p_generated_given, entries.p_given_generated, renumbering)


@leaf_kernel
def _follow(tables: Gathered[_Arrays], langs: Longs, rows: Rows, least: float, paths: Rows) -> None:
    size = 0
    for word in range(len(langs)):
        table = tables[langs[word]]
        end = rows.offsets[word + 1]
        for row in range(rows.offsets[word], end):
            # The rows' entries lie far apart, so most of the time would go on waiting for memory.
            if row + 2 * _ROWS_AHEAD < end:
                prefetch(table.offsets, rows.terms[row + 2 * _ROWS_AHEAD])
            if row + _ROWS_AHEAD < end:
                ahead = table.offsets[rows.terms[row + _ROWS_AHEAD]]
                prefetch(table.channel, ahead)
                prefetch(table.given, ahead)
            row_channel = rows.channel[row]
            row_forward = rows.forward[row]
            source = rows.sources[row] + 0
            for signed_entry in range(table.offsets[rows.terms[row]], table.offsets[rows.terms[row] + 1]):
                entry = np.uint64(signed_entry)
                channel = row_channel * table.channel[entry]
                if channel < least:
                    continue
                term = table.given[entry] + 0
                if len(table.renumbering):
                    term = table.renumbering[np.uint64(term)] + 0
                if term >= 0:
                    size = add_row(paths, size, term, channel, row_forward * table.forward[entry], source)
        paths.offsets[word + 1] = size
