"""Reads the topics' translations: from files of their own, or from fields of the topics' file."""

from collections.abc import Iterable, Sequence

from clir.errors import ClirError
from clir.formats.reading.options import ReadOptions
from clir.formats.reading.sources import Source
from clir.formats.topics import read_topics


def own_translations(
    files: Sequence[Source], fields: str | Sequence[str], how: ReadOptions, by: str, langs: Iterable[str]
) -> dict[str, dict[str, str]]:
    """Returns the translations that a human or a machine made, by language and topic, for the `langs` that have any."""
    texts_by_lang: dict[str, dict[str, str]] = {}
    for lang in langs:
        texts_by_lang[lang] = {}
        for file in files:
            texts_by_lang[lang].update(read_topics(file, fields, how.in_langs(lang), by))
    if not any(texts_by_lang.values()):
        raise ClirError(
            f"{files[0]} has no {by} translation into {', '.join(texts_by_lang) or 'another language'}. "
            "Give each language a file of translated topics."
        )
    return {lang: texts for lang, texts in texts_by_lang.items() if texts}
