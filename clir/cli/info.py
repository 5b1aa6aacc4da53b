"""`clir info`."""

import shlex
from argparse import ArgumentParser, Namespace
from collections.abc import Iterator, Mapping
from itertools import islice
from typing import Any

from clir.cli.messages import printable, say_json
from clir.cli.options import add_settings, add_stores, settings_of, stores_of
from clir.errors import abridged

SUMMARY = "describe an index or a folder of models"
EXAMPLES = ("clir info", "clir info news-index --json")

_SOURCES_SHOWN = 10


def add_arguments(parser: ArgumentParser) -> None:
    add_stores(parser)
    parser.add_argument("--json", action="store_true", help='print {"DIR": {"kind": ..., "parts": ...}}')
    add_settings(parser)


def execute(options: Namespace) -> None:
    from clir.cli.display import show, show_table
    from clir.cli.inventory import describe
    from clir.settings import Settings

    Settings.parse(settings_of(options))
    described = {str(folder): describe(folder) for folder in stores_of(options)}
    if options.json:
        say_json(described)
        return
    for number, (folder, about) in enumerate(described.items()):
        if number:
            show()
        show(f"{folder}: {about['kind']}, format version {about['format_version']}")
        rows = [(_language if about["kind"] == "index" else _pair)(*part) for part in about["parts"].items()]
        if rows:
            align = "<>>>>".ljust(len(rows[0]), "<")
            show_table(list(rows[0]), [list(row.values()) for row in rows], align)
        fields = sorted({name for metadata in about["parts"].values() for name in metadata.get("fields", ())})
        if fields:
            show(f"Fields: {abridged(fields, 30)}")
        for lang, metadata in about["parts"].items():
            if metadata.get("has_archive_words"):
                show(f"{lang} holds words of an archive, which outlive their documents. Train it again to drop them.")
            held = metadata.get("vectors")
            if held:
                show(f"{lang} has vectors of {held['passages']:,} passages, from {printable(held['model'])}")
        for line in _about_archive(about) if about["kind"] == "index" else ():
            show(printable(line))


def _about_archive(about: Mapping[str, Any]) -> Iterator[str]:
    for name, count in about["tables"].items():
        kind, _, pair = name.partition("-")
        yield f"Its own {pair} table was {kind}, and has {count:,} translations"
    for path, source in islice(about["sources"].items(), _SOURCES_SHOWN):
        yield f"Source: {shlex.join([path, *_flags_of(source)])}"
    if len(about["sources"]) > _SOURCES_SHOWN:
        yield f"Further sources, which --json lists: {len(about['sources']) - _SOURCES_SHOWN:,}"
    if about["deleted_by_hand"]:
        yield f"Deleted by hand: {abridged(about['deleted_by_hand'])}"
    count = sum(language["deleted"] for language in about["parts"].values())
    if count:
        yield f"Deleted documents whose text `clir purge` would remove from the disk: {count:,}"


def _flags_of(source: Mapping[str, Any]) -> Iterator[str]:
    """Yields those that would have it read in the same way."""
    for kind in "include", "exclude":
        for pattern in source[kind]:
            yield from (f"--{kind}", pattern)
    for key, value in source["options"].items():
        if key == "lang":
            yield from ("--lang", ",".join(value))
        elif key == "prefix_ids":
            yield "--prefix-ids"
        else:
            yield from ("--set", f"{key}={str(value).lower() if isinstance(value, bool) else value}")


def _language(lang: str, metadata: Mapping[str, Any]) -> dict[str, str]:
    counts = {name: f"{metadata[name]:,}" for name in ("documents", "words", "terms")}
    return {"language": lang, **counts, "MB": _megabytes(metadata), "analysis": metadata["rules"]}


def _pair(name: str, metadata: Mapping[str, Any]) -> dict[str, str]:
    lexicon = metadata["lexicon"]
    lm = metadata["lm"]
    with_decoder = ", decoder" * metadata["decoder"]
    return {
        "pair": name,
        "sentences": f"{metadata['sentence_pairs']:,}",
        "entries": f"{sum(metadata[f'{kind}_entries'] for kind in ('dictionary', 'imported', 'induced')):,}",
        "table": f"{metadata['table_entries']:,}",
        "MB": _megabytes(metadata),
        "analysis": " / ".join(dict.fromkeys(metadata["rules"].values())),
        "model": f"{lexicon['model']} ×{lexicon['iterations']}" + ", agreeing" * lexicon["agreement"] + with_decoder,
        "LM": f"{lm['model']}, order {lm['order']}, {lm['smoothing']}" if lm else "none",
        "spelling": "learnt" if metadata["transliteration"] else "none",
    }


def _megabytes(metadata: Mapping[str, Any]) -> str:
    return f"{metadata['bytes'] / 1e6:,.2f}"
