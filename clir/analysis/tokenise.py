"""Splits text into words and numbers, as they are written."""

from collections.abc import Iterator

import regex

from clir.analysis.normalise import APOSTROPHE, plain_number
from clir.analysis.word_segmentation import segment_by_dictionary, segment_han

_JOINING = r"\p{M}\p{Cf}"
_UNSPACED = r"\p{Thai}\p{Lao}\p{Khmer}\p{Myanmar}\p{Hiragana}"
_KATAKANA = r"\p{Katakana}ーｰﾞﾟ"
_LETTER = rf"[[\p{{L}}\p{{Nl}}]--[\p{{Han}}{_UNSPACED}{_KATAKANA}ʼ]]"
_REST_OF_WORD = rf"[{_LETTER}{_JOINING}\d²³₀-₉]*"
_TOKEN = regex.compile(
    rf"""
      (?P<whole>
          [\d--0]\d{{0,2}} (?P<separator>[,.'’٬\ \u00a0\u202f\u2009]) \d{{3}} (?:(?P=separator)\d{{3}})* (?!\d)
        | [\d--0]\d? (?:,\d\d){{1,8}} ,\d{{3}} (?!\d)    # grouped in lakhs and crores
        | \d+
      ) (?:[.,٫](?P<fraction>\d+))?
    | (?P<han>\p{{Han}}[\p{{Han}}{_JOINING}]*)
    | (?P<unspaced>[[{_UNSPACED}]&&\p{{L}}] [[[{_UNSPACED}]&&\p{{L}}]{_JOINING}]*)
    | (?P<whole_word>[{_KATAKANA}][{_KATAKANA}{_JOINING}]* | [a-zA-Z](?:\+\+|\#)(?!\w))
    | {_LETTER}{_REST_OF_WORD} (?:['’ʼ＇]{_LETTER}{_REST_OF_WORD})*
    """,
    regex.VERBOSE | regex.V1,
)
_ELIDED = frozenset(
    {"c", "d", "j", "l", "m", "n", "s", "t", "v", "qu", "jusqu", "lorsqu", "puisqu", "quoiqu", "un"}
    | {"all", "coll", "dall", "dell", "nell", "sull", "quell", "quest"}
)
_ENGLISH_CLITICS = frozenset({"s", "d", "ll", "m", "re", "ve"})


def split_words(text: str, lang: str) -> Iterator[tuple[str, str | None]]:
    """Each word as written, with its plain form if it is a number."""
    # Letting go of the GIL for each match would mean waiting for it each time, while another thread reads.
    for match in _TOKEN.finditer(text, concurrent=False):
        if (word := match[0]).isascii() and (word.isalpha() or word.isdigit()):
            yield word, word if word.isdigit() else None
            continue
        if match["whole"]:
            yield match[0], plain_number(match["whole"], match["fraction"])
            continue
        if match["han"]:
            words = segment_han(match[0], lang)
        elif match["unspaced"]:
            words = segment_by_dictionary(match[0])
        elif match["whole_word"]:
            words = [match[0]]
        else:
            words = _without_clitics(match[0], lang)
        for word in words:
            yield word, None


def _without_clitics(run: str, lang: str) -> list[str]:
    """The words in a run of letters and apostrophes."""
    parts = APOSTROPHE.split(run)
    if len(parts) == 1:
        return parts
    if lang in ("uk", "be", "he", "uz") or (lang == "en" and parts[-1].lower() == "t"):
        return [run]
    if lang in ("tr", "az"):
        # A case ending follows a name; but O'Brien is one name.
        return parts[:2] if len(parts[0]) == 1 and parts[1][0].isupper() else parts[:1]
    if lang in ("fr", "it", "ca") and parts[0].lower() in _ELIDED:
        parts = parts[1:]
    return parts[:-1] if len(parts) > 1 and parts[-1].lower() in _ENGLISH_CLITICS else parts
