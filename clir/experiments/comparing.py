"""`clir compare`, for the Python API."""

from collections.abc import Mapping
from os import PathLike
from typing import Any

from clir.errors import ClirError
from clir.evaluation.names import parse_measure
from clir.experiments.output import carry_out
from clir.experiments.tables import rows_of
from clir.formats.experiment import read_experiment
from clir.formats.reading.sources import Source
from clir.runtime.arguments import as_path
from clir.settings import flatten


def compare(
    experiment: Source,
    *,
    out: str | PathLike[str],
    data: str | PathLike[str] | None = None,
    settings: Mapping[str, object] | None = None,
    variants: Mapping[str, Mapping[str, object]] | None = None,
) -> list[dict[str, Any]]:
    """Carries out an experiment, as `clir compare` does. Returns the rows of its `table.csv`.

    Args:
        experiment: Its YAML file.
        out: The folder for the report, the runs and the cache.
        data: Where the paths to data start. By default, beside the YAML file.
        settings: Changes to the baseline, and so to every variant.
        variants: More variants by name, each with its changes. A stage may be your own function.

    Example:
        >>> rows = clir.compare("smoothing.yaml", out="results", variants={"x": {"retrieval.mu": 50}})  # doctest: +SKIP
        >>> [(row["variant"], row["value"], row["p_holm"]) for row in rows]  # doctest: +SKIP
    """
    as_path("experiment", experiment)
    folder, overrides = None if data is None else as_path("data", data), dict(flatten(settings or {}))
    if not isinstance(variants or {}, Mapping):
        raise ClirError(f"variants cannot be {variants!r:.60}. Give a mapping from names to settings.")
    more = {str(name): dict(flatten(changes)) for name, changes in (variants or {}).items()}
    described = read_experiment(experiment, folder, overrides, parse_measure, more)
    return list(rows_of(carry_out(described, as_path("out", out))[0]))
