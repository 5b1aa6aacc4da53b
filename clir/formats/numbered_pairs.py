"""Reads sentence pairs whose lines and tokens are referred to by number, as word alignments do."""

from collections.abc import Iterator, Sequence

from clir.formats.bitext import Pair, read_aligned_files
from clir.formats.lines import read_lines
from clir.formats.sources import Source


def read_numbered_pairs(sources: Sequence[Sequence[Source]]) -> Iterator[Pair]:
    """A pair for every line of each source, which is one file of pairs or two files in step."""
    for paths in sources:
        yield from read_aligned_files(*paths) if len(paths) == 2 else _read_every_line(*paths)


def _read_every_line(path: Source) -> Iterator[Pair]:
    """Unlike `read_pairs`, this keeps blank lines and quotation marks, since dropping them would shift the numbers."""
    separator = ""
    for line in read_lines(path):
        if not line.text.strip():
            yield "", ""
            continue
        separator = separator or ("|||" if "|||" in line.text else "\t")
        sides = line.text.split(separator)
        if len(sides) < 2:
            raise line.error(
                f"found one text in {line.text[:40]!r}. Write every line as `a TAB b`, or every line as `a ||| b`."
            )
        yield sides[0], sides[1]
