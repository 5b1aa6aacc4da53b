"""Counts the commonest values of a field among some documents."""

import re
from bisect import bisect_left
from collections import Counter
from collections.abc import Callable, Iterator, Sequence

import numpy as np

from clir.index.field_index import DIGITS, LAST_CHARACTER, TEXT, FieldIndex, field_key, folded
from clir.index.filters import Condition
from clir.index.language_index import LanguageIndex
from clir.index.segment import Segment
from clir.runtime.arrays import Flags

_DATE = re.compile(r"[0-9]{4}-[0-9]{2}(-[0-9]{2}([ t][0-9].*)?)?")
# Each segment names this many more values than are wanted, since the commonest in all need not be its own commonest.
_SPARE = 100


# Each language's index, with a flag for each of its documents.
Flagged = Sequence[tuple[LanguageIndex, Flags]]


def facet(flagged: Flagged, name: str, most: int, count_hits: Callable[[Flagged], int]) -> dict[str, int]:
    """Returns the commonest values, as a document writes them, with the hits that meet the condition `name=value`.

    Dates count by years.
    """
    votes = Counter[str]()
    for segment, flags in _flagged_segments(flagged):
        for value, count in _commonest(segment.field_index, name, flags, most + _SPARE):
            votes[value] += count
    values = sorted(filter(None, votes), key=lambda value: (-votes[value], value))

    counts: dict[str, int] = {}
    for value in values[:most]:
        meeting = _narrowed(flagged, Condition(folded(name), "=", value, is_literal=True))
        index, flags = next((index, flags) for index, flags in meeting if flags.any())
        segment, doc = index.locate(int(flags.argmax()))
        counts[_as_written(segment, doc, name, value)] = count_hits(meeting)
    return dict(sorted(counts.items(), key=lambda item: -item[1]))


def subfolders(flagged: Flagged, folder: str, most: int, count_hits: Callable[[Flagged], int]) -> dict[str, int]:
    """Returns the paths of the folders directly in one, or at the top, with the hits that lie in or beneath each."""
    above = f"{folded(folder)}/" if folder else ""
    votes = Counter[str]()
    for segment, flags in _flagged_segments(flagged):
        votes.update(dict(_folders_in(segment.field_index, above, flags)))
    paths = sorted(+votes, key=lambda path: (-votes[path], path))

    counts = {}
    for path in paths[:most]:
        meeting = _narrowed(flagged, Condition("path", "=", f'"{path}/"*'))
        for index, flags in meeting:
            if flags.any():
                # Keys have lost their capitals, so the folder is named as in the path of one of its files.
                file_path = str(index.fields(int(flags.argmax())).get("path", path))
                depth = path.count("/") + 1
                written = "/".join(file_path.split("/")[:depth])
                counts[written] = count_hits(meeting)
                break
    return dict(sorted(counts.items(), key=lambda item: item[0].casefold()))


def _flagged_segments(flagged: Flagged) -> Iterator[tuple[Segment, Flags]]:
    """Yields each segment that has a flagged document, with the flags of its documents."""
    for index, flags in flagged:
        for segment, segment_flags in zip(index.segments, index.by_segment(flags), strict=True):
            if segment_flags.any():
                yield segment, segment_flags


def _narrowed(flagged: Flagged, condition: Condition) -> Flagged:
    return [(index, index.flags(condition.met_in) & flags) for index, flags in flagged if flags.any()]


def _folders_in(index: FieldIndex, above: str, flags: Flags) -> Iterator[tuple[str, int]]:
    """Yields each folder with the flagged documents beneath it. It leaps from one folder's keys to the next one's."""
    prefix = field_key("path") + TEXT + above
    at = bisect_left(index.keys, prefix)
    last = bisect_left(index.keys, prefix + LAST_CHARACTER)
    # Only the keys that a flagged document has are looked at.
    docs = index.docs[index.offsets[at] : index.offsets[last]]
    places = index.offsets[at] + np.flatnonzero(flags[docs])
    keys = index.offsets.searchsorted(places, "right") - 1
    done = 0
    while done < len(keys):
        name, slash, _ = index.keys[keys[done]].removeprefix(prefix).partition("/")
        stop = bisect_left(index.keys, f"{prefix}{name}/{LAST_CHARACTER}") if slash else keys[done] + 1
        count = int(keys.searchsorted(stop)) - done
        if slash:
            yield above + name, count
        done += count


def _commonest(index: FieldIndex, name: str, flags: Flags, most: int) -> Iterator[tuple[str, int]]:
    """Yields a field's years, and its commonest other values, each with how many flagged documents have it."""
    for kind in (DIGITS, TEXT):
        prefix = field_key(name) + kind
        first = bisect_left(index.keys, prefix)
        last = bisect_left(index.keys, prefix + LAST_CHARACTER)
        offsets = index.offsets[first : last + 1]
        is_flagged = flags[index.docs[offsets[0] : offsets[-1]]]
        counts = np.add.reduceat(is_flagged, offsets[:-1] - offsets[0], dtype=np.int64)
        for year, start, stop in _years(index, prefix):
            count = int(counts[start - first : stop - first].sum())
            if count:
                yield year, count
            counts[start - first : stop - first] = 0
        held = np.flatnonzero(counts)
        best = held[np.argsort(-counts[held], kind="stable")[:most]]
        values = (key.removeprefix(prefix) for key in index.keys.at(first + best))
        yield from zip(values, counts[best].tolist(), strict=True)


def _years(index: FieldIndex, prefix: str) -> Iterator[tuple[str, int, int]]:
    """Yields each year with its range of keys, if the middle one of the values that begin with a digit is a date."""
    at = bisect_left(index.keys, prefix + "0")
    last = bisect_left(index.keys, prefix + ":")  # the colon follows the digits
    if at == last or not _DATE.fullmatch(index.keys[(at + last) // 2], len(prefix)):
        return
    while at < last:
        date = _DATE.fullmatch(index.keys[at], len(prefix))
        if date:
            year = date[0][:4]
            start = at
            at = bisect_left(index.keys, f"{prefix}{year}-:")
            yield year, start, at
        else:
            at += 1


def _as_written(segment: Segment, doc: int, name: str, value: str) -> str:
    """Returns a folded value as a document writes it, with its capitals."""
    for field_name, content in segment.fields(doc).items():
        if field_key(field_name) != field_key(name):
            continue
        items = content if isinstance(content, list) else [content]
        for item in items:
            written = str(item).strip()
            if folded(written) == value:
                return written
    return value
