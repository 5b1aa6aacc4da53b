"""Finds the words that have certain terms in a text that no index holds."""

import re
from collections.abc import Iterable

from clir.analysis.analyser import Analyser

# A word is sought within so many characters of the one before it.
_REACH = 400


def matches_in(text: str, analyser: Analyser, terms: Iterable[str]) -> list[tuple[int, int]]:
    """Returns the start and the end of each such word. One such as Wi-Fi is given whole, in place of its parts."""
    wanted = set(terms)
    spans = []
    position = 0
    for token in analyser.tokens(text):
        # Segmenters may hand back a word in another spelling, and it is then left out.
        start = text.find(token.word, position, position + len(token.word) + _REACH)
        if start >= 0:
            position = start + len(token.word)
            if token.term in wanted:
                spans.append((start, position))
    joined_words = dict.fromkeys(token.word for token in analyser.joined_tokens(text) if token.term in wanted)
    if not joined_words:
        return spans
    pattern = "|".join(map(re.escape, joined_words))
    wholes = [match.span() for match in re.finditer(pattern, text)]
    inside = {character for start, end in wholes for character in range(start, end)}
    return sorted(wholes + [span for span in spans if span[0] not in inside])
