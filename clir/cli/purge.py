"""`clir purge`."""

from argparse import ArgumentParser, Namespace

import clir
from clir.cli.messages import say
from clir.cli.options import add_folder, add_settings, settings_of

SUMMARY = "remove from the disk all that an index still holds of deleted documents"
EXAMPLES = ("clir purge",)


def add_arguments(parser: ArgumentParser) -> None:
    add_folder(parser, "index")
    add_settings(parser)


def execute(options: Namespace) -> None:
    count = clir.purge_index(index=options.index, settings=settings_of(options))
    say(f"Deleted documents removed from the files of {options.index}: {count:,}. No text of any is left there.")
