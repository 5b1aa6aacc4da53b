"""Compares finished runs with nothing but their judgments, as an experiment compares its rows."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from clir.errors import ClirError, abridged, did_you_mean
from clir.evaluation.comparison import Comparison, System
from clir.evaluation.measures import score_run
from clir.evaluation.significance import TESTS
from clir.evaluation.splits import only_of
from clir.evaluation.topics import is_partial, judged_of
from clir.experiments.findings import FURTHER_FILES, TABLE_FILES, Findings, write_tables
from clir.formats.experiment.variants import MERGED
from clir.formats.given import GivenIds, GivenValues, ids_from, is_source, qrels_from
from clir.formats.output import check_destination
from clir.formats.reading.options import ReadOptions
from clir.formats.reading.sources import check_readable
from clir.runs import Run, scores_of

MEASURES = "MAP", "nDCG"


@dataclass(frozen=True)
class Tests:
    """Says how runs are compared."""

    baseline: str | None  # by default the first
    test: str
    all_pairs: bool


def findings_of(
    qrels: GivenValues,
    topics: GivenIds | None,
    runs: Mapping[str, Run | GivenValues],
    measures: Sequence[str],
    tests: Tests,
    out: Path | None,
    how: ReadOptions,
) -> Findings:
    """Compares the runs. If `out` is a folder, it also writes the tables there."""
    baseline = tests.baseline
    test = tests.test
    if baseline is not None and baseline not in runs:
        advice = did_you_mean(str(baseline), runs) or f" Give one of {abridged(runs)}."
        raise ClirError(f"the baseline {baseline} is not among the runs.{advice}")
    if test not in TESTS:
        raise ClirError(f"the test cannot be {test!r}. Give one of {', '.join(TESTS)}.")
    if not measures:
        raise ClirError("there is no measure to compare by. Give one, such as MAP.")
    files = list(filter(is_source, (qrels, *runs.values())))
    check_readable(files)
    if out:
        if out.is_file():
            raise ClirError(f"{out} is a file. Give --out a folder.")
        for name in (*TABLE_FILES, *FURTHER_FILES):
            check_destination(out / name, files)

    grades = only_of(qrels_from(qrels, how), ids_from(topics, how))
    systems = []
    covered: set[str] = set()
    for name, run in runs.items():
        hits = scores_of(run, how)
        scores = score_run(grades, hits, measures, name)
        values = {measure: scores[measure].by_topic for measure in scores}
        systems.append(System(name, {MERGED: values}))
        covered |= judged_of(grades, hits).keys()
    counted = f"{len(grades):,} topics."
    if is_partial(len(covered), len(grades)):
        counted = (
            f"The runs have only {len(covered):,} of the {len(grades):,} judged topics, and the others count as zero "
            "in every figure. To leave those out, give --topics."
        )
    baseline = systems[0].name if baseline is None else baseline
    findings = Findings(Comparison(systems, baseline, test, counted, tests_all_pairs=tests.all_pairs))
    if out:
        write_tables(out, findings.files())
    return findings
