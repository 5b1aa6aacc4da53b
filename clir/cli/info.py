"""`clir info`."""

import json
from argparse import ArgumentParser, Namespace
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from clir.cli.options import add_settings, settings_of
from clir.errors import ClirError

SUMMARY = "describe an index or a folder of models"
EXAMPLES = ("clir info", "clir info news-index --json")

_KINDS = "index", "models"


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("folders", nargs="*", type=Path, metavar="DIR", help="default: ./index and ./models")
    for kind in _KINDS:
        parser.add_argument(f"--{kind}", type=Path, metavar="DIR", help="the same as giving DIR")
    parser.add_argument("--json", action="store_true", help='print {"DIR": {"kind": ..., "parts": ...}}')
    add_settings(parser)


def execute(options: Namespace) -> None:
    from clir.cli.display import show, show_table
    from clir.inventory import describe
    from clir.settings import Settings

    Settings.parse(settings_of(options))
    folders = [*options.folders, *filter(None, (options.index, options.models))]
    folders = folders or [Path(kind) for kind in _KINDS if Path(kind).exists()]
    if not folders:
        raise ClirError("there is no ./index or ./models here. Give a folder, as in `clir info DIR`.")
    described = {str(folder): describe(folder) for folder in folders}
    if options.json:
        print(json.dumps(described, ensure_ascii=False, indent=1))
        return
    for number, (folder, about) in enumerate(described.items()):
        if number:
            show()
        show(f"{folder}: {about['kind']}, format version {about['format_version']}")
        rows = [(_language if about["kind"] == "index" else _pair)(*part) for part in about["parts"].items()]
        if rows:
            align = "<>>>>".ljust(len(rows[0]), "<")
            show_table(list(rows[0]), [list(row.values()) for row in rows], align)


def _language(lang: str, facts: Mapping[str, Any]) -> dict[str, str]:
    counts = {name: f"{facts[name]:,}" for name in ("documents", "words", "terms")}
    return {"language": lang, **counts, "MB": _megabytes(facts), "analysis": facts["analysis"]["preset"]}


def _pair(name: str, facts: Mapping[str, Any]) -> dict[str, str]:
    lexicon, lm = facts["lexicon"], facts["lm"]
    return {
        "pair": name,
        "sentences": f"{facts['sentence_pairs']:,}",
        "entries": f"{facts['dictionary_entries']:,}",
        "table": f"{facts['table_entries']:,}",
        "MB": _megabytes(facts),
        "analysis": facts["analysis"]["preset"],
        "model": f"{lexicon['model']} ×{lexicon['iterations']}" + ", agreeing" * lexicon["agreement"],
        "LM": f"{lm['smoothing']} {lm['order']}-gram" if lm else "none",
        "spelling": "learnt" if facts["transliteration"] else "none",
    }


def _megabytes(facts: Mapping[str, Any]) -> str:
    return f"{facts['bytes'] / 1e6:,.2f}"
