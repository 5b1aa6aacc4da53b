"""Reads sentence pairs and dictionary entries."""

from collections.abc import Iterator
from itertools import zip_longest

from clir.errors import ClirError
from clir.formats.lines import peek, read_lines
from clir.formats.sources import Source
from clir.formats.tsv import read_rows

Pair = tuple[str, str]


def read_aligned_files(first: Source, second: Source) -> Iterator[Pair]:
    """Line n of one file with line n of the other. Blank lines at the end of the longer file do not count."""
    counts = [0, 0]
    unmatched = False
    for line, other in zip_longest(read_lines(first), read_lines(second)):
        counts[0] += line is not None
        counts[1] += other is not None
        if line and other:
            yield line.text, other.text
        elif (line or other).text.strip():
            unmatched = True
    if unmatched:
        raise ClirError(
            f"{first} has {counts[0]:,} lines and {second} has {counts[1]:,}. "
            "Each line of one must translate the same line of the other."
        )


def read_pairs(path: Source) -> Iterator[Pair]:
    """Pairs as `a TAB b` or `a ||| b`. Further columns, such as an attribution, are ignored."""
    start, lines = peek(read_lines(path))
    if not start:
        raise ClirError(f"{path} is empty. Give a file with a text and its translation on each line.")
    if "|||" in start and "\t" not in start:
        for line in lines:
            sides = line.text.split("|||")
            if len(sides) > 1:
                yield sides[0], sides[1]
            elif line.text.strip():
                raise line.error(f"found no ||| in {line.text[:40]!r}. Each line needs two texts, with ||| between.")
    else:
        yield from ((cells[0], cells[1]) for _, cells in read_rows(lines, "a text and its translation"))
