"""Carries out an experiment in its folder, and leaves there the runs, their settings, the tables and the report."""

import json
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from filelock import FileLock, Timeout

from clir.errors import ClirError
from clir.evaluation.comparison import Comparison
from clir.experiments.cache import StageCache
from clir.experiments.findings import FURTHER_FILES, TABLE_FILES, Findings, write_tables
from clir.experiments.losses.stage import Loss, losses_of
from clir.experiments.plan import Plan
from clir.experiments.recording import digest_of_run, digests_of_files, folder_from, recorded_settings, versions
from clir.experiments.report import render_report
from clir.experiments.resources import Resources
from clir.experiments.rows import VariantRow, VariantRows
from clir.experiments.stages import Stages
from clir.experiments.tasks import judged_in
from clir.formats.config import write_config
from clir.formats.experiment import Experiment
from clir.formats.experiment.variants import Variant
from clir.formats.output import write_text
from clir.formats.record import COMPARE, Record
from clir.runtime.logs import warning_once
from clir.runtime.progress import overall_progress
from clir.storage.atomic import remove_drafts
from clir.storage.destinations import is_stream
from clir.storage.manifest import MANIFEST

REPORT = "report.html"
RECORD = "record.yaml"

_FOLDERS = "cache", "runs", "settings"
# Lists the runs, settings and tables that are clir's, and marks the folder as an experiment's.
_LEDGER = ".clir-compare"


def carry_out(experiment: Experiment, out: Path) -> tuple[Findings, StageCache]:
    with warning_once():
        plan = Plan.of(experiment)
        # The last step is the report.
        steps = len(experiment.variants) + len(experiment.attributed) + 1
        with _claimed(out), overall_progress("Comparing", steps) as advance:
            cache = StageCache(out / "cache")
            resources = Resources(experiment, cache)
            stages = Stages(experiment, cache, resources)
            rows = VariantRows(plan, resources, stages).all(advance)
            losses: list[Loss] = []
            for row in rows:
                if row.variant.name in experiment.attributed:
                    losses += losses_of(row, plan, resources, cache)
                    advance(1)
            findings = Findings(_comparison_of(rows, plan), losses)
            report = render_report(findings, plan, rows, resources)
            record = _record_of(rows, experiment, cache, out)
            _write_files(rows, findings, record, out)
            write_text(out / REPORT, [report])
            advance(1)
            if experiment.settings.resources.cache_mb is not None:
                cache.trim(experiment.settings.resources.cache_mb)
    return findings, cache


def _comparison_of(rows: Sequence[VariantRow], plan: Plan) -> Comparison:
    experiment = plan.experiment
    return Comparison(
        systems=[row.as_system(experiment.measures) for row in rows],
        baseline=experiment.baseline,
        test=experiment.test,
        counted=_topics_counted(plan),
        contrasts=experiment.contrasts,
        tests_all_pairs=experiment.tests_all_pairs,
    )


def _record_of(rows: Sequence[VariantRow], experiment: Experiment, cache: StageCache, out: Path) -> Record:
    path, data, overrides, further_variants = experiment.origin
    inputs = {f"experiment {path}": cache.content_at(str(path))}
    for file in experiment.inputs():
        if isinstance(file.source, Path) and (file.source / MANIFEST).exists():
            # A manifest has the checksums of a folder of models.
            content = cache.content_at(file.source / MANIFEST)
        else:
            content = cache.content_of(file)
        inputs[f"file {file.source}"] = content
    arguments = {"experiment": str(path)}
    if data:
        arguments["data"] = str(data)
    return Record(
        command=COMPARE,
        folder=folder_from(out / RECORD),
        arguments=arguments,
        settings=recorded_settings(experiment.settings.in_full()),
        changes=overrides,
        variants=further_variants,
        versions=versions(),
        inputs=inputs | digests_of_files(variant.settings for variant in experiment.variants),
        results={name: digest_of_run(run) for name, (run, _) in _runs_of(rows).items()},
    )


def _topics_counted(plan: Plan) -> str:
    """Returns a sentence that says which topics the figures are over."""
    absent = len({topic for task in plan.tasks for topic in task.absent})
    topics = len(plan.judged)
    if plan.dev_tasks:
        return f"{topics:,} test topics. Any tuning saw only the {len(judged_in(plan.dev_tasks)):,} development topics."
    if plan.experiment.sample:
        return f"A sample of {topics:,} topics, evenly spaced."
    if absent and plan.experiment.scores_only_given:
        return (
            f"{topics:,} topics. The judgments have {absent:,} more, which are not in the files of topics and are "
            "left out."
        )
    if absent:
        return (
            f"Only {topics:,} of the {topics + absent:,} judged topics were searched. The other {absent:,} are not in "
            "the files of topics, and count as zero in every figure. To score only the topics given, add "
            "`score: given` to the experiment."
        )
    return f"{topics:,} topics."


@contextmanager
def _claimed(out: Path) -> Iterator[None]:
    """Locks the folder for one experiment, and refuses one whose files clir did not make."""
    if is_stream(out) or out.is_file():
        raise ClirError(f"{out} is a file. Give --out a folder.")
    if not (out / _LEDGER).exists():
        for name in (*_FOLDERS, *TABLE_FILES, *FURTHER_FILES, REPORT, RECORD):
            path = out / name
            if path.exists():
                raise ClirError(f"{path} was not made by clir compare, which would replace it. Give another --out.")
        out.mkdir(parents=True, exist_ok=True)
        write_text(out / _LEDGER, ["[]"])
    for name in _FOLDERS:
        (out / name).mkdir(exist_ok=True)
    lock = FileLock(out / "cache" / ".lock")
    try:
        lock.acquire(timeout=0)
    except Timeout:
        raise ClirError(f"another clir compare is working in {out}. Wait for it, or give another --out.") from None
    try:
        for folder in out / "runs", out / "settings", *(out / "cache").iterdir():
            remove_drafts(folder)
        yield
    finally:
        lock.release()


def _listed(out: Path) -> list[str]:
    """Returns the names of the folder's files that the ledger lists."""
    try:
        listed = json.loads((out / _LEDGER).read_bytes())
    except ValueError:
        raise ClirError(f"{out / _LEDGER} is damaged. Give another --out.") from None
    if not isinstance(listed, list):
        return []
    paths = [*out.glob("runs/*"), *out.glob("settings/*"), *out.glob("*.*")]
    names = [path.relative_to(out).as_posix() for path in paths]
    return [name for name in names if name in listed]


def _runs_of(rows: Sequence[VariantRow]) -> dict[str, tuple[Path, Variant]]:
    """Returns each cached run, by the name that it is given in the experiment's folder."""
    runs = {}
    for row in rows:
        for column, outcome in row.outcomes.items():
            ending = f".{column}" if len(row.outcomes) > 1 else ""
            runs[f"runs/{row.variant.slug}{ending}.txt"] = outcome.run, row.variant
    return runs


def _write_files(rows: Sequence[VariantRow], findings: Findings, record: Record, out: Path) -> None:
    """Writes the runs, the settings of those that are searches, the tables and the record."""
    runs = _runs_of(rows)
    tables = findings.files()
    searches = (row.variant.with_settings(row.fitted) for row in rows if row.variant.is_search)
    settings = {f"settings/{variant.slug}.yaml": variant for variant in searches}
    names = [*runs, *settings, *tables]
    # The files of a variant that has been removed would pass for results of this experiment.
    for name in set(_listed(out)) - set(names):
        (out / name).unlink()
    write_text(out / _LEDGER, [json.dumps(names)])
    for name, (cached, variant) in runs.items():
        with cached.open(encoding="utf-8") as lines:
            # The last column of a run is its tag.
            write_text(out / name, (f"{line.rpartition(' ')[0]} {variant.slug}\n" for line in lines))
    for name, variant in settings.items():
        write_config(out / name, variant.settings.in_full())
    write_tables(out, tables)
    record.write(out / RECORD)
