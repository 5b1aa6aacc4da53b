"""`clir tune`."""

from argparse import ArgumentParser, Namespace
from pathlib import Path

import clir
from clir.cli.options import add_search, add_topics, reading, settings_of

SUMMARY = "fit the retrieval model's weights to judged topics"
EXAMPLES = (
    "clir tune --topics dev.tsv --qrels dev.qrels --lang en --out tuned.yaml",
    "clir tune --topics dev.tsv --qrels dev.qrels --lang en -m nDCG@10 --set retrieval.model=bm25 --out bm25.yaml",
)


def add_arguments(parser: ArgumentParser) -> None:
    add_topics(parser)
    parser.add_argument("--qrels", required=True, metavar="FILE", help="the topics' judgments")
    parser.add_argument("-m", "--measure", default="MAP", help="the measure to raise (default: MAP)")
    parser.add_argument("--out", required=True, type=Path, metavar="FILE", help="where to write settings for --config")
    add_search(parser, k=1000)


def execute(options: Namespace) -> None:
    from clir.cli.display import show, show_table
    from clir.formats.config import write_config
    from clir.formats.output import check_destination
    from clir.formats.qrels import read_qrels
    from clir.formats.topics import read_topics

    given = settings_of(options)
    how = reading(given, options.lang)
    topics, qrels = read_topics(options.topics, options.fields, how), read_qrels(options.qrels, how)
    check_destination(options.out, [options.topics, options.qrels, options.config])
    # How these two files were read is no business of the commands that the result is given to.
    given = {key: value for key, value in given.items() if not key.startswith("input.")}
    engine = clir.Engine.open(options.index, options.models, given)
    tuned = clir.tune(engine, topics, qrels, lang=options.lang, measure=options.measure, k=options.k, only=options.only)
    write_config(options.out, given | dict(tuned.settings))
    rows = (
        [name, str(change.topics), f"{change.before:.4f}", f"{change.after:.4f}"]
        for name, change in (("fitted on", tuned.fitting), ("held out", tuned.held_out))
    )
    show_table(["", "topics", f"{options.measure} before", "after"], rows, "<>>>")
    changes = ", ".join(f"{key}={value}" for key, value in tuned.settings.items()) or "no changes"
    show(f"Wrote {changes} to {options.out}")
    if tuned.held_out.after < tuned.held_out.before:
        show("The held-out topics got worse, so the gain may be chance. Prefer the settings that you had.")
