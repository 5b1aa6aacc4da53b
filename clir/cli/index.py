"""`clir index`."""

from argparse import ArgumentParser, Namespace
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING

import clir
from clir.cli.messages import say, say_json
from clir.cli.options import add_folder, add_input, add_scheduler, add_settings, add_yes, settings_of

if TYPE_CHECKING:
    from clir.building import Indexed

_FLAGS = "lang", "index", "replace", "append", "update", "sync", "include", "exclude", "prefix_ids", "reset"

SUMMARY = "add documents to an index, or bring it up to date with a folder"
EXAMPLES = (
    "clir index ~/archive --sync",
    "clir index ~/archive --sync --exclude drafts --include '*.pdf'",
    "clir index --lang de articles.jsonl",
    "clir index --lang de more/*.sgml.gz --index news --append",
)


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("files", nargs="+", metavar="FILE", help="files, folders or archives of documents, or -")
    parser.add_argument(
        "--lang", metavar="L", help="the documents' language, or L,L to detect among (default: detect each one's)"
    )
    add_folder(parser, "index")
    choice = parser.add_mutually_exclusive_group()
    choice.add_argument(
        "--sync", action="store_true", help="add, update and delete documents, by what has changed on disk"
    )
    choice.add_argument("--replace", action="store_true", help="start the documents' languages again")
    choice.add_argument("--append", action="store_true", help="add to the documents that are there")
    choice.add_argument("--update", action="store_true", help="add to them, replacing those with the same id")
    purpose = "take in only files that match, from now on (repeatable)"
    parser.add_argument("--include", action="append", default=[], metavar="GLOB", help=purpose)
    purpose = "leave out what matches, from now on (repeatable)"
    parser.add_argument("--exclude", action="append", default=[], metavar="GLOB", help=purpose)
    parser.add_argument("--reset", action="store_true", help="forget the patterns and options that were given before")
    add_yes(parser, "delete much")
    parser.add_argument("--follow-links", action="store_true", help="also read links that lead out of a folder")
    parser.add_argument("--prefix-ids", action="store_true", help="store the id 17 as de:17, where languages share ids")
    parser.add_argument("--list-skipped", action="store_true", help="list each file that was not read, with the reason")
    parser.add_argument("--json", action="store_true", help="print the counts and what was skipped as JSON")
    add_scheduler(parser)
    add_input(parser, "jsonl, json, tsv, csv, trec, squad or text", fields=True)
    add_settings(parser)


def execute(options: Namespace) -> None:
    flags = {name: getattr(options, name) for name in _FLAGS}
    built = clir.build_index(options.files, **flags, settings=settings_of(options))
    if options.json:
        counts = {name: getattr(built, name) for name in ("added", "updated", "deleted", "languages")}
        say_json(counts | {"skipped": list(_skipped(built, options.index))})
        return
    if options.lang and built.lang and not options.sync and "," not in options.lang:
        say(
            f"Indexed {built.lang}: {built.documents:,} documents, {built.words:,} words, {built.terms:,} terms, "
            f"in {options.index}"
        )
    else:
        say(f"Documents added: {built.added:,}, updated: {built.updated:,}, deleted: {built.deleted:,}")
        by_size = sorted(built.languages.items(), key=lambda count: -count[1])
        contents = ", ".join(f"{lang} {count:,}" for lang, count in by_size)
        say(f"{options.index} has {contents or 'nothing'}")
    if options.list_skipped:
        for reason in _skipped(built, options.index):
            say(reason)
    elif built.skipped:
        say(f"Files or parts of files skipped: {len(built.skipped):,}. To see each, add --list-skipped.")


def _skipped(built: "Indexed", folder: Path) -> Iterator[str]:
    """Yields the reason for each file that was not read.

    A sync does not read a file again that has not changed, so the index is asked for those that have only a name.
    """
    from clir.archive.unread import unread_files

    yield from built.skipped.values()
    if not built.languages:
        return
    endings: set[str] = set()
    for name in built.skipped:
        parts = Path(name).parts
        endings.update("/".join(parts[start:]) for start in range(len(parts)))
    for path, reason in unread_files(folder):
        if path not in endings:
            yield f"{path} {reason}"
