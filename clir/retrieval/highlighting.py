"""Picks the stretch of a document that shows best why it was found, from the stored spans of its words."""

from dataclasses import dataclass

import numpy as np

from clir.analysis.tokenise import JOINERS
from clir.analysis.word_spans import SECTION_WORDS, Section, WordSpans
from clir.index.language_index import LanguageIndex
from clir.runtime.arrays import Floats, Ints
from clir.runtime.kernels import leaf_kernel

_WORDS = 28
# So many words are shown beside a match that lies deep in a long sentence.
_WORDS_AROUND = 4
_MOST_CHARACTERS = 400
# In a long document, windows are tried within so many words of its best run of matches, and reach as far again.
_MARGIN = 128
# A later window must be better by more than the rounding of a sum.
_BETTER = 1 + 1e-9
_OPENING_MARKS = "“‘「『（《〈【〔(["
# Few characters take more in UTF-8.
_BYTES_OF_A_CHARACTER = 3


@dataclass(frozen=True)
class Snippet:
    text: str
    matches: tuple[tuple[int, int], ...]  # the start and end in `text` of each matched word


def snippet_of(index: LanguageIndex, doc: int, places: Ints, tokens: Ints, worths: Floats) -> Snippet:
    """Returns the window whose distinct terms are worth most, or the document's opening if nothing matches.

    The arrays have an item for each match, in the order of the text. Places count the words from 1, and a multi-word
    token `~term` has the place of the word before it.
    """
    if not len(places):
        return snippet_near(index, doc, 0)
    spans = index.word_spans(doc)
    if spans.word_count <= SECTION_WORDS:
        return _snippet_in(index, doc, spans, spans.section(0, SECTION_WORDS), places, tokens, worths)
    place = _best_place(places, tokens, worths)
    first, last = places.searchsorted(np.array([place - _MARGIN, place + _MARGIN], np.int32)).tolist()
    section = spans.section(place - 2 * _MARGIN, place + 2 * _MARGIN)
    return _snippet_in(index, doc, spans, section, places[first:last], tokens[first:last], worths[first:last])


def snippet_near(index: LanguageIndex, doc: int, character: int) -> Snippet:
    """Returns the window at a character of the text, counted with its white space collapsed. It marks nothing."""
    spans = index.word_spans(doc)
    word = spans.word_before(character)
    section = spans.section(word - _MARGIN, word + SECTION_WORDS + _MARGIN)
    word = int(section.starts[:-1].searchsorted(character - section.first_character))
    places = np.array([section.first_word + word + 1], np.int32)
    return _snippet_in(index, doc, spans, section, places, np.zeros(1, np.int32), np.zeros(1), is_marked=False)


def _snippet_in(
    index: LanguageIndex,
    doc: int,
    spans: WordSpans,
    section: Section,
    places: Ints,
    tokens: Ints,
    worths: Floats,
    is_marked: bool = True,
) -> Snippet:
    """Returns the best window for some matches, which must lie in the section."""
    first_place = section.first_word + 1
    if not spans.word_count:
        length = section.starts.item(0)
        text = _text_of(index, doc, spans, section, min(length, _MOST_CHARACTERS))
        return Snippet(text.rstrip() + (" …" if length > _MOST_CHARACTERS else ""), ())
    first_word, last_word, first_match, last_match = _best_window(
        section.starts, section.ends, section.opens, first_place, places, tokens, worths
    )
    end = min(section.ends.item(last_word), section.starts.item(first_word) + _MOST_CHARACTERS)
    text = _text_of(index, doc, spans, section, end)
    start = _start_with_punctuation(text, section, first_word)
    before = "… " if section.first_character + start else ""
    after = "" if section.is_last and end >= section.starts.item(-1) else " …"

    marks: list[tuple[int, int]] = []
    if is_marked:
        shown = slice(first_match, last_match)
        marks = _marks(index, text, section, places[shown] - first_place, tokens[shown], worths[shown])
    return Snippet(before + text[start:].rstrip() + after, _merged(marks, start, len(text), len(before)))


def _text_of(index: LanguageIndex, doc: int, spans: WordSpans, section: Section, length: int) -> str:
    """Returns the first characters of a section as they are shown, and reads little more than those."""
    segment, number = index.locate(doc)
    repair = index.analyser.rules.repair if spans.is_repaired else None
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


def _collapsed(text: str, section: Section) -> str:
    """Returns the stored text of a section with each run of white space as one space."""
    space = " " if section.first_character and text[:1].isspace() else ""
    return space + " ".join(text.split())


def _start_with_punctuation(text: str, section: Section, word: int) -> int:
    """Returns where a word starts with whatever leans on it, such as a quotation mark, if there is room for that."""
    start = section.starts.item(word)
    gap = text[section.ends.item(word - 1) if word else 0 : start]
    if section.first_word + word == 0:
        lead = len(gap)
    elif " " in gap:
        lead = len(gap.rpartition(" ")[2])
    else:
        lead = len(gap) - len(gap.rstrip(_OPENING_MARKS))
    return start - lead if len(text) - start + lead <= _MOST_CHARACTERS else start


def _marks(
    index: LanguageIndex, text: str, section: Section, words: Ints, tokens: Ints, worths: Floats
) -> list[tuple[int, int]]:
    """Returns the start and the end of each match, whose place is that of one of the section's `words`."""
    marks = []
    runs = []
    for word, token, worth in zip(words.tolist(), tokens.tolist(), worths.tolist(), strict=True):
        if not 0 <= word < len(section.starts) - 1:
            continue
        if token >= 0:
            marks.append((section.starts.item(word), section.ends.item(word), worth))
            continue
        limits = index.analyser.rules.multiword
        written = index.vocabulary.words[~token]
        if limits and limits.fits(written):
            runs.append((*_span_of_run(section, word, len(written.replace(" ", "")), limits.most_tokens), worth))
        else:
            marks.append((*_span_of_joined(text, section, word, sum(map(str.isalnum, written))), worth))
    # A run that only holds a better match, as a variant does, would drown it.
    for start, end, worth in sorted(runs, key=lambda run: -run[2]):
        if not any(start <= first and last <= end and better > worth for first, last, better in marks):
            marks.append((start, end, worth))
    return [(start, end) for start, end, _ in marks]


def _span_of_run(section: Section, first: int, letters: int, most_words: int) -> tuple[int, int]:
    """A run of Chinese, Thai or Vietnamese words goes on from its first until it has as many letters as its term."""
    last = first
    letters -= section.ends.item(first) - section.starts.item(first)
    for last in range(first + 1, min(first + most_words, len(section.starts) - 1)):
        letters -= section.ends.item(last) - section.starts.item(last)
        if letters <= 0:
            break
    return section.starts.item(first), section.ends.item(last)


def _span_of_joined(text: str, section: Section, last: int, letters: int) -> tuple[int, int]:
    """A word such as Wi-Fi goes back from its last part. The span is empty if no part comes before that one."""
    first = last
    while first:
        start = section.starts.item(first)
        gap_start = section.ends.item(first - 1)
        gap = text[gap_start:start]
        letters -= section.ends.item(first) - start
        follows_number = gap in ("", " ") and text[gap_start - 1 : gap_start].isdecimal()
        if not (len(gap) == 1 and gap in JOINERS) and not (follows_number and letters > 0):
            break
        first -= 1
    return (section.starts.item(first), section.ends.item(last)) if first < last else (0, 0)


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


@leaf_kernel
def _best_window(
    starts: Ints, ends: Ints, opens: Ints, first_place: int, places: Ints, tokens: Ints, worths: Floats
) -> tuple[int, int, int, int]:
    """Tries a window for each match. Returns the best one's first and last words, and its range of matches.

    `starts`, `ends` and `opens` are those of a `Section` with at least one word, whose first has `first_place`. The
    other arrays have an item for each match. A window begins with the sentence of its match or, near the end of the
    text, with an earlier one that fills it.
    """
    word_count = len(starts) - 1
    best = (0, 0, 0, 0)
    highest = -1.0
    for match in range(len(places)):
        word = places[match] - first_place
        if word >= word_count:
            word = word_count - 1
        if word < 0:
            word = 0
        first = _first_word(starts, ends, opens, word)
        limit = starts[first] + _MOST_CHARACTERS
        last = word
        # The end of the text, with its punctuation, comes with the last word.
        while last < word_count and ends[last + 1] <= limit:
            if last + 1 >= first + _WORDS and last >= word + _WORDS_AROUND and last + 1 < word_count:
                break
            last += 1
        first_match = match
        while first_match > 0 and places[first_match - 1] >= first_place + first:
            first_match -= 1
        last_match = match + 1
        while last_match < len(places) and places[last_match] <= first_place + last:
            last_match += 1
        worth = _worth(tokens, worths, first_match, last_match)
        if worth > highest * _BETTER:
            highest = worth
            best = (first, last, first_match, last_match)
    return best


@leaf_kernel
def _first_word(starts: Ints, ends: Ints, opens: Ints, word: int) -> int:
    """Returns the first word of the window of a match, among those of a `Section`."""
    first = word
    is_sentence = False
    earlier = word
    while earlier >= 0 and ends[word] - starts[earlier] <= _MOST_CHARACTERS:
        if is_sentence and earlier < len(starts) - 1 - _WORDS:
            break
        if opens[earlier]:
            first = earlier
            is_sentence = True
        elif not is_sentence and earlier >= word - _WORDS_AROUND:
            first = earlier
        earlier -= 1
    return first


@leaf_kernel
def _best_place(places: Ints, tokens: Ints, worths: Floats) -> int:
    """Returns the place that begins the 28 words whose distinct terms are worth most. Each array has every match."""
    best = 0
    highest = -1.0
    last = 0
    for first in range(len(places)):
        while last < len(places) and places[last] < places[first] + _WORDS:
            last += 1
        worth = _worth(tokens, worths, first, last)
        if worth > highest * _BETTER:
            highest = worth
            best = places[first]
    return best


@leaf_kernel
def _worth(tokens: Ints, worths: Floats, first: int, last: int) -> float:
    """Sums the worths of the matches from `first` up to `last`, with each term counted once."""
    worth = 0.0
    for match in range(first, last):
        earlier = first
        while tokens[earlier] != tokens[match] and tokens[earlier] != ~tokens[match]:
            earlier += 1
        if earlier == match:
            worth += worths[match]
    return worth
