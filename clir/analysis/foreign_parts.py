"""Finds the sentences of a text that are in another language than most of it, such as a reply above a quotation."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
import regex

from clir.analysis.analyser import analyser_for
from clir.analysis.detection import detectable_languages, log_odds_of_spans
from clir.analysis.identification import letters_in_script
from clir.analysis.languages import script_of
from clir.analysis.strings import Strings
from clir.runtime.arrays import Bytes, Longs, Singles, owners_of
from clir.runtime.kernels import leaf_kernel

# The log odds against the main language from which a sentence is foreign.
_FOREIGN = 3.0
# A foreign sentence goes with others if their language is at most this much less likely for it than its likeliest.
_NEAR = 3.0
_MOST_LANGUAGES = 4
# In bytes. Shorter sentences tell too little, and of longer ones the start tells enough.
_SHORTEST = 12
_LONGEST_SAMPLE = 200
# Commands, names and tables are in no language, though they look most like one. Prose has stop words.
_CHARACTERS_JUDGED = 600
_FEWEST_WORDS = 4
_SHARE_OF_STOP_WORDS = 0.2
# Another script speaks for itself, and one Chinese, Japanese or Korean sign says as much as a few letters.
_FEWEST_LETTERS = 15
_LETTERS_OF_A_SIGN = 3
_DENSE_SCRIPTS = "Hans", "Hant", "Jpan", "Kore"
_LATIN = regex.compile(r"\p{Latin}+")
_PLAIN_WORD = regex.compile(r"[\p{Ll}\p{Lo}][\p{Ll}\p{Lo}\p{M}'’]+")
_PUNCTUATION = ".,;:!?¿¡\"'“”„«»"
_LINE_FEED = ord("\n")
_SPACE = ord(" ")
_STOPS = tuple(b"!.?")


class ForeignPart(NamedTuple):
    text_number: int
    text: str  # a sentence on each line


def foreign_parts(texts: Sequence[str], langs: Sequence[str]) -> Iterator[ForeignPart]:
    """Yields the sentences that are plainly not in the language of their text, pooled by their own languages."""
    columns = {lang: column for column, lang in enumerate(detectable_languages())}
    numbers = [number for number, lang in enumerate(langs) if lang in columns]
    encoded = Strings.of(texts[number] for number in numbers)
    starts, ends, offsets = _sentences(encoded)
    odds = log_odds_of_spans(encoded.data, starts, np.minimum(ends, starts + _LONGEST_SAMPLE))
    owners = owners_of(offsets)
    main_columns = np.array([columns[langs[number]] for number in numbers], np.int64)

    sizes = ends - starts
    foreign = defaultdict(list)
    main_odds = odds[np.arange(len(owners)), main_columns[owners]]
    for sentence in np.flatnonzero(main_odds <= -_FOREIGN).tolist():
        foreign[owners.item(sentence)].append(sentence)
    for owner, sentences in foreign.items():
        for pool in _pools(np.array(sentences), odds, sizes):
            lines = (str(encoded.data[starts[sentence] : ends[sentence]].data, "utf-8") for sentence in pool)
            yield ForeignPart(numbers[owner], "\n".join(map(str.strip, lines)))


def is_prose(text: str, lang: str, main_lang: str, is_sure: bool) -> bool:
    """Tells whether a foreign part is written in this language, and not only of letters that resemble it.

    `is_sure` says that detection sees no other language in it.
    """
    script = script_of(lang)
    text = text[:_CHARACTERS_JUDGED]
    if script != "Latn":
        letters = letters_in_script(text, lang)
        if script in _DENSE_SCRIPTS:
            letters *= _LETTERS_OF_A_SIGN
        if not letters_in_script(_LATIN.sub("", text), main_lang):
            return letters >= _FEWEST_LETTERS
        if script in _DENSE_SCRIPTS:
            return letters >= 2 * _FEWEST_LETTERS
    words = [word.strip(_PUNCTUATION) for word in text.split()]
    analyser = analyser_for(lang)
    stop_words = [word for word in words if len(word) > 1 and analyser.is_stop_word(word)]
    if len(set(stop_words)) >= 2 and len(stop_words) >= _SHARE_OF_STOP_WORDS * len(words):
        return len(words) >= _FEWEST_WORDS
    # Some languages have few stop words. Commands and code are surely English at most.
    plain_words = [word for word in words if _PLAIN_WORD.fullmatch(word)]
    return is_sure and lang != "en" and len(set(plain_words)) >= _FEWEST_WORDS and 2 * len(plain_words) >= len(words)


def _pools(sentences: Longs, odds: Singles, sizes: Longs) -> Iterator[list[int]]:
    """Yields the sentences of the language that most of the text is likeliest in, and then of the next."""
    for _ in range(_MOST_LANGUAGES):
        if not len(sentences):
            return
        votes = np.bincount(odds[sentences].argmax(axis=1), sizes[sentences])
        is_near = odds[sentences, votes.argmax()] >= -_NEAR
        yield sentences[is_near].tolist()
        sentences = sentences[~is_near]


def _sentences(texts: Strings) -> tuple[Longs, Longs, Longs]:
    """Returns where each sentence starts and ends in `texts.data`, and the offset of each text's sentences."""
    starts, ends = np.empty((2, len(texts.data) // _SHORTEST), np.int64)
    offsets = np.zeros(len(texts) + 1, np.int64)
    _fill_sentences(texts.data, texts.offsets, starts, ends, offsets)
    return starts[: offsets[-1]], ends[: offsets[-1]], offsets


@leaf_kernel
def _fill_sentences(data: Bytes, text_offsets: Longs, starts: Longs, ends: Longs, offsets: Longs) -> None:
    """Finds where the sentences of some texts start and end.

    A sentence ends with its line, with 。, or with a space after a stop once it is long enough.
    """
    count = 0
    for text in range(len(text_offsets) - 1):
        start = text_offsets[text]
        stop = text_offsets[text + 1]
        for end in range(start + 1, stop + 1):
            byte = data[np.uint64(end - 1)]
            is_long_enough = end - start >= _SHORTEST
            has_ended = byte == _LINE_FEED or end == stop
            if is_long_enough and byte == _SPACE:
                has_ended |= data[end - 2] in _STOPS
            elif is_long_enough and byte == 0x82:  # 。 is E3 80 82 in UTF-8
                has_ended |= data[end - 2] == 0x80 and data[end - 3] == 0xE3
            if has_ended:
                if is_long_enough:
                    starts[count] = start
                    ends[count] = end
                    count += 1
                start = end
        offsets[text + 1] = count
