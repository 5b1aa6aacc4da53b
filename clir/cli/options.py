"""The options that several commands share."""

from argparse import ArgumentParser, Namespace
from pathlib import Path

import clir
from clir.errors import ClirError


def add_settings(parser: ArgumentParser) -> None:
    parser.add_argument("--config", type=Path, metavar="FILE", help="a YAML file of settings")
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
    parser.add_argument("--topics", required=True, type=Path, metavar="FILE", help="TSV or TREC topics")
    parser.add_argument("--fields", default="title", metavar="F,F", help="of TREC topics: title (default), desc, narr")


def settings_of(options: Namespace) -> dict[str, object]:
    settings: dict[str, object] = {}
    if options.config:
        from clir.formats.config import read_config

        settings = read_config(options.config)
    for assignment in options.set:
        key, equals, value = assignment.partition("=")
        if not equals:
            raise ClirError(f"--set {assignment} gives no value. Write it as in --set retrieval.mu=500.")
        settings[key.strip()] = value.strip()
    return settings


def open_engine(options: Namespace) -> "clir.Engine":
    return clir.Engine.open(options.index, options.models, settings_of(options))
