"""Carries out an experiment in its folder, and leaves there the runs, their settings, the tables and the report."""

import json
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from filelock import FileLock, Timeout

from clir.errors import ClirError
from clir.evaluation.comparison import Comparison
from clir.experiments.cache import StageCache
from clir.experiments.plan import Plan
from clir.experiments.report import render_report
from clir.experiments.resources import Resources
from clir.experiments.rows import Row, Rows
from clir.experiments.stages import Stages
from clir.experiments.table_files import TABLES, write_tables
from clir.formats.config import write_config
from clir.formats.experiment import Experiment
from clir.formats.output import write_text
from clir.storage.atomic import remove_drafts
from clir.storage.destinations import is_stream

REPORT = "report.html"

_FOLDERS = "cache", "runs", "settings"
# Lists the runs and settings that are clir's, and marks the folder as an experiment's.
_LEDGER = ".clir-compare"


def carry_out(experiment: Experiment, out: Path) -> tuple[Comparison, StageCache]:
    plan = Plan.of(experiment)
    with _claimed(out):
        cache = StageCache(out / "cache")
        resources = Resources(experiment, cache)
        rows = Rows(plan, resources, Stages(experiment, cache, resources)).all()
        systems = [row.as_system(experiment.measures) for row in rows]
        comparison = Comparison(systems, experiment.baseline, experiment.test, _topics_counted(plan))
        report = render_report(comparison, plan, rows, resources)
        _write_runs(rows, out)
        write_tables(comparison, out)
        write_text(out / REPORT, [report])
        if (most := experiment.settings.resources.cache_mb) is not None:
            cache.trim(most)
    return comparison, cache


def _topics_counted(plan: Plan) -> str:
    absent = len({topic for task in plan.tasks for topic in task.absent})
    topics = len(plan.judged)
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
    if is_stream(out) or out.is_file():
        raise ClirError(f"{out} is a file. Give --out a folder.")
    if not (out / _LEDGER).exists():
        if foreign := [out / name for name in (*_FOLDERS, *TABLES, REPORT) if (out / name).exists()]:
            raise ClirError(f"{foreign[0]} was not made by clir compare, which would replace it. Give another --out.")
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
    try:
        listed = json.loads((out / _LEDGER).read_bytes())
    except ValueError:
        raise ClirError(f"{out / _LEDGER} is damaged. Give another --out.") from None
    held = (path.relative_to(out).as_posix() for path in [*out.glob("runs/*"), *out.glob("settings/*")])
    return [name for name in held if isinstance(listed, list) and name in listed]


def _write_runs(rows: Sequence[Row], out: Path) -> None:
    """And the settings of those that are searches."""
    runs = {
        f"runs/{row.variant.slug}{f'.{column}' * (len(row.outcomes) > 1)}.txt": (outcome.run, row.variant)
        for row in rows
        for column, outcome in row.outcomes.items()
    }
    searches = (row.variant.with_settings(row.fitted) for row in rows if row.variant.is_search)
    settings = {f"settings/{variant.slug}.yaml": variant for variant in searches}
    # The files of a variant that has been removed would pass for results of this experiment.
    for name in set(_listed(out)) - {*runs, *settings}:
        (out / name).unlink()
    write_text(out / _LEDGER, [json.dumps([*runs, *settings])])
    for name, (cached, variant) in runs.items():
        with cached.open(encoding="utf-8") as lines:
            write_text(out / name, (f"{line.rpartition(' ')[0]} {variant.slug}\n" for line in lines))
    for name, variant in settings.items():
        write_config(out / name, variant.settings.in_full())
