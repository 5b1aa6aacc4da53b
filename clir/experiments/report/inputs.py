"""Names the files that an experiment read, so that its report says what it is of."""

from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from clir.formats.collection import Input
from clir.formats.experiment import Experiment
from clir.formats.experiment.material import Material
from clir.formats.experiment.variants import Variant
from clir.formats.yaml_nodes import Node


class Named(NamedTuple):
    what: str
    names: Sequence[str]


def shared_inputs(experiment: Experiment) -> list[Named]:
    collection = experiment.collection
    return [
        *(Named(f"documents, {lang}", _names(files)) for lang, files in collection.documents.items()),
        *(Named(f"judgments{f', {lang}' * bool(lang)}", _names([file])) for lang, file in collection.qrels.items()),
        *_of_material(experiment.material),
    ]


def own_inputs(variant: Variant, experiment: Experiment) -> list[Named]:
    """Those in which it differs from what the variants share."""
    shared = list(_of_material(experiment.material))
    return [
        *(named for named in _of_material(variant.material) if named not in shared),
        *(Named(f"run, {column}", _names([file])) for column, file in variant.runs.items()),
        *[Named("fusion of", [f"{name} × {weight:g}" for name, weight in variant.fused.items()])] * bool(variant.fused),
    ]


def _of_material(material: Material) -> Iterator[Named]:
    yield Named("searched with", [f"{material.lang} topics"])
    yield Named("fields", [", ".join(material.fields)])
    yield from (Named(f"topics, {lang}", _names(files)) for lang, files in material.topics.items())
    for lang, given in material.translations.items():
        yield Named(
            f"translations{f', {lang}' * bool(lang)}", [given.text()] if isinstance(given, Node) else _names(given)
        )
    yield from (
        Named(f"documents, {origin or lang}", _names(files)) for (origin, lang), files in material.documents.items()
    )
    for pair in material.training:
        yield Named(
            f"training, {'-'.join(pair.langs)}", [*_names(pair.inputs()), *(f"OPUS {name}" for name in pair.opus)]
        )
    yield from [Named("models", _names(material.models))] * bool(material.models)


def _names(files: Iterable[Input]) -> list[str]:
    """As the experiment spells them, since a whole path says more of the machine than of the data."""
    return [_name(file) for file in files]


def _name(file: Input) -> str:
    name = file.node.text()
    path = Path(file.source)
    name = str(Path(name).with_name(path.name)) if "*" in name and path.exists() else name
    return f"{name} ({path.stat().st_size:,} bytes)" if isinstance(file.source, Path) and path.is_file() else name
