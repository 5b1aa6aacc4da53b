"""`clir train`."""

from argparse import ArgumentParser, Namespace
from functools import partial
from importlib.util import find_spec
from pathlib import Path
from typing import TYPE_CHECKING, Any

import clir
from clir.cli.messages import say
from clir.cli.options import add_folder, add_input, add_scheduler, add_settings, add_yes, settings_of
from clir.errors import ClirError
from clir.runtime.consent import is_accepted
from clir.runtime.logs import logger_of

if TYPE_CHECKING:
    from clir.pairs.training import Trained

log = logger_of(__name__)

SUMMARY = "learn the tables and language models of a language pair, or of all that an index needs"
EXAMPLES = (
    "clir train --auto",
    "clir train --langs en de --bitext news.en news.de",
    "clir train --langs en de --add --opus Tatoeba --opus News-Commentary",
    "clir train --induce --index archive-index",
    "clir train --langs en zh --pairs tatoeba.tsv.gz --dictionary en-zh.tsv --set lexicon.iterations=8",
)


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("--langs", nargs=2, metavar=("A", "B"), help="the languages, in file order")
    finding = parser.add_argument_group("finding data, for --langs or for every language of the index")
    purpose = "take this machine's dictionaries, download open data, and also --mine"
    finding.add_argument("--auto", action="store_true", help=purpose)
    finding.add_argument("--mine", action="store_true", help="train on the index's documents that translate each other")
    purpose = "translate the index's words with an embedding model (extra neural)"
    finding.add_argument("--induce", action="store_true", help=purpose)
    finding.add_argument("--lang", metavar="L", help="the language that queries will be in (default: en)")
    add_folder(finding, "index")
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
    parser.add_argument("--decoder", action="store_true", help="also learn to translate whole sentences")
    choice = parser.add_mutually_exclusive_group()
    choice.add_argument("--add", action="store_true", help="add to the data that the pair has")
    choice.add_argument("--replace", action="store_true", help="drop the data that the pair has")
    add_yes(parser, "download or replace")
    parser.add_argument("--models", default="models", metavar="DIR", help="default: ./models")
    add_input(parser, "tsv, csv, bars, json, tmx, xliff, po, cedict, freedict, moses, giza, fast_align or psq")
    add_scheduler(parser)
    add_settings(parser)


def execute(options: Namespace) -> None:
    data = {name: getattr(options, name) for name in ("bitext", "pairs", "dictionary", "opus", "table", "vocabularies")}
    finds = options.auto or options.induce or options.mine
    has_data = any(data.values()) or (options.add and options.decoder)
    if not (finds or has_data):
        raise ClirError("there is nothing to train on. Give --auto to find data, or your own, as with --bitext.")
    if has_data and not options.langs:
        raise ClirError("the data needs its languages. Give them in its order, as in --langs en de.")
    if options.replace and not has_data:
        raise ClirError("--replace goes with data of your own. Found data is always added to what a pair has.")
    if options.lang and not finds:
        raise ClirError("--lang goes with --auto, --induce or --mine. Give the data's languages with --langs alone.")

    settings = settings_of(options)
    if options.decoder:
        settings["training.decoder"] = True
    shared: dict[str, Any] = {"lm": not options.no_lm, "models": options.models, "settings": settings}
    train_auto = partial(clir.train_auto, options.langs, index=options.index, query_lang=options.lang, **shared)
    pairs = []
    if has_data:
        pairs = [clir.train(options.langs, **data, add=options.add, replace=options.replace, **shared)]
    if finds:
        pairs = train_auto(fetch=options.auto, mine=options.auto or options.mine, induce=options.induce)
    for trained in pairs:
        say(_summary(trained, options))
    if options.auto and not options.induce and find_spec("sentence_transformers") and _wants_induction(options):
        for trained in train_auto(fetch=False, mine=True, induce=True):
            say(_summary(trained, options))


def _wants_induction(options: Namespace) -> bool:
    """Asks whether to induce tables, if there is an index. Induction takes too long to be done unasked."""
    from clir.storage.manifest import MANIFEST

    if not (Path(options.index) / MANIFEST).is_file():
        return False
    offer = "an embedding model can translate the archive's other words too, in about a quarter of an hour a language."
    if is_accepted(offer):
        return True
    log.info("%s To have that, give --induce.", offer)
    return False


def _summary(trained: "Trained", options: Namespace) -> str:
    size = f"{trained.table_entries:,} translations each way"
    if trained.kind == "induced":
        return f"Induced {trained.name}: {size}, in {options.index}"
    if trained.kind == "mined":
        data = f"{trained.sentence_pairs:,} sentence pairs of the archive"
        return f"Trained {trained.name} on {data}: {size}, in {options.index}"
    data = f"{trained.sentence_pairs:,} sentence pairs and {trained.dictionary_entries:,} dictionary entries"
    if trained.imported_entries:
        data += f", with {trained.imported_entries:,} imported"
    return f"Trained {trained.name} on {data}: {size}, in {options.models}"
