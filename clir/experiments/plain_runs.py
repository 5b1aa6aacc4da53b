"""Compares finished runs with nothing but their judgments, as an experiment compares its rows."""

from collections.abc import Mapping, Sequence
from pathlib import Path

from clir.errors import ClirError, did_you_mean
from clir.evaluation.comparison import Comparison, System
from clir.evaluation.measures import score_run
from clir.evaluation.significance import TESTS
from clir.experiments.table_files import TABLES, write_tables
from clir.formats.experiment.variants import MERGED
from clir.formats.given import GivenValues, is_source, qrels_from
from clir.formats.output import check_destination
from clir.formats.reading.options import ReadOptions
from clir.formats.reading.sources import check_readable
from clir.runs import Run, scores_of

MEASURES = "MAP", "nDCG"


def comparison_of(
    qrels: GivenValues, runs: Mapping[str, Run | GivenValues], measures: Sequence[str], baseline: str | None, test: str,
    out: Path | None, how: ReadOptions,
) -> Comparison:  # fmt: skip
    """Writes its tables into any folder `out`."""
    if baseline is not None and baseline not in runs:
        advice = did_you_mean(str(baseline), runs) or f" Give one of {', '.join(runs)}."
        raise ClirError(f"the baseline {baseline} is not among the runs.{advice}")
    if test not in TESTS:
        raise ClirError(f"the test cannot be {test!r}. Give one of {', '.join(TESTS)}.")
    if not measures:
        raise ClirError("there is no measure to compare by. Give one, such as MAP.")
    check_readable(files := list(filter(is_source, (qrels, *runs.values()))))
    if out and out.is_file():
        raise ClirError(f"{out} is a file. Give --out a folder.")
    for name in TABLES if out else ():
        check_destination(Path(out or "", name), files)
    grades, systems = qrels_from(qrels, how), []
    for name, run in runs.items():
        scores = score_run(grades, scores_of(run, how), measures, name)
        systems.append(System(name, {MERGED: {measure: of.by_topic for measure, of in scores.items()}}))
    comparison = Comparison(
        systems, systems[0].name if baseline is None else baseline, test, f"{len(grades):,} topics."
    )
    if out:
        write_tables(comparison, out)
    return comparison
