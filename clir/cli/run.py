"""`clir run`."""

from argparse import ArgumentParser, Namespace
from pathlib import Path

import clir
from clir.cli.messages import say
from clir.cli.options import add_scheduler, add_search, add_tag, add_topics, reading, settings_of

SUMMARY = "search a file of topics and write a TREC run"
EXAMPLES = (
    "clir run --topics topics.tsv --lang en --out run.txt",
    "clir run --topics topics.trec --fields title,desc --lang en --set retrieval.model=bm25 --out bm25.txt",
)


def add_arguments(parser: ArgumentParser) -> None:
    add_topics(parser)
    parser.add_argument(
        "--out", required=True, type=Path, metavar="FILE", help="where to write the run, or - for standard output"
    )
    add_tag(parser)
    parser.add_argument("--threads", type=int, metavar="N", help="default: one for each core")
    add_scheduler(parser)
    add_search(parser, k=1000)


def execute(options: Namespace) -> None:
    from clir.formats.output import check_destination
    from clir.formats.topics import read_topics
    from clir.runtime.threads import core_count

    settings = settings_of(options)
    topics = read_topics(options.topics, options.fields, reading(settings, options.lang))
    check_destination(options.out, [options.topics, options.config])
    threads = core_count() if options.threads is None else options.threads
    hits = clir.Engine.open(options.index, options.models, settings).save_run(
        topics, options.out, lang=options.lang, k=options.k, only=options.only, threads=threads, tag=options.tag
    )
    say(f"Wrote {hits:,} hits for {len(topics):,} topics to {options.out}")
