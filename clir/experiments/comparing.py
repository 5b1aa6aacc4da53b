"""`clir compare`, and the same for finished runs, for the Python API."""

from collections.abc import Iterable, Mapping
from os import PathLike
from typing import Any

from clir.errors import ClirError
from clir.evaluation.names import single_measures
from clir.experiments.findings import Compared
from clir.experiments.output import carry_out
from clir.experiments.plain_runs import MEASURES, Tests, findings_of
from clir.formats.experiment import read_experiment
from clir.formats.given import GivenIds, GivenValues
from clir.formats.reading.options import ReadOptions
from clir.formats.reading.sources import Source
from clir.runs import Run, named_runs
from clir.runtime.arguments import as_path, as_texts
from clir.runtime.consent import agreeing
from clir.settings import Settings, flatten


def compare(
    experiment: Source,
    *,
    out: str | PathLike[str],
    data: str | PathLike[str] | None = None,
    settings: Mapping[str, object] | None = None,
    variants: Mapping[str, Mapping[str, object]] | None = None,
    yes: bool = False,
) -> Compared:
    """Carries out an experiment, as `clir compare` does. Returns the rows of its `table.csv`.

    The list also has `effects`, `pairs` and `losses`, with the rows of those files. A notebook shows it as tables.

    Args:
        experiment: Its YAML file.
        out: The folder for the report, the runs and the cache.
        data: Where the paths to data start. By default, beside the YAML file.
        settings: Changes to the baseline, and so to every variant.
        variants: More variants by name, each with its changes. A stage may be your own function.
        yes: Whether to download a corpus of OPUS even if it is huge.

    Example:
        >>> rows = clir.compare("smoothing.yaml", out="results", variants={"x": {"retrieval.mu": 50}})  # doctest: +SKIP
        >>> [(row["variant"], row["value"], row["p_holm"]) for row in rows]  # doctest: +SKIP
    """
    as_path("experiment", experiment)
    folder = None if data is None else as_path("data", data)
    overrides = dict(flatten(settings or {}))
    if not isinstance(variants or {}, Mapping):
        raise ClirError(f"variants cannot be {variants!r:.60}. Give a mapping from names to settings.")
    further_variants = {str(name): dict(flatten(changes)) for name, changes in (variants or {}).items()}
    described = read_experiment(experiment, folder, overrides, single_measures, further_variants)
    with agreeing(yes):
        findings, _ = carry_out(described, as_path("out", out))
        return Compared(findings)


def compare_runs(
    qrels: GivenValues,
    runs: Mapping[str, Run | GivenValues] | Iterable[Run | GivenValues],
    measures: str | Iterable[str] = MEASURES,
    *,
    baseline: str | None = None,
    test: str = "randomisation",
    all_pairs: bool = False,
    topics: GivenIds | None = None,
    out: str | PathLike[str] | None = None,
    settings: Mapping[str, object] | None = None,
) -> Compared:
    """Sets finished runs of any systems against one of them, as `clir eval --baseline` does. Returns rows as `compare`.

    Args:
        qrels: As for `evaluate`, and so are each run, `measures`, `topics` and `settings`.
        runs: By name. In a list, they go by their files.
        baseline: The name of one of them. By default, the first.
        test: "randomisation" or "t".
        all_pairs: Whether to test every pair of runs too.
        out: A folder for the tables, as CSV, Markdown and LaTeX.

    Example:
        >>> rows = clir.compare_runs({"1": {"a": 1}}, {"old": {"1": {"b": 2, "a": 1}}, "new": {"1": {"a": 1}}}, "MAP")
        >>> [(row["variant"], row["value"], row["difference"]) for row in rows]
        [('old', 0.5, None), ('new', 1.0, 0.5)]
    """
    runs_by_name = _by_name(runs)
    folder = None if out is None else as_path("out", out)
    how = ReadOptions.of(Settings.parse(settings))
    tests = Tests(baseline, test, all_pairs)
    findings = findings_of(qrels, topics, runs_by_name, as_texts("measures", measures), tests, folder, how)
    return Compared(findings)


def _by_name(runs: Any) -> Mapping[str, Run | GivenValues]:
    # A single run is a mapping too, but by topic.
    if isinstance(runs, Mapping) and runs and not isinstance(runs, Run):
        return {str(name): run for name, run in runs.items()}
    return named_runs(runs)
