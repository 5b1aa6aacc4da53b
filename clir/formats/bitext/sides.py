"""Puts the two sides of a pair in the order of the languages that were asked for."""

from clir.analysis.languages import language_or_none, resolve_language
from clir.errors import ClirError
from clir.formats.reading.files import TextFile

Pair = tuple[str, str]

# Of TMX and XLIFF. A code that opens or closes some formatting may be inside a word, but one that stands alone is a
# line break, an image or a variable.
INLINE_CODES = dict.fromkeys(("bpt", "ept"), "") | dict.fromkeys(("ph", "it", "ut", "x", "cp"), " ")


class OtherLanguages(ClirError):
    """A file is sound, but not in the languages that were asked for."""


def is_reversed(file: TextFile, first: str | None, second: str | None) -> bool:
    """Whether sides that the file gives these codes are the other way round. A code may be missing or made up."""
    wanted = list(map(resolve_language, file.how.langs))
    said = [language_or_none(code) if code else None for code in (first, second)]
    for order in wanted, wanted[::-1]:
        if all(lang in (None, asked) for lang, asked in zip(said, order, strict=True)):
            return order != wanted
    held = " and ".join(filter(None, said))
    raise OtherLanguages(f"{file.name} has text in {held}, which does not match {' and '.join(wanted)}. Check --langs.")


def one_line(text: str) -> str:
    return " ".join(text.split())
