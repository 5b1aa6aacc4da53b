"""`clir index`."""

from argparse import ArgumentParser, Namespace
from itertools import chain
from pathlib import Path

from clir.cli.options import add_folder, add_settings, settings_of

SUMMARY = "add the documents of one language to an index"
EXAMPLES = ("clir index --lang de articles.jsonl", "clir index --lang de more/*.sgml.gz --index news --append")


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("files", nargs="+", type=Path, metavar="FILE", help="JSON Lines, TSV or TREC SGML")
    parser.add_argument("--lang", required=True, metavar="L", help="the language of the documents")
    add_folder(parser, "index")
    choice = parser.add_mutually_exclusive_group()
    for name, purpose in ("replace", "start this language again"), ("append", "add to this language's documents"):
        choice.add_argument(f"--{name}", dest="if_present", action="store_const", const=name, help=purpose)
    parser.add_argument("--prefix-ids", action="store_true", help="store the id 17 as de:17, where languages share ids")
    add_settings(parser)


def execute(options: Namespace) -> None:
    from clir.formats.documents import read_documents
    from clir.formats.lines import check_readable
    from clir.index.building import add_language
    from clir.settings import Settings
    from clir.storage import Store
    from clir.text.languages import resolve_language

    analysis = Settings.parse(settings_of(options)).analysis
    store, lang = Store(options.index, "index"), resolve_language(options.lang)
    check_readable(options.files)
    documents = chain(*map(read_documents, options.files))
    index = add_language(store, lang, documents, analysis, options.if_present or "refuse", options.prefix_ids)
    print(
        f"Indexed {lang}: {len(index.ids):,} documents, {index.postings.token_count:,} words, "
        f"{len(index.vocabulary):,} terms, in {options.index}"
    )
