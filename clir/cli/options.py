"""The options that several commands share."""

from argparse import ArgumentParser, Namespace
from collections.abc import Iterable
from pathlib import Path

import clir
from clir.errors import ClirError


def add_settings(parser: ArgumentParser) -> None:
    parser.add_argument("--config", metavar="FILE", help="a YAML file of settings")
    parser.add_argument(
        "--set", action="append", default=[], metavar="KEY=VALUE", help="one setting, over --config (repeatable)"
    )


def add_folder(parser: ArgumentParser, name: str) -> None:
    parser.add_argument(f"--{name}", type=Path, default=Path(name), metavar="DIR", help=f"default: ./{name}")


def add_search(parser: ArgumentParser, k: int, lang_required: bool = True) -> None:
    parser.add_argument("--lang", required=lang_required, metavar="L", help="the language that queries are in")
    add_folder(parser, "index")
    add_folder(parser, "models")
    parser.add_argument("--only", metavar="L,L", help="the document languages to search (default: all)")
    parser.add_argument("-k", type=int, default=k, metavar="N", help=f"hits for each query (default: {k})")
    add_settings(parser)


def add_topics(parser: ArgumentParser) -> None:
    parser.add_argument("--topics", required=True, metavar="FILE", help="TSV, TREC or SQuAD topics, or irds:NAME")
    parser.add_argument("--fields", default="title", metavar="F,F", help="of TREC topics: title (default), desc, narr")


def add_tag(parser: ArgumentParser) -> None:
    parser.add_argument("--tag", default="clir", help="the run's name, for its last column (default: clir)")


def settings_of(options: Namespace) -> dict[str, object]:
    settings: dict[str, object] = {}
    if options.config:
        from clir.formats.config import read_config

        settings = read_config(options.config)
    return settings | assignments(options.set, "--set")


def assignments(given: Iterable[str], flag: str) -> dict[str, object]:
    settings: dict[str, object] = {}
    for assignment in given:
        key, equals, value = assignment.partition("=")
        if not equals:
            raise ClirError(f"{flag} {assignment} gives no value. Write it as in {flag} retrieval.mu=500.")
        settings[key.strip()] = value.strip()
    return settings


def open_engine(options: Namespace) -> "clir.Engine":
    return clir.Engine.open(options.index, options.models, settings_of(options))
