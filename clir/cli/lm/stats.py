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

    settings = settings_of(options)
    if options.order:
        settings["lm.order"] = options.order
    order = Settings.parse(settings).lm.order
    if options.plot:
        image_format(options.plot)
        check_destination(options.plot, [*options.texts, options.test])
    analyser = analyser_of(options)
    text = text_in(options.texts, analyser, options)
    test_text = text_in([options.test], analyser, options) if options.test else None
    orders, spectra = describe(text, test_text, order)
    if options.plot:
        save_zipf_plot(options.plot, spectra)
    sizes = {"sentences": len(text.corpus), "words": len(text.corpus.tokens), "distinct_words": len(text.vocabulary)}
    if options.json:
        say_json(sizes | {"orders": list(map(asdict, orders))})
        return
    say(", ".join(f"{size:,} {name.replace('_', ' ')}" for name, size in sizes.items()))
    rows = []
    for figures in orders:
        counts = [figures.order, figures.total, figures.distinct, *figures.counts_of_counts]
        row = [f"{count:,}" for count in counts]
        row.append("" if figures.unseen is None else f"{figures.unseen:.1%}")
        row.append("" if figures.zipf_slope is None else f"{figures.zipf_slope:z.2f}")
        rows.append(row)
    header = ["order", "n-grams", "distinct", *(f"N{r}" for r in range(1, RAREST + 1)), "unseen", "Zipf slope"]
    show_table(header, rows, ">" * len(header))
