"""Picks the stretch of a document that shows best why it was found."""

import re
from bisect import bisect_left, bisect_right
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import accumulate

import numpy as np
import regex

from clir.analysis.analyser import Analyser
from clir.analysis.corpus import Corpus
from clir.analysis.marks import WORDS_BETWEEN_MARKS
from clir.index.language_index import LanguageIndex
from clir.runtime.arrays import Floats, Ints
from clir.runtime.kernels import kernel

_WORDS = 28
# Beside a match that lies deep in a long sentence.
_WORDS_AROUND = 4
_MOST_CHARACTERS = 400
# A line that goes on in lower case was only wrapped.
_LINE_END = regex.compile(r" ?\n[\n ]*+(?!\p{Ll})")
_SPACES = re.compile(r"[^\S\n]+")

_Span = tuple[int, int, str]  # a word's start, end and term


@dataclass(frozen=True)
class Snippet:
    text: str
    matches: tuple[tuple[int, int], ...]  # the start and end in `text` of each matched word


def snippet_of(index: LanguageIndex, doc: int, tokens: Corpus, scores: Mapping[int, float], near: int = 0) -> Snippet:
    """A long document's place is found among its tokens, so that only a stretch of its text is read and analysed."""
    (segment, own), known = index.locate(doc), index.vocabulary.terms
    if near:
        text, start = " ".join(segment.texts[own].split()), max(near - _MOST_CHARACTERS, 0)
        stop = near + 2 * _MOST_CHARACTERS
        return make_snippet(text[start:stop], index.analyser, {}, near - start, start > 0, stop < len(text))
    terms = np.array(list(scores), np.int32)
    term_scores = dict(zip(known.at(terms), scores.values(), strict=True))
    if not len(marks := segment.marks(own)):
        stored = tokens.tokens[tokens.tokens >= 0]
        own_terms = known.at(stored) if stored.max(initial=0) < tokens.term_count else []
        return make_snippet(segment.texts[own], index.analyser, term_scores, terms=own_terms)
    place = _best_place(tokens.tokens, tokens.term_count, terms, np.array([*scores.values()], float))
    mark = place // WORDS_BETWEEN_MARKS
    # A mark more on each side leaves room for the sentence's start, and for the window's end.
    start = marks.item(mark - 1) if mark > 1 else 0
    beyond = marks.searchsorted(marks[min(mark + 1, len(marks) - 1)], "right")
    end = marks.item(beyond) if beyond < len(marks) else None
    return make_snippet(segment.texts.stretch(own, start, end), index.analyser, term_scores, 0, start > 0, bool(end))


def make_snippet(
    document: str, analyser: Analyser, term_scores: Mapping[str, float], near: int = 0, has_before: bool = False,
    has_after: bool = False, terms: Sequence[str] = (),
) -> Snippet:  # fmt: skip
    """The window whose distinct matched terms score most or, with no match, the one from the character `near`.

    If the document's `terms` are known, its words need not be stemmed again.
    """
    pieces = _LINE_END.split(_SPACES.sub(" ", document).strip()) if "\n" in document else [document]
    text = " ".join(lines := [" ".join(line.split()) for line in pieces])
    spans = _spans(text, analyser, term_scores, terms)
    matched = [span for span in spans if span[2] in term_scores]
    begins, ends = [span[0] for span in spans], [span[1] for span in spans]
    if len(spans) <= _WORDS and len(text) <= _MOST_CHARACTERS and not (has_before or has_after):
        start, end = 0, len(text)
    else:
        sentences = _sentence_starts("\n".join(lines), analyser.lang)[has_before:]
        filling = begins[-_WORDS] if len(spans) > _WORDS and not has_after else 0 if not has_after else len(text)

        def window(at: int) -> tuple[int, int]:
            """From the sentence of this word or, near the end, from an earlier one that fills the window."""
            own = bisect_right(sentences, begins[at]) - 1
            start = sentences[min(own, bisect_left(sentences, filling))] if own >= 0 else -_MOST_CHARACTERS
            if ends[at] - start > _MOST_CHARACTERS:
                start = begins[max(at - _WORDS_AROUND, 0)]
            last = max(bisect_left(begins, start) + _WORDS, at + _WORDS_AROUND + 1)
            end, limit = ends[last - 1] if last < len(spans) else len(text), start + _MOST_CHARACTERS
            return start, end if end <= limit else max(ends[bisect_right(ends, limit) - 1], min(ends[at], limit))

        def worth(bounds: tuple[int, int]) -> float:
            first, beyond = (bisect_left(matched, (bound,)) for bound in bounds)
            inside = {term for _, end, term in matched[first:beyond] if end <= bounds[1]}
            return sum(map(term_scores.__getitem__, sorted(inside)))

        places = [at for at, span in enumerate(spans) if span[2] in term_scores]
        places = places or [min(bisect_left(begins, near), len(spans) - 1)] * bool(spans)
        start, end = max(dict.fromkeys(map(window, places)), key=worth, default=(0, _MOST_CHARACTERS))
    before, after = "… " * (start > 0 or has_before), " …" * (end < len(text) or has_after)
    shift = len(before) - start
    marked = (span for span in matched if start <= span[0] and span[1] <= end)
    return Snippet(before + text[start:end] + after, tuple((span[0] + shift, span[1] + shift) for span in marked))


def matches_in(text: str, analyser: Analyser, terms: Sequence[str]) -> list[tuple[int, int]]:
    wanted = dict.fromkeys(terms, 1.0)
    return [(start, end) for start, end, term in _spans(text, analyser, wanted, ()) if term in wanted]


def _spans(text: str, analyser: Analyser, term_scores: Mapping[str, float], terms: Sequence[str]) -> list[_Span]:
    spans: list[_Span] = []
    position, words = 0, analyser.words(text) if terms and analyser.is_standard else []
    is_known = 0 < len(words) == len(terms)
    for word, term in zip(words, terms, strict=True) if is_known else (token[:2] for token in analyser.tokens(text)):
        # Segmenters may hand back a word in another spelling; it then goes unmarked.
        start = text.find(word, position, position + len(word) + _MOST_CHARACTERS)
        if start >= 0:
            position = start + len(word)
            spans.append((start, position, term))
    if joined := {token.word: token.term for token in analyser.joined_tokens(text) if token.term in term_scores}:
        # A word such as Wi-Fi is marked whole, in place of its parts.
        whole = [(*found.span(), joined[found[0]]) for found in re.finditer("|".join(map(re.escape, joined)), text)]
        inside = {at for start, end, _ in whole for at in range(start, end)}
        spans = sorted([*(span for span in spans if span[0] not in inside), *whole])
    return spans


def _sentence_starts(text: str, lang: str) -> list[int]:
    from icu4py.breakers import SentenceBreaker

    return list(accumulate(map(len, SentenceBreaker(text, lang)), initial=0))[:-1]


@kernel
def _best_place(tokens: Ints, term_count: int, terms: Ints, scores: Floats) -> int:
    """The place of the first match in the window whose distinct terms score most. A multi-word term takes no place."""
    latest, is_wanted = np.empty(len(terms), np.int64), np.zeros(1 << 12, np.bool_)
    for at, term in enumerate(terms):
        latest[at], is_wanted[term & (len(is_wanted) - 1)] = -2 * _WORDS, True
    best, highest, place = 0, 0.0, -1
    for token in tokens:
        place += token - term_count if token >= term_count else token >= 0
        if is_wanted[np.uint64(max(token, ~token) & (len(is_wanted) - 1))]:
            worth, first = 0.0, place
            for at, term in enumerate(terms):
                latest[at] = place if term == max(token, ~token) else latest[at]
                if place - latest[at] < _WORDS:
                    worth, first = worth + scores[at], min(first, latest[at])
            if worth > highest:
                best, highest = first, worth
    return best
