"""Reads pairs from JSON: a dictionary, or records like Hugging Face's `{"translation": {"de": ..., "en": ...}}`."""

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
    possible_codes = [name for name in names if len(name) == 2 and name != "id"]
    if not is_named and any(map(language_or_none, possible_codes)):
        raise ClirError(f"{file.name} has JSON fields {abridged(names)}, not {' and '.join(langs)}. Check --langs.")
    flat_records = (flattened(record, langs) for record in chain(sample, records))
    rows = ([record.get(name, "") for name in names] for record in flat_records)
    return pairs_among(rows, names, file)


def flattened(record: Mapping[str, object], langs: tuple[str, ...]) -> dict[str, str]:
    """Returns a record's strings, and those of the objects in it, by their names.

    A name such as `zh-CN` or `cmn` is changed to the code that was asked for.
    """
    inner = chain.from_iterable(value.items() for value in record.values() if isinstance(value, dict))
    texts = {name: value for name, value in chain(record.items(), inner) if isinstance(value, str)}
    for lang in langs:
        if lang in texts:
            continue
        wanted = resolve_language(lang)
        other_code = next((name for name in texts if name != "id" and language_or_none(name) == wanted), None)
        if other_code:
            texts[lang] = texts.pop(other_code)
    return texts


def _entries(dictionary: Mapping[str, object], file: TextFile) -> Iterator[Pair]:
    for word, value in dictionary.items():
        translations = value if isinstance(value, list) else [value]
        for translation in translations:
            if isinstance(translation, str):
                yield word, translation
            else:
                fault = f"{file.name}: in this JSON, {word[:40]!r} has no text or list of texts as its translation."
                file.faults.reject(ClirError(f'{fault} Write it as in {{"river": "Fluss"}}.'))
