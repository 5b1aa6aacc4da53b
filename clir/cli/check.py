"""`clir check`."""

from argparse import ArgumentParser, Namespace

from clir.cli.options import add_settings, add_stores, settings_of, stores_of
from clir.errors import ClirError

SUMMARY = "verify every byte of an index, a folder of models or a binary language model"
EXAMPLES = ("clir check", "clir check news-index")


def add_arguments(parser: ArgumentParser) -> None:
    add_stores(parser)
    add_settings(parser)


def execute(options: Namespace) -> None:
    from clir.cli.display import show
    from clir.cli.inventory import verify
    from clir.cli.messages import say_error
    from clir.settings import Settings

    Settings.parse(settings_of(options))
    faults: list[ClirError] = []
    for folder in stores_of(options):
        for part, outcome in verify(folder):
            if isinstance(outcome, ClirError):
                faults.append(outcome)
            else:
                show(f"{part}: sound, {outcome / 1e6:,.2f} MB")
    if faults:
        for fault in faults[:-1]:
            say_error(fault)
        raise faults[-1]
