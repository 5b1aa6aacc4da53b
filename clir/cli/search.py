"""`clir search`."""

from argparse import ArgumentParser, Namespace

from clir.cli.options import (
    add_least_coverage,
    add_prefer,
    add_search,
    locale_languages,
    open_for_searching,
    typed_text,
)
from clir.runtime.logs import logger_of

log = logger_of(__name__)

SUMMARY = "search every indexed language with one query"
EXAMPLES = (
    'clir search "river bank flood"',
    "clir search 'river flood' --where type=pdf --where 'date>=2020' --offset 10",
    "clir search '\"river bank\" +flood -loan' --set query.syntax=true",
    'clir search "river bank flood" --lang en --only de,ru -k 3 --explain',
)


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("text", type=typed_text, metavar="TEXT", help="plain words, unless query.syntax is set")
    add_search(parser, k=10, lang_required=False)
    add_prefer(parser)
    add_least_coverage(parser)
    parser.add_argument("--offset", type=int, default=0, metavar="N", help="pass over the first N hits")
    parser.add_argument("--explain", action="store_true", help="show what each word adds to each score")
    parser.add_argument("--translate", action="store_true", help="also give each snippet in the query's language")
    parser.add_argument("--json", action="store_true", help="print the hits as a JSON list")


def execute(options: Namespace) -> None:
    from clir.cli.hits import show_json, show_results
    from clir.formats.query_syntax import has_syntax
    from clir.settings import Settings

    engine = open_for_searching(options)
    results = engine.search(
        options.text,
        lang=options.lang,
        k=options.k,
        only=options.only,
        where=options.where,
        offset=options.offset,
        prefer=options.prefer,
        least_coverage=options.least_coverage,
        expected=locale_languages(),
    )
    if options.lang is None:
        log.info("the query is taken to be in %s. If it is not, give --lang.", results.query_lang)
    if has_syntax(options.text) and not Settings.parse(engine.settings).query.syntax:
        log.info("quotes, signs and operators were read as plain text. To have them obeyed, set query.syntax=true.")
    show = show_json if options.json else show_results
    show(results, options.explain, engine if options.translate else None)
