"""`clir merge`."""

import sys
from argparse import ArgumentParser, Namespace
from pathlib import Path

from clir.arguments import at_least_one
from clir.cli.messages import printable, say
from clir.cli.options import add_input, add_settings, add_tag, reading, settings_of
from clir.errors import ClirError

SUMMARY = "merge run files from any system into one"
EXAMPLES = (
    "clir merge run.de run.ru --out merged.txt",
    "clir merge clir.txt dense.txt --set merge.method=z-score --out fused.txt",
)


def add_arguments(parser: ArgumentParser) -> None:
    parser.description = f"{parser.description}\nThe default merge.method here is rrf, which needs only ranks."
    parser.add_argument("runs", nargs="+", metavar="RUN")
    parser.add_argument("--out", type=Path, metavar="FILE", help="where to write the run (default: standard output)")
    parser.add_argument("-k", type=int, default=1000, metavar="N", help="hits for each topic (default: 1000)")
    add_tag(parser)
    add_input(parser)
    add_settings(parser)


def execute(options: Namespace) -> None:
    from clir.formats.output import check_destination
    from clir.formats.runs import check_tag, format_ranking, read_run, write_run
    from clir.merge.fusion import DEFAULT_METHOD, fuse
    from clir.settings import Settings

    given = {"merge.method": DEFAULT_METHOD} | settings_of(options)
    settings = Settings.parse(given).merge
    check_tag(options.tag)
    if twice := [run for run in options.runs if options.runs.count(run) > 1]:
        raise ClirError(f"{twice[0]} is given twice. Give each run once.")
    runs = {name: read_run(name, reading(given)) for name in options.runs}
    rankings = list(fuse(runs, settings, at_least_one("k", options.k)))
    if options.out:
        check_destination(options.out, [*options.runs, options.config])
        write_run(options.out, rankings, options.tag)
        say(f"Merged {len(runs)} runs by {settings.method}: {len(rankings):,} topics, in {options.out}")
    else:
        for ranking in rankings:
            lines = format_ranking(*ranking, options.tag).split("\n")
            print("\n".join(map(printable, lines) if sys.stdout.isatty() else lines), end="")
