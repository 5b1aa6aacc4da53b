"""`clir lm convert`."""

from argparse import ArgumentParser, Namespace

from clir.cli.lm.options import add_model, add_out, add_text_options
from clir.cli.messages import say

SUMMARY = "turn ARPA into the binary form, which opens at once, or back"
EXAMPLES = ("clir lm convert news.arpa --out news.lm",)


def add_arguments(parser: ArgumentParser) -> None:
    add_model(parser)
    add_out(parser)
    add_text_options(parser)


def execute(options: Namespace) -> None:
    from clir.cli.lm.inputs import model_in
    from clir.formats.output import check_destination
    from clir.lm.models import summary_of

    check_destination(options.out, [options.model])
    saved = model_in(options.model, options)
    saved.write(options.out)
    say(f"Wrote {options.out}: {summary_of(saved.model)}")
