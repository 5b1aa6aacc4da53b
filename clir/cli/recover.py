"""`clir recover`."""

from argparse import ArgumentParser, Namespace

from clir.cli.messages import say
from clir.cli.options import add_settings, add_stores, settings_of, stores_of

SUMMARY = "rebuild the manifest of an index or a folder of models, if it is lost, damaged or out of date"
EXAMPLES = ("clir recover index",)


def add_arguments(parser: ArgumentParser) -> None:
    add_stores(parser)
    add_settings(parser)


def execute(options: Namespace) -> None:
    from clir.settings import Settings
    from clir.storage.recovery import recover

    Settings.parse(settings_of(options))
    for folder in stores_of(options):
        names = recover(folder)
        say(f"Recovered {', '.join(names)} in {folder}" if names else f"Nothing was put back in {folder}")
