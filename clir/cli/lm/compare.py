"""`clir lm compare`."""

from argparse import ArgumentParser, Namespace

from clir.cli.lm.options import add_training
from clir.cli.lm.perplexity import figures_of, shown
from clir.cli.messages import say_json
from clir.errors import ClirError
from clir.runtime.logs import logger_of

log = logger_of(__name__)

SUMMARY = "print a table of perplexity by smoothing method and order"
EXAMPLES = (
    "clir lm compare news.txt --test test.txt",
    "clir lm compare news.txt --order 2,3,4 --smoothing katz,witten-bell,modified-kneser-ney",
)


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("--test", metavar="FILE", help="the text to measure on (default: a part of TEXT, held out)")
    parser.add_argument("--order", default="1,2,3", metavar="N,N", help="default: 1,2,3")
    parser.add_argument("--smoothing", metavar="NAME,NAME", help="default: every method")
    parser.add_argument("--json", action="store_true", help='print {"METHOD": {"ORDER": {"perplexity": ...}}}')
    add_training(parser)


def execute(options: Namespace) -> None:
    from clir.cli.display import show_table
    from clir.cli.lm.inputs import analyser_of, recipe_of, text_in
    from clir.lm.comparison import compare_methods
    from clir.settings import Settings
    from clir.settings.methods import NGRAM_SMOOTHING

    orders = sorted({Settings.parse({"lm.order": order}).lm.order for order in options.order.split(",")})
    names = options.smoothing.split(",") if options.smoothing else NGRAM_SMOOTHING.names
    methods = list(dict.fromkeys(Settings.parse({"lm.smoothing": name.strip()}).lm.smoothing for name in names))
    recipe = recipe_of(options)
    analyser = analyser_of(options)
    text = text_in(options.texts, analyser, options)
    parts = (text, text_in([options.test], analyser, options)) if options.test else text.split()
    if not parts:
        raise ClirError("the text has too few sentences to hold any out. Give --test a text to measure on.")
    training_text, test_text = parts
    table: dict[str, dict[int, dict[str, float | None]]] = {method: {} for method in methods}
    for method, order, predictions in compare_methods(training_text, test_text, recipe, methods, orders):
        figures = figures_of(predictions)
        table[method][order] = figures
    if options.json:
        say_json(table)
        return
    # Methods differ in what they keep for unknown words, which says nothing of how well they predict.
    log.info("perplexity on %s tokens, without the %s unknown words among them", figures["tokens"], figures["oov"])
    rows = []
    for method, by_order in table.items():
        perplexities = [shown(cell["perplexity_without_oov"]) for cell in by_order.values()]
        rows.append([method, *perplexities])
    show_table(["smoothing", *(f"{order}-gram" for order in orders)], rows, "<" + ">" * len(orders))
