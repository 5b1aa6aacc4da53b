"""Reads the topics' translations: from files of their own, or from fields of the topics' file."""

from collections.abc import Iterable, Sequence

from clir.errors import ClirError
from clir.formats.reading.options import ReadOptions
from clir.formats.reading.sources import Source
from clir.formats.topics import read_topics


def own_translations(
    files: Sequence[Source], fields: str | Sequence[str], how: ReadOptions, by: str, langs: Iterable[str]
) -> dict[str, dict[str, str]]:
    """For each of the `langs` that the files have any in, those that a human or a machine made."""
    found = {
        lang: {t: text for file in files for t, text in read_topics(file, fields, how.in_langs(lang), by).items()}
        for lang in langs
    }
    if not any(found.values()):
        raise ClirError(
            f"{files[0]} has no {by} translation into {', '.join(found) or 'another language'}. "
            "Give each language a file of translated topics."
        )
    return {lang: texts for lang, texts in found.items() if texts}
