"""`clir merge`."""

import sys
from argparse import ArgumentParser, ArgumentTypeError, Namespace
from pathlib import Path

from clir.cli.messages import printable, say
from clir.cli.options import add_input, add_settings, add_tag, settings_of

SUMMARY = "merge run files from any system into one"
EXAMPLES = (
    "clir merge run.de run.ru --set merge.method=z-score --out merged.txt",
    "clir merge clir.txt dense.txt --weights 2,1 --set merge.method=z-score --out fused.txt",
)


def add_arguments(parser: ArgumentParser) -> None:
    parser.description = f"{parser.description}\nThe default merge.method here is rrf, which needs only ranks."
    parser.add_argument("runs", nargs="+", metavar="RUN")
    parser.add_argument("--out", type=Path, metavar="FILE", help="where to write the run (default: standard output)")
    parser.add_argument("--weights", type=_numbers, metavar="W,W", help="one for each run, in order (default: 1 each)")
    parser.add_argument("-k", type=int, default=1000, metavar="N", help="hits for each topic (default: 1000)")
    add_tag(parser)
    add_input(parser)
    add_settings(parser)


def execute(options: Namespace) -> None:
    from clir.formats.output import check_destination
    from clir.formats.runs import check_tag, format_ranking
    from clir.runs import DEFAULT_METHOD, merge_runs, rankings_of

    settings = {"merge.method": DEFAULT_METHOD} | settings_of(options)
    check_tag(options.tag)
    run = merge_runs(options.runs, weights=options.weights, k=options.k, settings=settings)
    if options.out:
        check_destination(options.out, [*options.runs, options.config])
        run.save(options.out, tag=options.tag)
        say(f"Merged {len(options.runs)} runs by {settings['merge.method']}: {len(run):,} topics, in {options.out}")
    else:
        for ranking in rankings_of(run):
            lines = format_ranking(*ranking, options.tag).split("\n")
            if sys.stdout.isatty():
                lines = [printable(line) for line in lines]
            print("\n".join(lines), end="")


def _numbers(argument: str) -> list[float]:
    try:
        return list(map(float, argument.split(",")))
    except ValueError:
        raise ArgumentTypeError(f"{argument!r} is not numbers with commas between, as in 0.7,0.3") from None
