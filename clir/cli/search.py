"""`clir search`."""

from argparse import ArgumentParser, Namespace

from clir.cli.options import add_search, open_engine

SUMMARY = "search every indexed language with one query"
EXAMPLES = (
    'clir search "river bank flood" --lang en',
    'clir search "river bank flood" --lang en --only de,ru -k 3 --explain',
)


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("text", metavar="TEXT", help="plain words; no character or word is syntax")
    add_search(parser, k=10)
    parser.add_argument("--explain", action="store_true", help="show what each word adds to each score")
    parser.add_argument("--json", action="store_true", help="print the hits as a JSON list")


def execute(options: Namespace) -> None:
    from clir.cli.hits import show_json, show_results

    results = open_engine(options).search(options.text, lang=options.lang, k=options.k, only=options.only)
    (show_json if options.json else show_results)(results, options.explain)
