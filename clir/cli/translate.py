"""`clir translate`."""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from clir.cli.options import add_glossary, add_models, add_settings, open_engine
from clir.errors import ClirError

SUMMARY = "show how a query is translated, and why"
EXAMPLES = (
    'clir translate "river bank" --lang en --to de',
    'clir translate "river bank" --lang en --to de --index index --set translation.method=nbest',
)

_SHOWN = 5


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("text", metavar="TEXT")
    parser.add_argument("--lang", required=True, metavar="L", help="the language of the text")
    parser.add_argument("--to", required=True, metavar="L", help="the language to translate into")
    add_models(parser)
    add_glossary(parser)
    parser.add_argument("--index", type=Path, metavar="DIR", help="translate as a search of this index would")
    add_settings(parser)


def execute(options: Namespace) -> None:
    from clir.cli.display import show, show_table

    translation = open_engine(options).translate(options.text, lang=options.lang, to=options.to)
    if not translation.words:
        raise ClirError(f"{options.text!r} has no words. Give some text to translate.")
    if len(translation.route) > 2:
        show(f"route: {' → '.join(translation.route)}")
    if translation.readings:
        readings = (
            [" ".join(reading.words), *(f"{score:.2f}" for score in (reading.score, reading.table, reading.lm))]
            for reading in translation.readings[:_SHOWN]
        )
        show_table(["translation", "log score", "= table", "+ LM"], readings, "<>>>")
        show()
    alternatives = (
        [
            word.word * (at == 0),
            option.word,
            *(f"{value:.3f}" for value in (option.weight, option.table, option.factor)),
        ]
        for word in translation.words
        for at, option in enumerate(word.alternatives[:_SHOWN])
    )
    show_table(["word", "searched as", "weight", "= table", "× context"], alternatives, "<<>>>")
