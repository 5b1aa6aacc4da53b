"""Lets a table learn the hyphenated words that mean more than their parts, such as the French pare-feu."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence, Set

from clir.formats.bitext.sides import Pair

_WORD = re.compile(r"[^\W\d_]+(?:-[^\W\d_]+)*")
_LEAST_COUNT = 3


def with_joined_words(pairs: Sequence[Pair]) -> list[Pair]:
    """Repeats each pair that has such a word, with the word joined up as an index also holds it.

    Training sees only the parts otherwise. It would learn that "firewall" is "feu".
    """
    first_units = _units(first for first, _ in pairs)
    second_units = _units(second for _, second in pairs)
    # What both languages write alike is a name or a command, which needs no table.
    shared = first_units & second_units
    first_units -= shared
    second_units -= shared
    joined = [(_joined(first, first_units), _joined(second, second_units)) for first, second in pairs]
    return [*pairs, *(new for new, old in zip(joined, pairs, strict=True) if new != old)]


def _units(sentences: Iterable[str]) -> set[str]:
    """Returns the hyphenated words that are commoner than one of their parts is by itself."""
    counts = Counter(word for sentence in sentences for word in _WORD.findall(sentence.lower()))
    units = set()
    for word, count in counts.items():
        if count >= _LEAST_COUNT and any(counts[part] < count for part in word.split("-")):
            units.add(word)
    return units


def _joined(sentence: str, units: Set[str]) -> str:
    return _WORD.sub(lambda word: word[0].replace("-", "") if word[0].lower() in units else word[0], sentence)
