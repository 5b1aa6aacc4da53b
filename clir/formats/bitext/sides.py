"""Puts the two sides of a pair in the order of the languages that were asked for."""

from clir.analysis.languages import language_or_none, resolve_language
from clir.errors import ClirError
from clir.formats.reading.files import TextFile

Pair = tuple[str, str]


class OtherLanguages(ClirError):
    """A file is sound, but not in the languages that were asked for."""


def is_reversed(file: TextFile, first: str | None, second: str | None) -> bool:
    """Tells whether the sides that a file gives these codes are in the opposite order to the one asked for.

    A code may be missing or made up, and then fits either language.
    """
    wanted = list(map(resolve_language, file.how.langs))
    stated = [language_or_none(code) if code else None for code in (first, second)]
    for order in wanted, wanted[::-1]:
        if all(lang in (None, asked) for lang, asked in zip(stated, order, strict=True)):
            return order != wanted
    stated_names = " and ".join(filter(None, stated))
    raise OtherLanguages(
        f"{file.name} has text in {stated_names}, which does not match {' and '.join(wanted)}. Check --langs."
    )


def one_line(text: str) -> str:
    return " ".join(text.split())
