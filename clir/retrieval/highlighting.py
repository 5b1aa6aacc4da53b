"""Makes the snippets of a page of hits, from their matches and the stored spans of their words."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from clir.analysis.tokenise import JOINERS
from clir.analysis.word_spans import SECTION_WORDS, Spans, SpanSection, WordSpans
from clir.dense.vectors import StoredVectors
from clir.index.language_index import LanguageIndex
from clir.retrieval.retrieved import Retrieved
from clir.retrieval.telling import Telling, telling_matches
from clir.retrieval.windows import MARGIN, MOST_CHARACTERS, Window, best_places, best_windows
from clir.runtime.arrays import Ints, Longs

_OPENING_MARKS = "“‘「『（《〈【〔(["
# Few characters take more in UTF-8.
_BYTES_OF_A_CHARACTER = 3

# The place, the token and the worth of a match.
_Match = tuple[int, int, float]


@dataclass(frozen=True)
class Snippet:
    text: str
    matches: tuple[tuple[int, int], ...]  # the start and end in `text` of each matched word


class _Extract(NamedTuple):
    """Holds the section of a document that its snippet is taken from, with the spans of its words."""

    language_index: LanguageIndex
    doc: int
    record: WordSpans
    section: SpanSection
    starts: Ints
    ends: Ints


def highlighted(retrieved: Retrieved, lanes: Longs, positions: Longs) -> list[Snippet]:
    """Returns the snippets of some hits. One that only its embedding found shows its nearest passage."""
    indexes = [retrieved.language(lane).index for lane in lanes.tolist()]
    docs = retrieved.docs(lanes, positions)
    telling = telling_matches(retrieved, lanes, positions)
    snippets = snippets_of(indexes, docs.tolist(), telling)
    if retrieved.dense:
        for hit in np.flatnonzero(np.diff(telling.offsets) == 0).tolist():
            passages = StoredVectors(indexes[hit].part, indexes[hit].segments).take(docs[hit : hit + 1])
            query = retrieved.dense.vectors[lanes[hit] // retrieved.lattice.lang_count]
            nearest = (passages.vectors @ query).argmax()
            snippets[hit] = snippet_near(indexes[hit], docs.item(hit), passages.starts.item(nearest))
    return snippets


def snippets_of(indexes: Sequence[LanguageIndex], docs: Sequence[int], telling: Telling) -> list[Snippet]:
    """Returns each document's best window, or its opening if it has no match."""
    places = best_places(telling)
    records = []
    sections = []
    for index, doc, place in zip(indexes, docs, places.tolist(), strict=True):
        records.append(index.word_spans(doc))
        sections.append(records[-1].section(place - 2 * MARGIN, place + 2 * MARGIN))
    spans = Spans.of(sections)
    windows = best_windows(spans, np.array([section.first_word for section in sections]), telling, places)

    snippets = []
    for hit, (first, last) in enumerate(pairwise(spans.offsets.tolist())):
        window = windows[hit]
        shown = slice(window.first_match, window.stop_match)
        if shown.start == shown.stop:
            snippets.append(snippet_near(indexes[hit], docs[hit], 0))
            continue
        matches = zip(*(column[shown].tolist() for column in telling[1:]), strict=True)
        starts = spans.starts[first:last]
        extract = _Extract(indexes[hit], docs[hit], records[hit], sections[hit], starts, spans.ends[first:last])
        snippets.append(_snippet_in(extract, window, list(matches)))
    return snippets


def snippet_near(index: LanguageIndex, doc: int, character: int) -> Snippet:
    """Returns the window at a character of the text, counted with its white space collapsed. It marks nothing."""
    record = index.word_spans(doc)
    if not record.word_count:
        text = " ".join(index.text(doc).split())
        return Snippet(text[:MOST_CHARACTERS].rstrip() + (" …" if len(text) > MOST_CHARACTERS else ""), ())
    word = record.word_before(character)
    section = record.section(word - MARGIN, word + SECTION_WORDS + MARGIN)
    spans = Spans.of([section])
    extract = _Extract(index, doc, record, section, spans.starts, spans.ends)
    places = section.first_word + 1 + spans.starts[:-1].searchsorted([character - section.first_character])
    telling = Telling(np.array([0, 1]), places.astype(np.int32), np.zeros(1, np.int32), np.zeros(1))
    (window,) = best_windows(spans, np.array([section.first_word]), telling, places)
    return _snippet_in(extract, window, [])


def _snippet_in(extract: _Extract, window: Window, matches: Sequence[_Match]) -> Snippet:
    section = extract.section
    end = min(extract.ends.item(window.last_word), extract.starts.item(window.first_word) + MOST_CHARACTERS)
    text = _text_of(extract, end)
    start = _start_with_punctuation(text, extract, window.first_word)
    before = "… " if section.first_character + start else ""
    after = "" if section.is_last and end >= extract.starts.item(-1) else " …"
    marks = _merged(_marks(text, extract, matches), start, len(text), len(before))
    return Snippet(before + text[start:].rstrip() + after, marks)


def _text_of(extract: _Extract, length: int) -> str:
    """Returns the first characters of a section as they are shown, and reads little more than those."""
    section = extract.section
    segment, number = extract.language_index.locate(extract.doc)
    repair = extract.language_index.analyser.rules.repair if extract.record.is_repaired else None
    if repair:
        rest = repair(segment.texts[number]).encode()[section.first_byte :]
        return _collapsed(rest.decode(errors="ignore"), section)[:length]
    # A first guess at how many stored characters hold as many shown ones.
    wanted = length + length // 8 + 2
    while True:
        size = _BYTES_OF_A_CHARACTER * wanted
        data = segment.texts.read(number, section.first_byte, section.first_byte + size)
        stored = data.decode(errors="ignore")
        text = _collapsed(stored[:wanted], section)
        is_whole = len(data) < size and len(stored) <= wanted
        if len(text) >= length or is_whole:
            return text[:length]
        wanted *= 4


def _collapsed(text: str, section: SpanSection) -> str:
    """Returns the stored text of a section with each run of white space as one space."""
    space = " " if section.first_character and text[:1].isspace() else ""
    if text.isprintable() and "  " not in text:
        # Printable text has no white space but the plain space.
        return space + text.strip()
    return space + " ".join(text.split())


def _start_with_punctuation(text: str, extract: _Extract, word: int) -> int:
    """Returns where a word starts with whatever leans on it, such as a quotation mark, if there is room for that."""
    start = extract.starts.item(word)
    gap = text[extract.ends.item(word - 1) if word else 0 : start]
    if extract.section.first_word + word == 0:
        lead = len(gap)
    elif " " in gap:
        lead = len(gap.rpartition(" ")[2])
    else:
        lead = len(gap) - len(gap.rstrip(_OPENING_MARKS))
    return start - lead if len(text) - start + lead <= MOST_CHARACTERS else start


def _marks(text: str, extract: _Extract, matches: Sequence[_Match]) -> list[tuple[int, int]]:
    """Returns the start and the end of each match."""
    index = extract.language_index
    marks = []
    runs = []
    for place, token, worth in matches:
        word = place - 1 - extract.section.first_word
        if not 0 <= word < len(extract.starts) - 1:
            continue
        if token >= 0:
            marks.append((extract.starts.item(word), extract.ends.item(word), worth))
            continue
        limits = index.analyser.rules.multiword
        written = index.vocabulary.words[~token]
        if limits and limits.fits(written):
            runs.append((*_span_of_run(extract, word, len(written.replace(" ", "")), limits.most_tokens), worth))
        else:
            marks.append((*_span_of_joined(text, extract, word, sum(map(str.isalnum, written))), worth))
    # A run that only holds a better match, as a variant does, would drown it.
    for start, end, worth in sorted(runs, key=lambda run: -run[2]):
        if not any(start <= first and last <= end and better > worth for first, last, better in marks):
            marks.append((start, end, worth))
    spans = [(start, end) for start, end, _ in marks]
    # A translation may be a stop word, which tells nothing unless the query has no other kind.
    return [(start, end) for start, end in spans if not index.analyser.is_stop_word(text[start:end])] or spans


def _span_of_run(extract: _Extract, first: int, letters: int, most_words: int) -> tuple[int, int]:
    """Returns where a multi-word term lies in the text.

    A run of Chinese, Thai or Vietnamese words goes on from its first until it has as many letters as its term.
    """
    last = first
    letters -= extract.ends.item(first) - extract.starts.item(first)
    for last in range(first + 1, min(first + most_words, len(extract.starts) - 1)):
        letters -= extract.ends.item(last) - extract.starts.item(last)
        if letters <= 0:
            break
    return extract.starts.item(first), extract.ends.item(last)


def _span_of_joined(text: str, extract: _Extract, last: int, letters: int) -> tuple[int, int]:
    """Returns where a joined word lies in the text.

    A word such as Wi-Fi goes back from its last part. The span is empty if no part comes before that one.
    """
    first = last
    while first:
        start = extract.starts.item(first)
        gap_start = extract.ends.item(first - 1)
        gap = text[gap_start:start]
        letters -= extract.ends.item(first) - start
        follows_number = gap in ("", " ") and text[gap_start - 1 : gap_start].isdecimal()
        if not (len(gap) == 1 and gap in JOINERS) and not (follows_number and letters > 0):
            break
        first -= 1
    return (extract.starts.item(first), extract.ends.item(last)) if first < last else (0, 0)


def _merged(marks: list[tuple[int, int]], start: int, end: int, indent: int) -> tuple[tuple[int, int], ...]:
    """Cuts marks to the window from `start` to `end`, moves that to `indent`, and joins those that overlap."""
    merged: list[tuple[int, int]] = []
    shift = indent - start
    for mark_start, mark_end in sorted(marks):
        first = max(mark_start, start) + shift
        last = min(mark_end, end) + shift
        if first >= last:
            continue
        if merged and first < merged[-1][1]:
            merged[-1] = merged[-1][0], max(merged[-1][1], last)
        else:
            merged.append((first, last))
    return tuple(merged)
