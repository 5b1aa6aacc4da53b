"""`clir lm train`."""

from argparse import ArgumentParser, Namespace

from clir.cli.lm.options import add_out, add_training
from clir.cli.messages import say

SUMMARY = "train a language model on a text"
EXAMPLES = (
    "clir lm train news.txt --order 5 --smoothing modified-kneser-ney --out news.arpa",
    "clir lm train news.txt --lang de --model ngram+class+cache --out news.lm",
)


def add_arguments(parser: ArgumentParser) -> None:
    from clir.settings import choices_of

    parser.add_argument("--order", metavar="N", help="from 1 to 6 (default: 3)")
    first, *others = choices_of("lm.smoothing")
    parser.add_argument("--smoothing", metavar="NAME", help=f"{first} (default), {', '.join(others)}")
    add_out(parser)
    add_training(parser)


def execute(options: Namespace) -> None:
    from clir.cli.lm.inputs import analyser_of, recipe_of, text_in
    from clir.formats.output import check_destination
    from clir.lm.files import SavedModel, check_form
    from clir.lm.models import summary_of
    from clir.lm.training import train_lm
    from clir.runtime.progress import progress

    recipe = recipe_of(options, order=options.order, smoothing=options.smoothing)
    analyser = analyser_of(options)
    check_form(options.out, recipe.settings.kinds, bool(recipe.fillers))
    check_destination(options.out, [*options.texts, options.vocabulary, options.held_out, options.config])
    text = text_in(options.texts, analyser, options)
    with progress("Training", 1):
        model = train_lm(text, recipe)
    with progress("Writing", 1):
        SavedModel(model, analyser).write(options.out)
    size = f"{len(text.corpus):,} sentences of {len(text.corpus.tokens):,} words"
    say(f"Trained on {size}, in {options.out}: {summary_of(model)}")
