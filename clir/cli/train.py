"""`clir train`."""

from argparse import ArgumentParser, Namespace

import clir
from clir.cli.messages import say
from clir.cli.options import add_folder, add_input, add_settings, settings_of
from clir.errors import ClirError
from clir.runtime.progress import asking

SUMMARY = "learn the tables and language models of a language pair"
EXAMPLES = (
    "clir train --langs en de --bitext news.en news.de",
    "clir train --langs en de --opus Tatoeba --opus News-Commentary",
    "clir train --langs en zh --pairs tatoeba.tsv.gz --dictionary en-zh.tsv --set lexicon.iterations=8",
)


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("--langs", nargs=2, required=True, metavar=("A", "B"), help="the languages, in file order")
    for flag, count, names, purpose in (
        ("--bitext", 2, ("FILE_A", "FILE_B"), "two files whose lines translate each other"),
        ("--pairs", None, "FILE", "bitext in one file: a table, `a ||| b`, JSON, TMX, XLIFF, PO or a Moses zip"),
        ("--dictionary", None, "FILE", "entries as a table, CC-CEDICT or FreeDict"),
        ("--opus", None, "CORPUS", "a corpus to fetch from OPUS, such as Tatoeba or News-Commentary"),
        ("--table", None, "FILE", "a table to import from Moses, GIZA++, fast_align or Patapsco"),
    ):
        help_text = f"{purpose} (repeatable)"
        parser.add_argument(flag, nargs=count, metavar=names, help=help_text, action="append", default=[])
    vocabularies = "the words of the two columns of a GIZA++ table"
    parser.add_argument("--vocabularies", nargs=2, default=(), metavar=("FILE_1", "FILE_2"), help=vocabularies)
    parser.add_argument("--no-lm", action="store_true", help="train no language models")
    parser.add_argument("--replace", action="store_true", help="do not ask before replacing much larger models")
    add_folder(parser, "models")
    add_input(parser, "tsv, csv, bars, json, tmx, xliff, po, cedict, freedict, moses, giza, fast_align or psq")
    add_settings(parser)


def execute(options: Namespace) -> None:
    if not (options.bitext or options.pairs or options.dictionary or options.opus or options.table):
        raise ClirError("there is nothing to train on. Give --bitext, --pairs, --dictionary, --opus or --table.")
    data = {name: getattr(options, name) for name in ("bitext", "pairs", "dictionary", "opus", "table", "vocabularies")}
    with asking(not options.replace):
        trained = clir.train(
            options.langs, **data, lm=not options.no_lm, models=options.models, settings=settings_of(options)
        )
    imported = f", with {trained.imported_entries:,} imported" * bool(trained.imported_entries)
    say(
        f"Trained {trained.name} on {trained.sentence_pairs:,} sentence pairs and {trained.dictionary_entries:,} "
        f"dictionary entries{imported}: {trained.table_entries:,} translations each way, in {options.models}"
    )
