"""Picks the stretch of a document that shows best why it was found."""

import re
from collections.abc import Mapping
from dataclasses import dataclass

from clir.analysis.analyser import Analyser

_WORDS = 28
_WORDS_BEFORE = 4
_MOST_CHARACTERS = 400


@dataclass(frozen=True)
class Snippet:
    text: str
    matches: tuple[tuple[int, int], ...]  # the start and end in `text` of each matched word


def make_snippet(document: str, analyser: Analyser, term_scores: Mapping[str, float], near: int = 0) -> Snippet:
    """The window whose distinct matched terms score most or, with no match, the one from the character `near`."""
    text = " ".join(document.split())
    spans: list[tuple[int, int, str]] = []
    position = 0
    for token in analyser.tokens(text):
        # Segmenters may hand back a word in another spelling; it then goes unmarked.
        start = text.find(token.word, position, position + len(token.word) + _MOST_CHARACTERS)
        if start >= 0:
            position = start + len(token.word)
            spans.append((start, position, token.term))
    if joined := {token.word: token.term for token in analyser.joined_tokens(text) if token.term in term_scores}:
        # A word such as Wi-Fi is marked whole, in place of its parts.
        whole = [(*found.span(), joined[found[0]]) for found in re.finditer("|".join(map(re.escape, joined)), text)]
        inside = {at for start, end, _ in whole for at in range(start, end)}
        spans = sorted([*(span for span in spans if span[0] not in inside), *whole])

    def worth(first: int) -> float:
        return sum(term_scores.get(term, 0) for term in sorted({span[2] for span in spans[first : first + _WORDS]}))

    last_start = max(len(spans) - _WORDS, 0)
    starts = (min(max(at - _WORDS_BEFORE, 0), last_start) for at, span in enumerate(spans) if span[2] in term_scores)
    first = max([min(sum(span[0] < near for span in spans), last_start), *starts], key=worth)
    start = spans[first][0] if first else 0
    end = min(spans[first + _WORDS - 1][1] if first < last_start else len(text), start + _MOST_CHARACTERS)
    before, after = "… " * (start > 0), " …" * (end < len(text))
    shift = len(before) - start
    marked = (span for span in spans[first : first + _WORDS] if span[2] in term_scores and span[1] <= end)
    return Snippet(before + text[start:end] + after, tuple((span[0] + shift, span[1] + shift) for span in marked))
