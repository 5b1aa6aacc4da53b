"""Cuts a document into parts that are quick to translate, and those into passages to set beside their translations."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

import regex

from clir.analysis.verbatim import is_code

# These are in characters.
_PART = 4000
_PASSAGE = 400
_SHORTEST_WRAPPED_LINE = 50
# How far a cut may move to reach one of the breaks, of which the best is first.
_REACH = 300
_BREAKS = tuple(map(regex.compile, [r"\n\s*\n", r"\n", r"\p{STerm}\s|[。！？]", r"\s"]))
_SENTENCE_END = regex.compile(r"[\p{STerm}:]\W*$")


@dataclass(frozen=True)
class Parts:
    """The parts of a text, numbered from 1."""

    text: str
    size: int = _PART

    def __len__(self) -> int:
        return max(-(-(len(self.text) - _REACH) // self.size), 1)

    def holding(self, snippet: str) -> int:
        """Returns the number of the part where a snippet begins, or else 1."""
        start = place_of(snippet, self.text)
        number = min(start // self.size + 1, len(self))
        return number - 1 if start < self._cut(number - 1) else number

    def part(self, number: int) -> str:
        return self.text[self._cut(number - 1) : self._cut(number)]

    def passages(self, number: int) -> list[str]:
        """Returns the paragraphs and the blocks of code of a part, with their lines and indentation as they are."""
        passages = []
        for paragraph in _paragraphs(self.part(number)):
            pieces = Parts(paragraph, _PASSAGE)
            for start, stop in pairwise(map(pieces._cut, range(len(pieces) + 1))):
                passages.append(paragraph[start:stop].rstrip())
        return [passage for passage in passages if passage]

    def _cut(self, after: int) -> int:
        """Returns where the text is cut after so many parts."""
        if after == 0:
            return 0
        if after == len(self):
            return len(self.text)
        earliest = after * self.size
        for kind in _BREAKS:
            match = kind.search(self.text, earliest, earliest + _REACH)
            if match:
                return match.end()
        return earliest


def place_of(snippet: str, text: str) -> int:
    """Returns where a snippet, which has lost its line ends, begins in a text, or 0 if it is not there."""
    words = snippet.strip("… ").split()
    match = re.search(r"\s+".join(map(re.escape, words)), text)
    return match.start() if match else 0


def _paragraphs(text: str) -> Iterator[str]:
    lines: list[str] = []
    for line in text.split("\n"):
        if lines and not (line.strip() and _goes_on(lines[-1], line)):
            yield "\n".join(lines)
            lines = []
        if line.strip():
            lines.append(line.rstrip())
    if lines:
        yield "\n".join(lines)


def _goes_on(previous: str, line: str) -> bool:
    """Tells whether a line belongs with the one before it: both are code or are indented, or a sentence was wrapped."""
    begins_in_lower_case = line.lstrip()[0].islower()
    if is_code(previous):
        return is_code(line) or begins_in_lower_case or line[0].isspace()
    if previous[0].isspace() and (line[0].isspace() or is_code(line)):
        return True
    if _SENTENCE_END.search(previous):
        return False
    if is_code(line):
        return previous.lstrip()[0].islower()
    return begins_in_lower_case or len(previous) >= _SHORTEST_WRAPPED_LINE
