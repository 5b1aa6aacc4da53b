"""`clir lm perplexity`."""

import math
from argparse import ArgumentParser, Namespace
from typing import TYPE_CHECKING

from clir.cli.lm.options import add_model, add_text_options
from clir.cli.messages import say, say_json

if TYPE_CHECKING:
    from clir.lm.perplexity import Predictions


SUMMARY = "measure how well a model predicts a text"
EXAMPLES = ("clir lm perplexity news.arpa test.txt --json", "clir lm perplexity distilbert/distilgpt2 test.txt")


def add_arguments(parser: ArgumentParser) -> None:
    add_model(parser, neural=True)
    parser.add_argument("texts", nargs="+", metavar="TEXT", help="files with a sentence on each line")
    parser.add_argument("--per-character", action="store_true", help="also for each character, as Chinese needs")
    parser.add_argument("--json", action="store_true", help="print the figures as JSON; an infinite one is null")
    add_text_options(parser)


def execute(options: Namespace) -> None:
    from clir.cli.lm.inputs import predictor_in, text_in
    from clir.lm.perplexity import Predictions, perplexity_of

    model, analyser = predictor_in(options.model, options)
    text = text_in(options.texts, analyser, options)
    predictions = Predictions.of(model, text)
    predictions.explain_extremes()
    figures = figures_of(predictions)
    if options.per_character:
        figures["perplexity_per_character"] = finite(perplexity_of(predictions.logs, text.character_count()))
    if options.json:
        say_json(figures)
    else:
        width = max(map(len, figures))
        for name, value in figures.items():
            say(f"{name:<{width}}  {shown(value)}")


def figures_of(predictions: "Predictions") -> dict[str, float | None]:
    return {
        "perplexity": finite(predictions.perplexity),
        "perplexity_without_oov": finite(predictions.perplexity_without_oov),
        "oov": int(predictions.unknown.sum()),
        "tokens": len(predictions.logs),
    }


def finite(value: float) -> float | None:
    """Returns None for a value that is not finite, since JSON has no infinity."""
    return value if math.isfinite(value) else None


def shown(figure: float | None) -> str:
    if figure is None:
        return "infinite"
    if isinstance(figure, int):
        return str(figure)
    return f"{figure:.3f}" if figure < 1e9 else f"{figure:.3e}"
