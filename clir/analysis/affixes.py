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
    """Strips the longest suffix and the longest prefix that fit a word, and then more if it `repeats`.

    Each list has spaces between its affixes.
    """

    suffixes: str = ""
    prefixes: str = ""
    shortest: int = 3  # of a stem
    repeats: bool = False

    @classmethod
    def learn(cls, words: Collection[str]) -> "Affixes":
        """Learns the affixes whose removal often leaves another of the words."""
        known = set(words)
        suffixes = Counter[str]()
        prefixes = Counter[str]()
        for word in known:
            if not word[0].isalpha() or " " in word:
                continue
            for size in range(1, min(_LONGEST, len(word) - _SHORTEST_LEARNT_STEM) + 1):
                if word[:-size] in known:
                    suffixes[word[-size:]] += 1
                if word[size:] in known:
                    prefixes[word[:size]] += 1
        least = max(_FEWEST_WORDS, _LEAST_SHARE * len(known))

        def frequent(counts: Counter[str]) -> str:
            return " ".join(sorted(affix for affix, count in counts.items() if count >= least))

        return cls(frequent(suffixes), frequent(prefixes), _SHORTEST_LEARNT_STEM)

    def __bool__(self) -> bool:
        return bool(self.suffixes or self.prefixes)

    def __call__(self, word: str) -> str:
        if not word[:1].isalpha():
            return word
        suffixes, suffix_sizes = self._suffix_list
        prefixes, prefix_sizes = self._prefix_list
        stem = word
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
    def _suffix_list(self) -> tuple[frozenset[str], list[int]]:
        return _with_sizes(self.suffixes)

    @cached_property
    def _prefix_list(self) -> tuple[frozenset[str], list[int]]:
        return _with_sizes(self.prefixes)


def _with_sizes(listed: str) -> tuple[frozenset[str], list[int]]:
    """Returns the affixes of a list, and their distinct lengths from the longest down."""
    affixes = frozenset(listed.split())
    sizes = {len(affix) for affix in affixes}
    return affixes, sorted(sizes, reverse=True)
