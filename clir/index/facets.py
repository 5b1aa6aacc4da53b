"""The commonest values of a field among some documents."""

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


Flagged = Sequence[tuple[LanguageIndex, Flags]]


def facet(found: Flagged, name: str, most: int, count_hits: Callable[[Flagged], int]) -> dict[str, int]:
    """Each value as a document has it, with the hits that meet the condition `name=value`. Dates count by years."""
    segments = [
        (segment, own)
        for index, flags in found
        for segment, own in zip(index.segments, index.by_segment(flags), strict=True)
        if own.any()
    ]
    votes = Counter[str]()
    counts = dict[str, int]()
    for segment, flags in segments:
        for value, count in _commonest(segment.field_index, name, flags, most + _SPARE):
            votes[value] += count
    for value in sorted(filter(None, votes), key=lambda value: (-votes[value], value))[:most]:
        condition = Condition(folded(name), "=", value, is_literal=True)
        meeting = [(index, index.flags(condition.met_in) & flags) for index, flags in found if flags.any()]
        index, flags = next((index, flags) for index, flags in meeting if flags.any())
        counts[_as_written(*index.locate(int(flags.argmax())), name, value)] = count_hits(meeting)
    return dict(sorted(counts.items(), key=lambda item: -item[1]))


def subfolders(found: Flagged, folder: str, most: int, count_hits: Callable[[Flagged], int]) -> dict[str, int]:
    """Returns the paths of the folders directly in one, or at the top, with the hits that lie in or beneath each."""
    above = f"{folded(folder)}/" if folder else ""
    votes = Counter[str]()
    for index, flags in found:
        for segment, of_segment in zip(index.segments, index.by_segment(flags), strict=True):
            votes.update(dict(_folders_in(segment.field_index, above, of_segment)))
    counts = {}
    for path in sorted(+votes, key=lambda path: (-votes[path], path))[:most]:
        condition = Condition("path", "=", f'"{path}/"*')
        meeting = [(index, index.flags(condition.met_in) & flags) for index, flags in found if flags.any()]
        for index, flags in meeting:
            if flags.any():
                written = str(index.fields(int(flags.argmax())).get("path", path))
                counts["/".join(written.split("/")[: path.count("/") + 1])] = count_hits(meeting)
                break
    return dict(sorted(counts.items(), key=lambda item: item[0].casefold()))


def _folders_in(index: FieldIndex, above: str, flags: Flags) -> Iterator[tuple[str, int]]:
    """Yields each folder with the flagged documents beneath it. It leaps from one folder's keys to the next one's."""
    if not flags.any():
        return
    prefix = field_key("path") + TEXT + above
    at = bisect_left(index.keys, prefix)
    last = bisect_left(index.keys, prefix + LAST_CHARACTER)
    # Only the keys that a flagged document has are looked at.
    places = index.offsets[at] + np.flatnonzero(flags[index.docs[index.offsets[at] : index.offsets[last]]])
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
    for prefix in (field_key(name) + kind for kind in (DIGITS, TEXT)):
        first, last = (bisect_left(index.keys, prefix + end) for end in ("", LAST_CHARACTER))
        offsets = index.offsets[first : last + 1]
        counts = np.add.reduceat(flags[index.docs[offsets[0] : offsets[-1]]], offsets[:-1] - offsets[0], dtype=np.int64)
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
    """Each with its range of keys, if the middle one of the values that begin with a digit is a date."""
    at, last = (bisect_left(index.keys, prefix + digit) for digit in "0:")
    if at == last or not _DATE.fullmatch(index.keys[(at + last) // 2], len(prefix)):
        return
    while at < last:
        date = _DATE.fullmatch(index.keys[at], len(prefix))
        if date:
            start = at
            at = bisect_left(index.keys, f"{prefix}{date[0][:4]}-:")
            yield date[0][:4], start, at
        else:
            at += 1


def _as_written(segment: Segment, doc: int, name: str, value: str) -> str:
    """Keys have lost their capitals."""
    given = (each for own, each in segment.fields(doc).items() if field_key(own) == field_key(name))
    items = (str(item).strip() for each in given for item in (each if isinstance(each, list) else [each]))
    return next((item for item in items if folded(item) == value), value)
