"""A light stemmer: lists of prefixes and suffixes to strip, which are written down or learnt from a word list."""

from collections import Counter
from collections.abc import Collection
from dataclasses import dataclass
from functools import cached_property

_LONGEST = 7
_SHORTEST_LEARNT_STEM = 4
# An affix must turn this share of all the words into other words, and at least so many.
_LEAST_SHARE = 0.002
_FEWEST_WORDS = 8


@dataclass(frozen=True)
class Affixes:
    """Each list has spaces between its affixes. The longest that fits is stripped, and then more if it `repeats`."""

    suffixes: str = ""
    prefixes: str = ""
    shortest: int = 3  # of a stem
    repeats: bool = False

    @classmethod
    def learn(cls, words: Collection[str]) -> "Affixes":
        """Those that often leave another of the words."""
        known = set(words)
        suffixes = Counter[str]()
        prefixes = Counter[str]()
        for word in (word for word in known if word[0].isalpha() and " " not in word):
            for size in range(1, min(_LONGEST, len(word) - _SHORTEST_LEARNT_STEM) + 1):
                if word[:-size] in known:
                    suffixes[word[-size:]] += 1
                if word[size:] in known:
                    prefixes[word[:size]] += 1
        least = max(_FEWEST_WORDS, _LEAST_SHARE * len(known))
        ends, starts = (" ".join(sorted(a for a in counts if counts[a] >= least)) for counts in (suffixes, prefixes))
        return cls(ends, starts, _SHORTEST_LEARNT_STEM)

    def __bool__(self) -> bool:
        return bool(self.suffixes or self.prefixes)

    def __call__(self, word: str) -> str:
        if not word[:1].isalpha():
            return word
        (suffixes, suffix_sizes), (prefixes, prefix_sizes), stem = *self._lists, word
        for size in suffix_sizes:
            if stem[-size:] in suffixes and len(stem) - size >= self.shortest:
                stem = stem[:-size]
                break
        for size in prefix_sizes:
            if stem[:size] in prefixes and len(stem) - size >= self.shortest:
                stem = stem[size:]
                break
        return self(stem) if self.repeats and stem != word else stem

    @cached_property
    def _lists(self) -> list[tuple[frozenset[str], list[int]]]:
        lists = (frozenset(text.split()) for text in (self.suffixes, self.prefixes))
        return [(affixes, sorted(set(map(len, affixes)), reverse=True)) for affixes in lists]
