"""Makes documents whose vocabulary never stops growing, like that of a real archive."""

import json
import re
from collections.abc import Iterator, Sequence
from itertools import cycle

import numpy as np
from xxhash import xxh3_64_intdigest

LINES_IN_A_DOCUMENT = 5

_MADE_UP_WORDS = 4
_RANKS = 10**9
_AT_ONCE = 10_000


def growing_documents(lines: Sequence[str], count: int) -> Iterator[str]:
    """Yields JSON Lines. A document has some random lines, and made-up words whose frequencies follow Zipf's law."""
    random = np.random.default_rng(0)
    words = _words_in(lines)
    for first in range(0, count, _AT_ONCE):
        drawn = random.integers(len(lines), size=(_AT_ONCE, LINES_IN_A_DOCUMENT)).tolist()
        ranks = _zipf_ranks(random.random((_AT_ONCE, _MADE_UP_WORDS))).tolist()
        for number, line_numbers, word_ranks in zip(range(first, count), drawn, ranks, strict=False):
            sentences = [lines[line_number] for line_number in line_numbers]
            made_up = [_made_up(rank, words) for rank in word_ranks]
            text = " ".join(sentences + made_up)
            yield json.dumps({"id": f"d{number}", "text": text}, ensure_ascii=False) + "\n"


def growing_text(lines: Sequence[str], english: Sequence[str], count: int) -> Iterator[str]:
    """Returns the lines over and over, each with a made-up word that is the same in every language, as a name is."""
    ranks = _zipf_ranks(np.random.default_rng(0).random(count)).tolist()
    words = _words_in(english)
    return (f"{line} {_made_up(rank, words)}\n" for line, rank in zip(cycle(lines), ranks))


def _zipf_ranks(uniform: np.ndarray) -> np.ndarray:
    """Turns uniform draws between 0 and 1 into ranks, each with a probability that is about inverse to it."""
    ranks: np.ndarray = _RANKS**uniform
    return ranks.astype(int)


def _words_in(lines: Sequence[str]) -> list[str]:
    return sorted(set(re.findall(r"\b[a-z]{4,9}\b", " ".join(lines[::10]))))


def _made_up(rank: int, words: Sequence[str]) -> str:
    """Returns a rank's word. Of ten, four are compounds, four are names, one is a number and one an id."""
    bits = xxh3_64_intdigest(rank.to_bytes(8))
    head = words[(bits >> 8) % len(words)]
    tail = words[(bits >> 32) % len(words)]
    match bits % 10:
        case 0:
            return str(rank)
        case 1:
            return f"{bits >> 16:x}"
        case 2 | 3 | 4 | 5:
            return head + tail
    return f"{head[:4]}{tail[-4:]}".title()
