"""`clir tune`."""

from argparse import ArgumentParser, Namespace
from collections.abc import Mapping
from pathlib import Path

import clir
from clir.cli.options import add_search, add_topics, assignments, reading, settings_of

SUMMARY = "fit settings to judged topics"
EXAMPLES = (
    "clir tune --topics dev.tsv --qrels dev.qrels --lang en --out tuned.yaml",
    "clir tune --topics dev.tsv --qrels dev.qrels --lang en -m nDCG@10 --set retrieval.model=bm25 --out bm25.yaml",
    "clir tune --topics all.tsv --qrels qrels --lang en --folds 5 --grid feedback.method=none,rm3 --out tuned.yaml",
)


def add_arguments(parser: ArgumentParser) -> None:
    add_topics(parser)
    parser.add_argument("--qrels", required=True, metavar="FILE", help="the topics' judgments")
    parser.add_argument("-m", "--measure", default="MAP", help="the measure to raise (default: MAP)")
    parser.add_argument(
        "--grid",
        action="append",
        default=[],
        metavar="KEY=V,V",
        help="a setting and the values to try (repeatable; default: the weights of the methods in use)",
    )
    parser.add_argument("--folds", type=int, metavar="N", help="cross-validate (default: hold out the last third)")
    parser.add_argument("--dev", metavar="FILE", help="fit only on these: a file of topics, or of their ids")
    parser.add_argument("--test", metavar="FILE", help="report on these; either one alone leaves the rest to the other")
    parser.add_argument("--out", required=True, type=Path, metavar="FILE", help="where to write settings for --config")
    add_search(parser, k=1000)


def execute(options: Namespace) -> None:
    from clir.cli.display import show, show_table
    from clir.formats.config import write_config
    from clir.formats.output import check_destination
    from clir.formats.qrels import read_qrels
    from clir.formats.topics import read_topics
    from clir.formats.topics.ids import has_only_ids, read_topic_ids

    settings = settings_of(options)
    how = reading(settings, options.lang)
    topics = read_topics(options.topics, options.fields, how)
    qrels = read_qrels(options.qrels, how)
    split = {part: file for part, file in {"dev": options.dev, "test": options.test}.items() if file}
    for file in split.values():
        # Topics that only a file of the split has are searched too.
        if not topics.keys() >= set(read_topic_ids(file, how)) and not has_only_ids(file, how):
            topics = read_topics(file, options.fields, how) | topics
    check_destination(options.out, [options.topics, options.qrels, options.config, *split.values()])
    # How these two files were read is no business of the commands that the result is given to.
    settings = {key: value for key, value in settings.items() if not key.startswith("input.")}
    engine = clir.Engine.open(options.index, options.models, settings)
    grid = {}
    for key, values in assignments(options.grid, "--grid").items():
        grid[key] = str(values).replace(",", " ").split() or [""]
    tuned = clir.tune(
        engine,
        topics,
        qrels,
        lang=options.lang,
        measure=options.measure,
        k=options.k,
        only=options.only,
        grid=grid or None,
        folds=options.folds,
        split={part: read_topic_ids(file, how) for part, file in split.items()},
    )
    write_config(options.out, settings | dict(tuned.settings))
    held_out_name = "cross-validated" if tuned.folds else "held out"
    rows = []
    for name, change in ("fitted on", tuned.fitting), (held_out_name, tuned.held_out):
        rows.append([name, str(change.topics), f"{change.before:.4f}", f"{change.after:.4f}"])
    show_table(["", "topics", f"{options.measure} before", "after"], rows, "<>>>")
    for number, fold_settings in enumerate(tuned.folds, 1):
        show(f"Fold {number}: {_listed(fold_settings)}", style="dim")
    show(f"Wrote {_listed(tuned.settings)} to {options.out}")
    if tuned.held_out.after < tuned.held_out.before:
        show("The held-out topics got worse, so the gain may be chance. Prefer the settings that you had.")


def _listed(settings: Mapping[str, object]) -> str:
    return ", ".join(f"{key}={value}" for key, value in settings.items()) or "no changes"
