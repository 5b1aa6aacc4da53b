"""Reads an experiment's YAML file, and finds every mistake that the file alone can show."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from clir.formats.collection import Collection, Input, read_collection
from clir.formats.experiment.contrasts import Contrast, read_contrasts, steps_of_ablation
from clir.formats.experiment.material import NATIVE, Material
from clir.formats.experiment.variants import EXPERIMENT_KEYS, MERGED, Variant, VariantReader, named_row
from clir.formats.reading.options import ReadOptions
from clir.formats.reading.sources import Source
from clir.formats.yaml_nodes import Node, read_yaml
from clir.settings import Settings

ALONE = "alone"


class GivenSplit(NamedTuple):
    """Holds the files of `dev` and `test`, or of one of them. If it has none, `node` names a way to split."""

    node: Node
    files: Mapping[str, Input]


class ExperimentArguments(NamedTuple):
    """Holds the arguments that an experiment was read with."""

    path: Source
    data: Path | None
    overrides: Mapping[str, object]
    more: Mapping[str, Mapping[str, object]]


@dataclass(frozen=True)
class Experiment:
    title: str
    collection: Collection
    material: Material  # this and `settings` are what the variants start from
    settings: Settings
    variants: Sequence[Variant]
    baseline: str
    searches: frozenset[str]  # ALONE, MERGED or both
    sample: int | None  # of the judged topics
    measures: Sequence[str]
    test: str
    k: int
    scores_only_given: bool  # and not all the topics that are judged
    split: GivenSplit | None
    contrasts: Sequence[Contrast]
    tests_all_pairs: bool
    attributed: Sequence[str]  # the rows whose losses are split among their causes
    origin: ExperimentArguments

    @property
    def lang(self) -> str:
        """Returns the language of the topics that say what is searched for."""
        if self.material.lang == NATIVE:
            return next(iter(self.material.topics))
        return self.material.lang

    @property
    def how(self) -> ReadOptions:
        """Returns the options for reading all its files. The format and the fields are those of the documents."""
        return ReadOptions.of(self.settings)

    def inputs(self) -> Iterator[Input]:
        """Yields every file that the experiment names. Some come several times."""
        yield from self.collection.inputs()
        # Many variants share one material, which cannot be hashed.
        materials = {id(self.material): self.material}
        for variant in self.variants:
            materials[id(variant.material)] = variant.material
        for material in materials.values():
            yield from material.inputs()
        for variant in self.variants:
            yield from variant.runs.values()
        if self.split:
            yield from self.split.files.values()


def read_experiment(
    path: Source,
    data: Path | None,
    overrides: Mapping[str, object],
    measures_of: Callable[[str], list[str]],
    more: Mapping[str, dict[str, object]] | None = None,
) -> Experiment:
    """Returns the experiment that a file describes, once its local files are known to be readable.

    `overrides` change the baseline, and `more` are further variants. Paths to data start from `data`, if that is given.
    """
    how = ReadOptions.of(Settings.parse(overrides))
    root = read_yaml(path, how)
    entries = root.entries(EXPERIMENT_KEYS, required=["collection"])
    collection = read_collection(entries["collection"], data, how)
    reader = VariantReader(root, entries, collection, data, overrides)
    variants = reader.read(more or {})
    measures: list[str] = []
    if "measures" in entries:
        for node in entries["measures"].items():
            with node.blamed():
                measures += measures_of(node.text())
    if "search" in entries:
        searches = [node.choice((ALONE, MERGED)) for node in entries["search"].items()]
    else:
        searches = [MERGED if None in collection.qrels else ALONE]
    contrasts = read_contrasts(entries["contrasts"], variants) if "contrasts" in entries else []
    experiment = Experiment(
        title=entries["title"].text() if "title" in entries else Path(path).stem,
        collection=collection,
        material=reader.material,
        settings=reader.settings,
        variants=variants,
        baseline=reader.baseline,
        searches=frozenset(searches),
        sample=entries["sample"].count() if "sample" in entries else None,
        measures=list(dict.fromkeys(measures)) or ["MAP", "nDCG"],
        test=entries["test"].choice(("randomisation", "t")) if "test" in entries else "randomisation",
        k=entries["k"].count() if "k" in entries else 1000,
        scores_only_given="score" in entries and entries["score"].choice(("judged", "given")) == "given",
        split=_read_split(entries["split"], data) if "split" in entries else None,
        contrasts=[*steps_of_ablation(variants), *contrasts],
        tests_all_pairs="all_pairs" in entries and entries["all_pairs"].switch(),
        attributed=_read_attributed(entries["losses"], variants, reader.baseline) if "losses" in entries else (),
        origin=ExperimentArguments(path, data, overrides, more or {}),
    )
    for file in experiment.inputs():
        file.check()
    return experiment


def _read_split(node: Node, data: Path | None) -> GivenSplit:
    if node.is_text:
        return GivenSplit(node, {})
    files = {part: Input.at(file, data) for part, file in node.entries(("dev", "test")).items()}
    if not files:
        raise node.line.error("split names no topics. Write `split: {dev: FILE, test: FILE}`, or `split: alternate`.")
    return GivenSplit(node, files)


def _read_attributed(node: Node, variants: Sequence[Variant], baseline: str) -> list[str]:
    """Returns the names of the rows whose losses are split among their causes. `true` stands for the baseline."""
    if node.is_text and node.text().lower() in ("true", "false"):
        rows = [variant for variant in variants if variant.name == baseline and node.switch()]
    else:
        rows = [named_row(name, variants) for name in node.items()]
    for row in rows:
        if not row.is_search or row.material.documents or row.settings.translation.method == "documents":
            raise node.line.error(f"{row.name} is no search of the collection's own documents. Name a row that is.")
    return [row.name for row in rows]
