"""Tells which legacy encoding a text is in: from what it declares, or from its bytes and its language."""

import codecs
import re
from collections.abc import Sequence
from dataclasses import dataclass

import regex

from clir.analysis.languages import resolve_language, script_of

# Files that name one of these often hold the extra characters of its Windows form.
_SUPERSETS = {
    "iso8859-1": "cp1252", "iso8859-9": "cp1254", "gb2312": "gb18030", "gbk": "gb18030", "shift_jis": "cp932",
    "euc_kr": "cp949", "big5": "cp950", "tis-620": "cp874", "iso8859-11": "cp874",
}  # fmt: skip
# The likeliest comes first.
_BY_SCRIPT = {
    "Latn": ("cp1252", "cp850", "mac-roman"),
    "Cyrl": ("cp1251", "koi8-r", "koi8-u", "cp866", "iso8859-5"),
    "Grek": ("cp1253", "iso8859-7"),
    "Arab": ("cp1256", "iso8859-6"),
    "Hebr": ("cp1255",),
    "Thai": ("cp874",),
    "Hans": ("gb18030", "big5hkscs"),
    "Hant": ("big5hkscs", "gb18030"),
    "Jpan": ("cp932", "euc_jis_2004"),
    "Kore": ("cp949",),
}
_BY_LANGUAGE = {
    **dict.fromkeys(("bs", "cs", "hr", "hu", "pl", "ro", "sk", "sl", "sq"), ("cp1250", "iso8859-2")),
    **dict.fromkeys(("et", "lt", "lv"), ("cp1257", "iso8859-4")),
    "sr": ("cp1251", "cp1250", "iso8859-2"),
    "tr": ("cp1254",),
    "vi": ("cp1258",),
}
# Their encodings are all of the above, for a text whose language is not known.
ANY_LANGUAGE = "en", "pl", "tr", "lt", "vi", "ru", "el", "ar", "he", "th", "zh", "ja", "ko"
_LATIN = frozenset({*_BY_SCRIPT["Latn"], "cp1250", "iso8859-2", "cp1257", "iso8859-4", "cp1254", "cp1258"})
_SURE = 0.1
_DECLARATION = re.compile(
    rb"""\A\s*<\?xml[^<>]*?encoding\s*=\s*["']([\w.:-]+)|^"Content-Type:[^\n]{0,40}charset=([\w.:-]+)"""
    rb"""|(?is:\A\s*<(?!doc[\s>]).{0,4000}?(?<=<)meta\s[^<>]{0,200}charset=["']?([\w.:-]+))""",
    re.MULTILINE,
)
_FOREIGN_RUN = regex.compile(r"(?:(?<=([a-zA-Z]))|)([^\x00-\x7f\u2000-\u206f]++)(?=([a-z])|)")
_CONTROL = regex.compile(r"[\x80-\x9f]")


@dataclass(frozen=True)
class Guess:
    encoding: str
    sure: bool


def declared_in(head: bytes) -> str | None:
    """The legacy encoding that an XML declaration, a PO header or a web page names."""
    found = _DECLARATION.search(head)
    try:
        name = codecs.lookup((found[1] or found[2] or found[3]).decode()).name if found else None
        # A declaration that could be read as ASCII cannot be right about UTF-16, and UTF-8 is tried anyway.
        return name if name and name not in ("ascii", "utf-8") and b"<?\n".decode(name) == "<?\n" else None
    except (LookupError, ValueError):
        return None


def decode_as(data: bytes, encoding: str) -> str:
    try:
        return data.decode(_SUPERSETS.get(encoding, encoding))
    except UnicodeDecodeError:
        return data.decode(encoding)


def could_be_chance(text: str, legacy: str) -> bool:
    """Whether a line that is valid UTF-8 may still be in the legacy encoding of the lines around it.

    A few letters of a script other than Latin can be, but then seldom spell letters of that script.
    """
    foreign = [character for character in text if not character.isascii()]
    if len(foreign) > 8 or _SUPERSETS.get(legacy, legacy) in _LATIN:
        return False
    has_han = bool("中".encode(legacy, "ignore"))
    return any(not character.encode(legacy, "ignore") or (has_han and character < "\u2000") for character in foreign)


def detect(sample: bytes, langs: Sequence[str]) -> Guess | None:
    """Among the encodings of the languages. None if each of them would garble the sample."""
    import chardet

    codes = list(map(resolve_language, langs)) or ["en"]
    usual = [name for code in codes for name in _BY_LANGUAGE.get(code) or _BY_SCRIPT.get(script_of(code), ())]
    fitting = [name for name in dict.fromkeys(usual) if _fits(sample, name)]
    if not fitting:
        return None
    best = chardet.detect(sample, include_encodings=fitting, no_match_encoding=fitting[0], compat_names=False)
    found, sure = codecs.lookup(best["encoding"] or "ascii").name, best["confidence"] >= _SURE
    # A few accents are too little for statistics, and one Latin encoding is far commoner than the others.
    if found not in fitting or (found in _LATIN and not sure) or sample.decode(found) == sample.decode(fitting[0]):
        found = fitting[0]
    return Guess(found, sure)


def _fits(sample: bytes, encoding: str) -> bool:
    """Accents stand among plain letters, and the letters of other scripts stand together."""
    try:
        text = sample.decode(encoding)
    except UnicodeDecodeError:
        return False
    if _CONTROL.search(text):
        return False
    runs = [(len(run), bool(before or after)) for before, run, after in _FOREIGN_RUN.findall(text)]
    foreign = sum(size for size, _ in runs)
    if encoding in _LATIN:
        return foreign < 3 or sum(size for size, _ in runs if size >= 3) <= 0.6 * foreign
    return sum(size for size, in_a_word in runs if in_a_word and size < 3) <= 0.5 * foreign
