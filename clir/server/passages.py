"""Cuts a document into parts that are quick to translate, and those into passages to set beside their translations."""

import re
from dataclasses import dataclass
from itertools import pairwise

import regex

_PART, _PASSAGE = 4000, 400
# How far a cut may move to reach one of the breaks, of which the best is first.
_REACH = 300
_BREAKS = tuple(map(regex.compile, [r"\n\s*\n", r"\p{STerm}\s|[。！？]", r"\s"]))
# A line that goes on in lower case was only wrapped.
_LINE_END = regex.compile(r"\n\s*\n|\n(?![^\S\n]*\p{Ll})")
_WORDS_SOUGHT = 12


@dataclass(frozen=True)
class Parts:
    """They are numbered from 1."""

    text: str
    size: int = _PART

    def __len__(self) -> int:
        return max(-(-(len(self.text) - _REACH) // self.size), 1)

    def holding(self, snippet: str) -> int:
        """The one where it begins, or else the first. A snippet has lost its line ends."""
        found = re.search(r"\s+".join(map(re.escape, snippet.strip("… ").split()[:_WORDS_SOUGHT])), self.text)
        start = found.start() if found else 0
        number = min(start // self.size + 1, len(self))
        return number - (start < self._cut(number - 1))

    def passages(self, number: int) -> list[str]:
        lines = (
            " ".join(line.split()) for line in _LINE_END.split(self.text[self._cut(number - 1) : self._cut(number)])
        )
        return [piece for line in lines for piece in Parts(line, _PASSAGE)._pieces() if piece]

    def _pieces(self) -> list[str]:
        return [self.text[start:stop].strip() for start, stop in pairwise(map(self._cut, range(len(self) + 1)))]

    def _cut(self, after: int) -> int:
        """Where the text is cut after so many parts."""
        if after in (0, len(self)):
            return len(self.text) if after else 0
        found = (each.search(self.text, after * self.size, after * self.size + _REACH) for each in _BREAKS)
        return next((each.end() for each in found if each), after * self.size)
