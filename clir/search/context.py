"""Chooses the passages that a program, such as an assistant, should read to answer a question."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import regex

from clir.analysis.analyser import Analyser
from clir.analysis.passages import place_of
from clir.search.hits import Hit
from clir.search.query import Wording

# These are in characters. A budget is shared among a few passages at least, since the best hit is not always right.
_LONGEST = 1500
_SHORTEST = 200
_FEWEST_PASSAGES = 3
# A passage repeats another that has this share of its runs of words.
_REPEATED = 0.7
_WORDS_OF_A_RUN = 3
# However long it is, the rest of a text weighs at most this share of its questions.
_SCENE_SHARE = 0.6
# With fewer telling words, a question such as "How do I fix it?" does not name its subject.
_FEWEST_WORDS_ASKING = 2
# Where a passage may begin and end, the best first.
_BREAKS = tuple(map(regex.compile, [r"\n", r"\p{STerm}\s|[。！？]", r"\s"]))
_WORD = regex.compile(r"[\p{Han}\p{Hiragana}\p{Katakana}\p{Thai}]|\w+")
_QUESTION = regex.compile(r"(?:^|(?<=[\p{STerm}\n]))(?:[^\p{STerm}\n]|\.(?=\w))*+[?？؟]")


@dataclass(frozen=True)
class Excerpt:
    """The part of a hit that answers best.

    Attributes:
        id: The document's id.
        lang: Its language.
        text: The passage, with its lines as in the document.
        is_whole: Whether that is all of the document.
        coverage: As the hit has it.
        missing: As the hit has it.
        fields: The document's title, path, page, URL and so on.
    """

    id: str
    lang: str
    text: str
    is_whole: bool
    coverage: float
    missing: tuple[str, ...]
    fields: Mapping[str, Any] = field(default_factory=dict, hash=False)


@dataclass(frozen=True)
class Context:
    """What `Engine.context` found.

    Attributes:
        lang: The language that the question was taken to be in.
        passages: The best first. There are none if nothing good was found.
        total: The number of good matches.
        unknown: The question's words that no document has.
    """

    lang: str
    passages: tuple[Excerpt, ...]
    total: int
    unknown: tuple[str, ...]


def wording_of(text: str, analyser: Analyser) -> Wording:
    """Weighs the sentences that ask something above those that only set the scene."""
    questions = " ".join(question.strip() for question in _QUESTION.findall(text))
    scene = _QUESTION.sub(" ", text).strip()
    asking = len(analyser.without_stop_words(questions))
    telling = len(analyser.without_stop_words(scene))
    if asking < _FEWEST_WORDS_ASKING or not telling:
        return text
    return {questions: 1, scene: min(_SCENE_SHARE * asking / telling, 1)}


def with_sections(folded: Sequence[Hit], unfolded: Iterable[Hit]) -> list[Hit]:
    """Adds to some folded hits the other matching sections of their files, each by its own score."""
    sections = {tuple(other) for hit in folded for other in hit.folded if other.is_section}
    hits = [*folded, *(hit for hit in unfolded if (hit.lang, hit.id) in sections)]
    return sorted(hits, key=lambda hit: -hit.score)


def excerpts_of(hits: Iterable[Hit], budget: int) -> tuple[Excerpt, ...]:
    """Returns a passage of each hit that says something new, until their text would exceed the budget."""
    size = min(max(budget // _FEWEST_PASSAGES, _SHORTEST), _LONGEST)
    excerpts: list[Excerpt] = []
    earlier: list[set[tuple[str, ...]]] = []
    left = budget
    for hit in hits:
        if excerpts and left < min(_SHORTEST, len(hit.text)):
            break
        text = _window(hit, min(size, left))
        runs = _runs_in(text)
        if not text or any(_repeats(runs, other) for other in earlier):
            continue
        is_whole = text == hit.text.strip()
        excerpts.append(Excerpt(hit.id, hit.lang, text, is_whole, hit.coverage, hit.missing, hit.fields))
        earlier.append(runs)
        left -= len(text)
    return tuple(excerpts)


def _window(hit: Hit, size: int) -> str:
    """Returns the text around the snippet. More of it follows than comes before, as answers follow their headings."""
    text = hit.text
    if len(text) <= size:
        return text.strip()
    snippet = hit.snippet
    first_match = snippet.matches[0][0] if snippet.matches and size < len(snippet.text) else 0
    place = place_of(snippet.text, text) + first_match
    start = max(min(place - size // 4, len(text) - size), 0)
    for kind in _BREAKS if start else ():
        opening = kind.search(text, start, place + 1)
        if opening:
            start = opening.end()
            break
    end = start + size
    for kind in _BREAKS if end < len(text) else ():
        endings = [ending.end() for ending in kind.finditer(text, end - size // 4, end)]
        if endings:
            end = endings[-1]
            break
    return text[start:end].strip()


def _runs_in(text: str) -> set[tuple[str, ...]]:
    words = _WORD.findall(text.casefold())
    starts = range(max(len(words) - _WORDS_OF_A_RUN + 1, 1))
    return {tuple(words[start : start + _WORDS_OF_A_RUN]) for start in starts}


def _repeats(runs: set[tuple[str, ...]], other: set[tuple[str, ...]]) -> bool:
    """Tells whether one text says again what another does.

    Two invoices from one template differ in their numbers, and both are wanted.
    """
    has_new_number = any(word.isdigit() and len(word) > 2 for run in runs - other for word in run[:1])
    return len(runs & other) >= _REPEATED * len(runs) and not has_new_number
