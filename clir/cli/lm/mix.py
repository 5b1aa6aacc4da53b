"""`clir lm mix`."""

from argparse import ArgumentParser, Namespace
from typing import TYPE_CHECKING

from clir.cli.lm.options import add_out, add_text_options
from clir.errors import ClirError

if TYPE_CHECKING:
    from clir.analysis.analyser import Analyser

SUMMARY = "mix models, with the weights that suit a text best"
EXAMPLES = ("clir lm mix news.arpa talks.lm --held-out dev.txt --out both.lm",)


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("models", nargs="+", metavar="MODEL", help="ARPA files, grammars, or models made by clir")
    parser.add_argument("--held-out", required=True, metavar="FILE", help="text that none of them was trained on")
    add_out(parser)
    add_text_options(parser)


def execute(options: Namespace) -> None:
    from clir.cli.display import show_table
    from clir.cli.lm.inputs import model_in, text_in
    from clir.formats.output import check_destination
    from clir.lm.files import SavedModel, check_form
    from clir.lm.models.mixture import Mixture

    check_form(options.out, [Mixture.kind], has_fillers=False)
    check_destination(options.out, [*options.models, options.held_out])
    members = [model_in(source, options) for source in options.models]
    analyser = members[0].analyser
    if not all(_agree(analyser, member.analyser) for member in members):
        raise ClirError("the models' words were analysed differently. Train them with the same --lang, or with none.")
    held_out = text_in([options.held_out], analyser, options)
    mixture = Mixture.fitted([member.model for member in members], held_out)
    SavedModel(mixture, analyser).write(options.out)
    rows = [[source, f"{weight:.4f}"] for source, weight in zip(options.models, mixture.weights, strict=True)]
    show_table(["model", "weight"], rows, "<>")


def _agree(first: "Analyser | None", second: "Analyser | None") -> bool:
    if first is None or second is None:
        return first is second
    return first.agrees_with(second)
