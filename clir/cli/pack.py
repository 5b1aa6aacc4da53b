"""`clir pack`."""

from argparse import ArgumentParser, Namespace
from pathlib import Path

import clir
from clir.cli.messages import say
from clir.cli.options import add_models, add_yes

SUMMARY = "write the models as one file, which --models takes by its path or URL"
EXAMPLES = ("clir pack --out models.zip",)


def add_arguments(parser: ArgumentParser) -> None:
    add_models(parser)
    parser.add_argument("--out", required=True, type=Path, metavar="FILE", help="where to write the zip")
    add_yes(parser, "pass on models that hold words of an archive")


def execute(options: Namespace) -> None:
    pairs = clir.pack_models(options.models, options.out)
    say(f"Packed {', '.join(pairs)} into {options.out}")
