"""Undoes typesetting: from the glyphs of a page and their places to its words as they are read.

Gaps are measured in ems. A line with the glyphs `B r ¨ u c k e`, where the accent lies over the `u`, gives "Brücke".
"""

import re
import unicodedata
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import groupby, pairwise
from statistics import median

# Each accent that is a character by itself, with the mark that it stands for.
ACCENTS = {
    "`": "\u0300",
    "´": "\u0301",
    "ˆ": "\u0302",
    "˜": "\u0303",
    "¯": "\u0304",
    "˘": "\u0306",
    "˙": "\u0307",
    "¨": "\u0308",
    "˚": "\u030a",
    "˝": "\u030b",
    "ˇ": "\u030c",
    "¸": "\u0327",
    "˛": "\u0328",
}
# This is how PDFium marks a hyphen that ends a line. It leaves the line's end out.
LINE_END_HYPHEN = "\ufffe"
_HYPHENATED = re.compile(rf"(?<!\w)(\w*+)(?:{LINE_END_HYPHEN}\n?|(\u2010)\n)(?=(\w*))")
_WORD = re.compile(r"\w+")
_COMPOUND = re.compile(r"(?<!\w)(\w++)-(?=(\w+))")
_SHORTEST_PART_OF_COMPOUND = 4
_DOTTED = str.maketrans("ıȷ", "ij")

# As a share of a font's height. Raised and lowered glyphs are nearer to their line than this.
_LINE_DISTANCE = 0.55
# A space is about 0.25 wide, and a letter such as f reaches into it.
_WORD_GAP = 0.1
_WORD_GAP_BEYOND_TRACKING = 0.15
_NARROWEST_TRACKING = 0.02
_WIDEST_TRACKING = 1.1
_FEWEST_TRACKED_GAPS = 3

# These match a line's directions, with a letter for each glyph: Left, Right, Digit, Separator of digits, or other.
_DIRECTIONS = {"L": "L", "R": "R", "AL": "R", "EN": "D", "AN": "D", "CS": "S", "ES": "S"}
_LEFT_TO_RIGHT_RUN = re.compile(r"D*L(?:[^R]*[LD])?|D(?:S?D)*")
_RIGHT_TO_LEFT_RUN = re.compile(r"R(?:[^L]*R)?")


@dataclass
class Glyph:
    """One shape on a page, or several that stand for one text. The measures are in points."""

    text: str
    left: float
    right: float
    baseline: float
    size: float  # of its font
    height: float  # from the font's descent to its ascent


def text_of(glyphs: Iterable[Glyph]) -> str:
    """Returns the text of a page's glyphs.

    The glyphs come in the order in which they are drawn, which keeps columns apart.
    """
    lines = (" ".join(_line_text(line).split()) for line in _lines(glyphs))
    text = "\n".join(filter(None, lines))
    # A character beyond the first 65,536 may have come in two halves.
    return text.encode("utf-16", "surrogatepass").decode("utf-16", "ignore")


def dehyphenated(pages: list[str], keeps_hyphens: bool) -> list[str]:
    """Joins the words that were broken at the end of a line. The rest of the text shows which have a hyphen anyway."""
    whole = "\n".join(pages)
    if LINE_END_HYPHEN not in whole and "\u2010\n" not in whole:
        return pages
    unbroken = re.sub(rf"{LINE_END_HYPHEN}\n?|\u2010\n", "_", whole.lower())
    words = set(_WORD.findall(unbroken))
    compounds = set(_COMPOUND.findall(unbroken))

    def has_hyphen(first: str, second: str) -> bool:
        if (first + second).lower() in words:
            return False
        if (first[-1:].islower() and second[:1].isupper()) or second[:1].isdigit():
            return True
        parts = (first.lower(), second.lower())
        return parts in compounds or all(len(part) >= _SHORTEST_PART_OF_COMPOUND and part in words for part in parts)

    def join(broken: re.Match[str]) -> str:
        first, added_hyphen, second = broken.groups()
        if (keeps_hyphens and not added_hyphen) or has_hyphen(first, second):
            return first + "-"
        return first

    return [_HYPHENATED.sub(join, page) for page in pages]


def is_right_to_left(text: str) -> bool:
    return not text.isascii() and any(unicodedata.bidirectional(character) in ("R", "AL") for character in text)


def _lines(glyphs: Iterable[Glyph]) -> Iterator[list[Glyph]]:
    line: list[Glyph] = []
    last = None
    for glyph in glyphs:
        if glyph.text.strip() and not _is_mark(glyph):
            if last and abs(glyph.baseline - last.baseline) > _LINE_DISTANCE * _line_height(last, glyph):
                yield _on_baseline(line, last)
                line = [space for space in line[-1:] if space.text.isspace() and space.baseline == glyph.baseline]
            last = glyph
        if glyph.text:
            line.append(glyph)
    if last:
        yield _on_baseline(line, last)


def _line_height(first: Glyph, second: Glyph) -> float:
    return max(first.size, second.size, min(first.height, second.height))


def _on_baseline(line: list[Glyph], last: Glyph) -> list[Glyph]:
    """Leaves out the spaces of empty lines that follow."""
    return [glyph for glyph in line if glyph.text.strip() or abs(glyph.baseline - last.baseline) < last.size]


def _line_text(line: list[Glyph]) -> str:
    texts = _with_spaces(_from_left_to_right(_with_accents(line)))
    if any(map(is_right_to_left, texts)):
        texts = _in_reading_order(texts)
    return "".join(texts)


def _is_mark(glyph: Glyph) -> bool:
    return unicodedata.category(glyph.text[0]) == "Mn"


def _with_accents(line: list[Glyph]) -> list[Glyph]:
    """Makes one letter of an accent and the letter that it is drawn on, just before it or after it."""
    for place, accent in enumerate(line):
        if accent.text not in ACCENTS:
            continue
        middle = (accent.left + accent.right) / 2
        for letter in line[max(place - 1, 0) : place + 2]:
            if letter.text.isalpha() and letter.text not in ACCENTS and letter.left < middle < letter.right:
                letter.text = unicodedata.normalize("NFC", letter.text.translate(_DOTTED) + ACCENTS[accent.text])
                accent.text = ""
                break
    return [glyph for glyph in line if glyph.text]


def _from_left_to_right(line: list[Glyph]) -> list[Glyph]:
    """Sorts a line by place, with each vowel mark in the text of its letter."""
    letters = [glyph for glyph in line if glyph.text.strip() and not _is_mark(glyph)]
    bearer = letters[0]
    for glyph in line:
        if not _is_mark(glyph):
            bearer = glyph if glyph.text.strip() else bearer
            continue
        if is_right_to_left(bearer.text):
            middle = (glyph.left + glyph.right) / 2
            bearer = min(letters, key=lambda letter: max(letter.left - middle, middle - letter.right))
        bearer.text += glyph.text
        bearer.right = max(bearer.right, glyph.right)
    for neighbours in pairwise(letters):
        for alef, lam in (neighbours, neighbours[::-1]):
            # Some fonts draw the ligature of these two as an alef that crosses the lam.
            if alef.text[0] in "اأإآ" and lam.text[0] == "ل" and lam.left <= alef.left < (lam.left + lam.right) / 2:
                alef.left = lam.left - lam.size / 100
    spaces = [glyph for glyph in line if glyph.text.isspace()]
    return sorted(letters + spaces, key=lambda glyph: glyph.left)


def _with_spaces(line: list[Glyph]) -> list[str]:
    """Gives the text of each glyph, with a space wherever one is drawn or a gap stands for one."""
    runs = groupby(line, lambda glyph: glyph.text.isspace())
    stretches = [list(glyphs) for is_space, glyphs in runs if not is_space]
    texts = []
    for stretch in stretches:
        texts += [" ", stretch[0].text]
        for glyph, starts_word in zip(stretch[1:], _word_starts(stretch, len(stretches) > 1), strict=True):
            if starts_word:
                texts.append(" ")
            texts.append(glyph.text)
    return texts[1:]


def _word_starts(stretch: list[Glyph], has_spaces: bool) -> list[bool]:
    """Tells for each gap between the glyphs whether it parts two words, or only letters that are set wide apart."""
    gaps = list(_gaps(stretch))
    starts = [gap > _WORD_GAP for gap in gaps]
    for is_open, run in groupby(range(len(gaps)), lambda place: gaps[place] > _NARROWEST_TRACKING):
        # The outer gaps of a run lead to words that are set tightly.
        places = list(run)
        inner = places[(places[0] > 0) : len(places) - (places[-1] < len(gaps) - 1)]
        if not is_open or not inner:
            continue
        is_whole_word = has_spaces and len(inner) == len(gaps)
        letters = sum(stretch[place].text.isalpha() for place in inner)
        tracking = median(gaps[place] for place in inner)
        if tracking < _WIDEST_TRACKING and (is_whole_word or letters >= max(_FEWEST_TRACKED_GAPS, len(inner) * 0.7)):
            for place in inner:
                starts[place] = gaps[place] > tracking + _WORD_GAP_BEYOND_TRACKING
    return starts


def _gaps(stretch: list[Glyph]) -> Iterator[float]:
    edge = stretch[0].right
    for before, glyph in pairwise(stretch):
        yield (glyph.left - edge) / max(before.size, glyph.size)
        edge = max(edge, glyph.right)


def _in_reading_order(texts: list[str]) -> list[str]:
    """Takes the glyphs of a line from left to right. Its numbers and its Latin words keep their direction."""
    directions = "".join(_DIRECTIONS.get(unicodedata.bidirectional(text[0]), "-") for text in texts)
    runs = [(0, len(texts))]
    if directions.count("L") > directions.count("R"):
        runs = [run.span() for run in _RIGHT_TO_LEFT_RUN.finditer(directions)]
    for start, end in runs:
        for run in _LEFT_TO_RIGHT_RUN.finditer(directions, start, end):
            texts[run.start() : run.end()] = reversed(texts[run.start() : run.end()])
        texts[start:end] = reversed(texts[start:end])
    return texts
