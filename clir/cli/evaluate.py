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
    parser.add_argument("--topics", metavar="FILE", help="score only these: a file of topics, of their ids, or a run")
    parser.add_argument("--per-topic", action="store_true", help="also give each topic's values")
    parser.add_argument("--index", type=Path, metavar="DIR", help="also give the recall of each language of this index")
    parser.add_argument("--json", action="store_true", help='print {"RUN": {"MEASURE": value}}')
    group = parser.add_argument_group("comparing the runs, as `clir compare` does (any of these turns it on)")
    group.add_argument("--baseline", metavar="RUN", help="the run to set the others against (default: the first)")
    group.add_argument("--test", choices=("randomisation", "t"), help="the paired test (default: randomisation)")
    group.add_argument("--all-pairs", action="store_true", help="test every pair of runs, and mark them with letters")
    group.add_argument("--out", type=Path, metavar="DIR", help="write the tables there, as CSV, Markdown and LaTeX")
    add_input(parser)
    add_settings(parser)


def execute(options: Namespace) -> None:
    from clir.evaluation.measures import DEFAULT_MEASURES, score_run
    from clir.evaluation.splits import only_of
    from clir.evaluation.topics import is_partial, judged_of
    from clir.formats.given import ids_from
    from clir.formats.qrels import read_qrels
    from clir.formats.reading.sources import check_readable
    from clir.formats.runs import read_run
    from clir.runtime.logs import quietly

    if options.baseline or options.test or options.out or options.all_pairs:
        _compare(options)
        return
    how = reading(settings_of(options))
    check_readable([options.qrels, *options.runs])
    qrels = only_of(read_qrels(options.qrels, how), ids_from(options.topics, how))
    measures = options.measure or DEFAULT_MEASURES
    engine = clir.Engine.open(options.index) if options.index else None
    ids = {lang: engine.index(lang).ids for lang in engine.languages} if engine else None
    scores = {}
    for name in options.runs:
        run = read_run(name, how)
        run_qrels = judged_of(qrels, run) if run.keys() != qrels.keys() and not options.json else qrels
        if not is_partial(len(run_qrels), len(qrels)):
            scores[name] = score_run(qrels, run, measures, name, ids)
            continue
        # Nothing shows whether it was given the other topics and found nothing, so both figures are given.
        scores[f"{name}, all {len(qrels):,} judged topics"] = score_run(qrels, run, measures, name, ids)
        with quietly():
            scores[f"{name}, its own {len(run_qrels):,} topics"] = score_run(run_qrels, run, measures, name, ids)
    topics = list(qrels) if options.per_topic else []
    if options.json:
        _show_json(scores, topics)
    else:
        _show_table(scores, topics)


def _compare(options: Namespace) -> None:
    from clir.cli.comparisons import show_findings
    from clir.experiments.plain_runs import MEASURES, Tests, findings_of
    from clir.experiments.tables import rows_of
    from clir.runs import named_runs

    if options.per_topic or options.index:
        raise ClirError("--per-topic and --index play no part in comparing runs. Ask for them in another command.")
    # The baseline need not be given twice.
    files = options.runs
    if options.baseline and options.baseline not in files:
        files = [options.baseline, *files]
    runs = named_runs(files)
    how = reading(settings_of(options))
    tests = Tests(options.baseline, options.test or "randomisation", options.all_pairs)
    findings = findings_of(options.qrels, options.topics, runs, options.measure or MEASURES, tests, options.out, how)
    if options.json:
        say_json(list(rows_of(findings.comparison)))
    else:
        show_findings(findings)


def _show_json(runs: Mapping[str, Mapping[str, "Scores"]], topics: list[str]) -> None:
    report = {}
    for run, scores in runs.items():
        figures: dict[str, object] = {name: measure.overall for name, measure in scores.items()}
        if topics:
            figures["per_topic"] = {topic: _values_on(topic, scores) for topic in topics}
        report[run] = figures
    say_json(report)


def _show_table(runs: Mapping[str, Mapping[str, "Scores"]], topics: list[str]) -> None:
    from clir.cli.display import show_table

    names = list(dict.fromkeys(name for scores in runs.values() for name in scores))
    rows = []
    for run, scores in runs.items():
        for topic in topics:
            values = _values_on(topic, scores)
            if values:
                figures = [_figure(values.get(name)) for name in names]
                rows.append([run, topic, *figures])
        overall = [_figure(scores[name].overall if name in scores else None) for name in names]
        rows.append([run, "all", *overall] if topics else [run, *overall])
    labels = ["run", "topic"] if topics else ["run"]
    show_table([*labels, *names], rows, "<" * len(labels) + ">" * len(names))


def _values_on(topic: str, scores: Mapping[str, "Scores"]) -> dict[str, float]:
    """Returns a topic's value by each measure that has one for it."""
    return {name: measure.by_topic[topic] for name, measure in scores.items() if topic in measure.by_topic}


def _figure(value: float | None) -> str:
    if value is None:
        return "-"
    return str(value) if isinstance(value, int) else f"{value:.4f}"
