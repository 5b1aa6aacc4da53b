"""`clir delete`."""

from argparse import ArgumentParser, Namespace

import clir
from clir.cli.messages import say
from clir.cli.options import add_folder, add_input, add_settings, reading, settings_of, typed_text

SUMMARY = "delete documents from an index, by id"
EXAMPLES = ("clir delete --lang de doc17 doc23", "clir delete --lang de --ids withdrawn.txt --index news")


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("named", type=typed_text, nargs="*", metavar="ID")
    parser.add_argument("--ids", metavar="FILE", help="a file with an id on each line")
    parser.add_argument("--lang", metavar="L", help="the language of the documents, if several have an id")
    parser.add_argument("--undo", action="store_true", help="let the next sync bring these documents back")
    add_folder(parser, "index")
    add_input(parser)
    add_settings(parser)


def execute(options: Namespace) -> None:
    from clir.formats.ids import read_ids

    settings = settings_of(options)
    ids = set(options.named)
    if options.ids:
        langs = [options.lang] if options.lang else []
        ids.update(read_ids(options.ids, reading(settings, *langs)))
    left = clir.delete_documents(ids, lang=options.lang, index=options.index, undo=options.undo, settings=settings)
    if options.undo:
        say(f"Deletions undone: {len(ids):,}. Sync their folders to bring the documents back.")
        return
    if left.lang:
        place = f"{left.lang} in {options.index}"
        count = left.documents
    else:
        place = str(options.index)
        count = sum(left.languages.values())
    say(f"Deleted {left.deleted:,} from {place}, which has {count:,} documents left")
