"""`clir train`."""

from argparse import ArgumentParser, Namespace
from itertools import chain
from pathlib import Path

from clir.cli.options import add_folder, add_settings, settings_of
from clir.errors import ClirError

SUMMARY = "learn the tables and language models of a language pair"
EXAMPLES = (
    "clir train --langs en de --bitext news.en news.de",
    "clir train --langs en zh --pairs tatoeba.tsv.gz --dictionary en-zh.tsv --set lexicon.iterations=8",
)


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("--langs", nargs=2, required=True, metavar=("A", "B"), help="the languages, in file order")
    for flag, count, names, purpose in (
        ("--bitext", 2, ("FILE_A", "FILE_B"), "two files whose lines translate each other"),
        ("--pairs", None, "FILE", "bitext in one file, as `a TAB b` or `a ||| b`"),
        ("--dictionary", None, "FILE", "entries as `a TAB b`"),
    ):
        help_text = f"{purpose} (repeatable)"
        parser.add_argument(flag, nargs=count, metavar=names, help=help_text, type=Path, action="append", default=[])
    parser.add_argument("--no-lm", action="store_true", help="train no n-gram models")
    add_folder(parser, "models")
    add_settings(parser)


def execute(options: Namespace) -> None:
    from clir.formats.bitext import read_aligned_files, read_pairs
    from clir.formats.lines import check_readable
    from clir.settings import Settings
    from clir.storage import Store
    from clir.text.languages import resolve_language
    from clir.translation.training import train_pair

    settings = Settings.parse(settings_of(options))
    first, second = map(resolve_language, options.langs)
    if not (options.bitext or options.pairs or options.dictionary):
        raise ClirError("there is nothing to train on. Give --bitext, --pairs or --dictionary.")
    check_readable(chain(*options.bitext, options.pairs, options.dictionary))
    sentences = chain(*(read_aligned_files(*files) for files in options.bitext), *map(read_pairs, options.pairs))
    entries = chain(*map(read_pairs, options.dictionary))
    trained = train_pair(
        Store(options.models, "models"), (first, second), sentences, entries, settings, not options.no_lm
    )
    print(
        f"Trained {first}-{second} on {trained.sentence_pairs:,} sentence pairs and {trained.dictionary_entries:,} "
        f"dictionary entries: {trained.table_entries:,} translations each way, in {options.models}"
    )
