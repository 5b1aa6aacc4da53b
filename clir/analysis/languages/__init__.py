"""Resolves the many ways to name a language."""

import re
from collections.abc import Iterable
from functools import cache, lru_cache

from clir.analysis.languages.rules import RULES
from clir.errors import ClirError
from clir.runtime.arguments import as_text, as_texts

# The languages with rules that are not written in Latin letters. It spares a search the import of langcodes.
_WRITTEN_IN = {
    "Arab": "ar fa ur",
    "Armn": "hy",
    "Beng": "bn",
    "Cyrl": "be bg ru sr uk",
    "Deva": "hi mr ne",
    "Ethi": "am",
    "Geor": "ka",
    "Grek": "el",
    "Hans": "zh",
    "Hebr": "he yi",
    "Jpan": "ja",
    "Khmr": "km",
    "Kore": "ko",
    "Laoo": "lo",
    "Mlym": "ml",
    "Mymr": "my",
    "Taml": "ta",
    "Telu": "te",
    "Thai": "th",
}


@cache
def script_of(lang: str) -> str:
    """Returns the ISO 15924 code of the script that a language is usually written in."""
    if lang in RULES:
        for script, langs in _WRITTEN_IN.items():
            if lang in langs.split():
                return script
        return "Latn"

    import langcodes

    return langcodes.Language.get(lang).maximize().script or "Latn"


@lru_cache(1 << 12)
def language_or_none(name: str) -> str | None:
    """Resolves a code from a file, which need not name a language. A miss is slow, and may come in every row."""
    try:
        return resolve_language(name)
    except ClirError:
        return None


def languages_among(locales: Iterable[str]) -> list[str]:
    """Returns the languages of some locales, such as `de_AT.UTF-8` or `fr-CH;q=0.9`. Those such as `C` have none."""
    langs = []
    for locale in locales:
        code = re.match(r"\s*([a-z]{2,3})(?![a-z])", locale)
        lang = language_or_none(code[1]) if code else None
        if lang and lang not in langs:
            langs.append(lang)
    return langs


def resolve_language(name: str) -> str:
    """Returns the shortest ISO 639 code for a code, a locale or a name. `eng`, `en_GB` and `English` give `en`."""
    return _resolved(as_text("a language", name))


@lru_cache(1 << 12)
def _resolved(name: str) -> str:
    if name.lower() in RULES:
        return name.lower()

    import langcodes

    try:
        if langcodes.tag_is_valid(name):
            language = langcodes.Language.get(name)
        else:
            language = langcodes.find(name)
            # The search is loose: it would take `en,de` for the language Ende.
            if name.casefold() not in (language.display_name().casefold(), language.autonym().casefold()):
                raise LookupError(name)
        code = language.prefer_macrolanguage().language
    except (LookupError, ValueError):
        code = None
    if not code or not code.isalpha():
        raise ClirError(f"unknown language {name!r}. Give an ISO 639 code or a name, such as de, deu or German.")
    return "no" if code == "nb" else code


def resolve_pair(langs: object) -> tuple[str, str]:
    named = () if isinstance(langs, str) else as_texts("langs", langs)
    if len(named) != 2:
        raise ClirError(f'langs cannot be {langs!r}. Give two languages, as in ("en", "de").')
    return resolve_language(named[0]), resolve_language(named[1])
