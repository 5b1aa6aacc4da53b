"""`clir lm stats`."""

from argparse import ArgumentParser, Namespace
from dataclasses import asdict
from pathlib import Path

from clir.cli.lm.options import add_text_options
from clir.cli.messages import say, say_json

SUMMARY = "count a text's n-grams, and plot them against Zipf's law"
EXAMPLES = ("clir lm stats news.txt --test test.txt --plot zipf.png",)


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("texts", nargs="+", metavar="TEXT", help="files with a sentence on each line")
    parser.add_argument("--order", metavar="N", help="the highest, from 1 to 6 (default: 3)")
    parser.add_argument("--test", metavar="FILE", help="where to count unseen n-grams (default: a part of TEXT)")
    parser.add_argument("--plot", type=Path, metavar="FILE", help="draw counts against ranks, as PNG, SVG or PDF")
    parser.add_argument("--json", action="store_true", help="print the figures as JSON")
    add_text_options(parser)


def execute(options: Namespace) -> None:
    from clir.cli.display import show_table
    from clir.cli.lm.inputs import analyser_of, text_in
    from clir.cli.options import settings_of
    from clir.formats.output import check_destination
    from clir.lm.statistics import RAREST, describe
    from clir.lm.zipf_plot import image_format, save_zipf_plot
    from clir.settings import Settings

    order = Settings.parse(settings_of(options) | ({"lm.order": options.order} if options.order else {})).lm.order
    if options.plot:
        image_format(options.plot)
        check_destination(options.plot, [*options.texts, options.test])
    text = text_in(options.texts, analyser_of(options), options)
    orders, spectra = describe(
        text, text_in([options.test], analyser_of(options), options) if options.test else None, order
    )
    if options.plot:
        save_zipf_plot(options.plot, spectra)
    sizes = {"sentences": len(text.corpus), "words": len(text.corpus.tokens), "distinct_words": len(text.vocabulary)}
    if options.json:
        say_json(sizes | {"orders": list(map(asdict, orders))})
        return
    say(", ".join(f"{size:,} {name.replace('_', ' ')}" for name, size in sizes.items()))
    rows = [
        [
            *(f"{number:,}" for number in (row.order, row.total, row.distinct, *row.counts_of_counts)),
            "" if row.unseen is None else f"{row.unseen:.1%}",
            "" if row.zipf_slope is None else f"{row.zipf_slope:z.2f}",
        ]
        for row in orders
    ]
    header = ["order", "n-grams", "distinct", *(f"N{r}" for r in range(1, RAREST + 1)), "unseen", "Zipf slope"]
    show_table(header, rows, ">" * len(header))
