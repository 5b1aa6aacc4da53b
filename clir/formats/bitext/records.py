"""Pairs in JSON: records such as Hugging Face's `{"translation": {"de": ..., "en": ...}}`, or one whole dictionary."""

from collections.abc import Iterator, Mapping
from functools import partial
from itertools import chain, islice

from clir.analysis.languages import language_or_none, resolve_language
from clir.errors import ClirError, abridged
from clir.formats.bitext.sides import Pair
from clir.formats.bitext.text_columns import named_columns, names_a_column, pairs_among
from clir.formats.reading.files import TextFile
from clir.formats.reading.json_tables import read_json_table
from clir.formats.reading.rows import column_name

_MOST_FIELDS = 200
_SAMPLE = 100


def read_json_pairs(file: TextFile) -> Iterator[Pair]:
    langs = file.how.langs
    records = (record for _, record in read_json_table(file, None, partial(names_a_column, langs=langs)))
    sample = list(islice(records, _SAMPLE))
    if not sample:
        return iter(())
    if len(sample) == 1 and len(sample[0]) > _MOST_FIELDS:
        return _entries(sample[0], file)
    names = list(dict.fromkeys(chain.from_iterable(flattened(record, langs) for record in sample)))
    is_named = named_columns(list(map(column_name, names)), langs)
    if len(sample) == 1 and not is_named:
        return _entries(sample[0], file)
    if not is_named and any(map(language_or_none, (name for name in names if len(name) == 2 and name != "id"))):
        raise ClirError(f"{file.name} has JSON fields {abridged(names)}, not {' and '.join(langs)}. Check --langs.")
    rows = (flattened(record, langs) for record in chain(sample, records))
    return pairs_among(([row.get(name, "") for name in names] for row in rows), names, file)


def flattened(record: Mapping[str, object], langs: tuple[str, ...]) -> dict[str, str]:
    """Its strings, and those of the objects in it. A code such as `zh-CN` or `cmn` gives way to the one asked for."""
    inner = chain.from_iterable(value.items() for value in record.values() if isinstance(value, dict))
    texts = {name: value for name, value in chain(record.items(), inner) if isinstance(value, str)}
    for lang in (lang for lang in langs if lang not in texts):
        wanted = resolve_language(lang)
        like = next((name for name in texts if name != "id" and language_or_none(name) == wanted), None)
        if like:
            texts[lang] = texts.pop(like)
    return texts


def _entries(dictionary: Mapping[str, object], file: TextFile) -> Iterator[Pair]:
    for word, value in dictionary.items():
        for translation in value if isinstance(value, list) else [value]:
            if isinstance(translation, str):
                yield word, translation
            else:
                fault = f"{file.name}: in this JSON, {word[:40]!r} has no text or list of texts as its translation."
                file.faults.reject(ClirError(f'{fault} Write it as in {{"river": "Fluss"}}.'))
