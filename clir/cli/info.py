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
    from clir.cli.display import show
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
        _show_store(folder, about)


def _show_store(folder: str, about: Mapping[str, Any]) -> None:
    from clir.cli.display import show, show_table

    is_index = about["kind"] == "index"
    parts = about["parts"]
    show(f"{folder}: {about['kind']}, format version {about['format_version']}")
    row_of = _language_row if is_index else _pair_row
    rows = [row_of(name, metadata) for name, metadata in parts.items()]
    if rows:
        header = list(rows[0])
        align = "<>>>>".ljust(len(header), "<")
        show_table(header, [list(row.values()) for row in rows], align)
    fields = sorted({name for metadata in parts.values() for name in metadata.get("fields", ())})
    if fields:
        show(f"Fields: {abridged(fields, 30)}")
    for name, metadata in parts.items():
        if metadata.get("has_archive_words"):
            show(f"{name} holds words of an archive, which outlive their documents. Train it again to drop them.")
        vectors = metadata.get("vectors")
        if vectors:
            show(f"{name} has vectors of {vectors['passages']:,} passages, from {printable(vectors['model'])}")
    if is_index:
        for line in _about_archive(about):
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
    """Yields the flags of `clir index` that would read a source in the same way."""
    for kind in "include", "exclude":
        for pattern in source[kind]:
            yield from (f"--{kind}", pattern)
    for key, value in source["options"].items():
        if key == "lang":
            yield from ("--lang", ",".join(value))
        elif key == "prefix_ids":
            yield "--prefix-ids"
        else:
            text = str(value).lower() if isinstance(value, bool) else value
            yield from ("--set", f"{key}={text}")


def _language_row(name: str, metadata: Mapping[str, Any]) -> dict[str, str]:
    counts = {unit: f"{metadata[unit]:,}" for unit in ("documents", "words", "terms")}
    return {"language": name, **counts, "MB": _megabytes(metadata), "analysis": metadata["rules"]}


def _pair_row(name: str, metadata: Mapping[str, Any]) -> dict[str, str]:
    lexicon = metadata["lexicon"]
    lm = metadata["lm"]
    entries = metadata["dictionary_entries"] + metadata["imported_entries"] + metadata["induced_entries"]
    model = f"{lexicon['model']} ×{lexicon['iterations']}"
    if lexicon["agreement"]:
        model += ", agreeing"
    if metadata["decoder"]:
        model += ", decoder"
    return {
        "pair": name,
        "sentences": f"{metadata['sentence_pairs']:,}",
        "entries": f"{entries:,}",
        "table": f"{metadata['table_entries']:,}",
        "MB": _megabytes(metadata),
        "analysis": " / ".join(dict.fromkeys(metadata["rules"].values())),
        "model": model,
        "LM": f"{lm['model']}, order {lm['order']}, {lm['smoothing']}" if lm else "none",
        "spelling": "learnt" if metadata["transliteration"] else "none",
    }


def _megabytes(metadata: Mapping[str, Any]) -> str:
    return f"{metadata['bytes'] / 1e6:,.2f}"
