"""Reads an experiment's YAML file, and finds every mistake that the file alone can show."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from itertools import chain
from pathlib import Path

from clir.formats.collection import Collection, read_collection
from clir.formats.experiment.material import NATIVE, Material
from clir.formats.experiment.variants import EXPERIMENT_KEYS, MERGED, Variant, VariantReader
from clir.formats.reading.options import ReadOptions
from clir.formats.reading.sources import Source
from clir.formats.yaml_nodes import read_yaml
from clir.settings import Settings

ALONE = "alone"


@dataclass(frozen=True)
class Experiment:
    title: str
    collection: Collection
    material: Material  # what the variants start from, and so are `settings`
    settings: Settings
    variants: Sequence[Variant]
    baseline: str
    searches: frozenset[str]  # ALONE, MERGED or both
    sample: int | None  # of the judged topics
    measures: Sequence[str]
    test: str
    k: int
    scores_only_given: bool  # and not all the topics that are judged

    @property
    def lang(self) -> str:
        """That of the topics which say what is searched for."""
        return next(iter(self.material.topics)) if self.material.lang == NATIVE else self.material.lang

    @property
    def how(self) -> ReadOptions:
        """For all its files. The format and the fields are those of the documents."""
        return ReadOptions.of(self.settings)


def read_experiment(
    path: Source, data: Path | None, overrides: Mapping[str, object], measures_of: Callable[[str], list[str]],
    more: Mapping[str, dict[str, object]] | None = None,
) -> Experiment:  # fmt: skip
    """`overrides` change the baseline, and `more` are further variants. Paths to data start from any `data`."""
    how = ReadOptions.of(Settings.parse(overrides))
    root = read_yaml(path, how)
    entries = root.entries(EXPERIMENT_KEYS, required=["collection"])
    collection = read_collection(entries["collection"], data, how)
    reader = VariantReader(root, entries, collection, data, overrides)
    variants = reader.read(more or {})
    measures: list[str] = []
    for node in entries["measures"].items() if "measures" in entries else ():
        with node.blamed():
            measures += measures_of(node.text())
    searches = [node.choice((ALONE, MERGED)) for node in entries["search"].items()] if "search" in entries else []
    experiment = Experiment(
        entries["title"].text() if "title" in entries else Path(path).stem,
        collection,
        reader.material,
        reader.settings,
        variants,
        reader.baseline,
        frozenset(searches or [MERGED if None in collection.qrels else ALONE]),
        entries["sample"].count() if "sample" in entries else None,
        list(dict.fromkeys(measures)) or ["MAP", "nDCG"],
        entries["test"].choice(("randomisation", "t")) if "test" in entries else "randomisation",
        entries["k"].count() if "k" in entries else 1000,
        "score" in entries and entries["score"].choice(("judged", "given")) == "given",
    )
    materials = {id(row.material): row.material.inputs() for row in variants}.values()
    for file in chain(collection.inputs(), reader.material.inputs(), *materials, *(v.runs.values() for v in variants)):
        file.check()
    return experiment
