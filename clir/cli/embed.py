"""`clir embed`."""

from argparse import ArgumentParser, Namespace

import clir
from clir.cli.messages import say
from clir.cli.options import add_folder, add_settings, settings_of

SUMMARY = "give the documents of an index vectors, for hybrid or dense search"
EXAMPLES = ("clir embed --config configs/hybrid.yaml", "clir embed --lang de --model my-model/ --replace")


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("--lang", metavar="L", help="the language of the documents (default: all)")
    parser.add_argument("--model", metavar="NAME", help="of sentence-transformers, or a folder; sets dense.model")
    add_folder(parser, "index")
    choice = parser.add_mutually_exclusive_group()
    choice.add_argument("--replace", action="store_true", help="make the vectors again")
    choice.add_argument("--remove", action="store_true", help="take the vectors away")
    add_settings(parser)


def execute(options: Namespace) -> None:
    settings = settings_of(options)
    if options.model is not None:
        settings["dense.model"] = options.model
    passage_counts = clir.embed_documents(
        lang=options.lang, index=options.index, replace=options.replace, remove=options.remove, settings=settings
    )
    for lang, passages in passage_counts.items():
        vectors = f"vectors of {passages:,} passages" if passages else "no vectors"
        say(f"{lang} in {options.index} has {vectors}")
