"""`clir eval`."""

from argparse import ArgumentParser, Namespace
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING

import clir
from clir.cli.messages import say_json
from clir.cli.options import add_input, add_settings, reading, settings_of
from clir.errors import ClirError

if TYPE_CHECKING:
    from clir.evaluation.measures import Scores

SUMMARY = "score runs against relevance judgments, and compare them"
EXAMPLES = (
    "clir eval qrels.txt run.txt",
    "clir eval qrels.txt run.txt bm25.txt -m MAP -m nDCG@20 --per-topic",
    "clir eval qrels.txt merged.txt --index index",
    "clir eval qrels.txt bm25.txt run.txt dense.txt --baseline bm25.txt --out tables",
)


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("qrels", metavar="QRELS")
    parser.add_argument("runs", nargs="+", metavar="RUN")
    measures = "MAP, nDCG, nDCG@k, P@k, R@k, RR and more, as ir-measures or trec_eval spells them (repeatable)"
    parser.add_argument("-m", "--measure", action="append", help=measures)
    parser.add_argument("--per-topic", action="store_true", help="also give each topic's values")
    parser.add_argument("--index", type=Path, metavar="DIR", help="also give the recall of each language of this index")
    parser.add_argument("--json", action="store_true", help='print {"RUN": {"MEASURE": value}}')
    group = parser.add_argument_group("comparing the runs, as `clir compare` does (any of these turns it on)")
    group.add_argument("--baseline", metavar="RUN", help="the run to set the others against (default: the first)")
    group.add_argument("--test", choices=("randomisation", "t"), help="the paired test (default: randomisation)")
    group.add_argument("--out", type=Path, metavar="DIR", help="write the tables there, as CSV, Markdown and LaTeX")
    add_input(parser)
    add_settings(parser)


def execute(options: Namespace) -> None:
    from clir.evaluation.measures import DEFAULT_MEASURES, score_run
    from clir.formats.qrels import read_qrels
    from clir.formats.reading.sources import check_readable
    from clir.formats.runs import read_run

    if options.baseline or options.test or options.out:
        return _compare(options)
    how = reading(settings_of(options))
    check_readable([options.qrels, *options.runs])
    qrels, measures = read_qrels(options.qrels, how), options.measure or DEFAULT_MEASURES
    engine = clir.Engine.open(options.index) if options.index else None
    ids = {lang: engine.index(lang).ids for lang in engine.languages} if engine else None
    scores = {run: score_run(qrels, read_run(run, how), measures, run, ids) for run in options.runs}
    (_show_json if options.json else _show_table)(scores, list(qrels) if options.per_topic else [])


def _compare(options: Namespace) -> None:
    from clir.cli.comparisons import show_comparison
    from clir.experiments.plain_runs import MEASURES, comparison_of
    from clir.experiments.tables import rows_of
    from clir.runs import named_runs

    if options.per_topic or options.index:
        raise ClirError("--per-topic and --index play no part in comparing runs. Ask for them in another command.")
    # The baseline need not be given twice.
    is_listed = not options.baseline or options.baseline in options.runs
    runs, how = named_runs([options.baseline] * (not is_listed) + options.runs), reading(settings_of(options))
    measures, test = options.measure or MEASURES, options.test or "randomisation"
    comparison = comparison_of(options.qrels, runs, measures, options.baseline, test, options.out, how)
    if options.json:
        say_json(list(rows_of(comparison)))
    else:
        show_comparison(comparison)


def _show_json(runs: Mapping[str, Mapping[str, "Scores"]], topics: list[str]) -> None:
    report = {}
    for run, scores in runs.items():
        by_topic = {t: {name: of.by_topic[t] for name, of in scores.items() if t in of.by_topic} for t in topics}
        report[run] = {name: of.overall for name, of in scores.items()} | ({"per_topic": by_topic} if topics else {})
    say_json(report)


def _show_table(runs: Mapping[str, Mapping[str, "Scores"]], topics: list[str]) -> None:
    from clir.cli.display import show_table

    rows = []
    for run, scores in runs.items():
        for topic in topics:
            values = (f"{of.by_topic[topic]:.4f}" if topic in of.by_topic else "-" for of in scores.values())
            rows.append([run, topic, *values])
        rows.append([run, *["all"] * bool(topics), *(f"{of.overall:.4f}" for of in scores.values())])
    labels, names = ["run", *["topic"] * bool(topics)], list(next(iter(runs.values())))
    show_table([*labels, *names], rows, "<" * len(labels) + ">" * len(names))
