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
    inputs = []
    for lang, files in collection.documents.items():
        inputs.append(Named(f"documents, {lang}", _names(files)))
    for qrels_lang, file in collection.qrels.items():
        inputs.append(Named(_in_language("judgments", qrels_lang), _names([file])))
    inputs.extend(_of_material(experiment.material))
    return inputs


def own_inputs(variant: Variant, experiment: Experiment) -> list[Named]:
    """Returns the inputs in which a variant differs from what all the variants share."""
    shared = list(_of_material(experiment.material))
    inputs = [named for named in _of_material(variant.material) if named not in shared]
    for column, file in variant.runs.items():
        inputs.append(Named(f"run, {column}", _names([file])))
    if variant.fused:
        inputs.append(Named("fusion of", [f"{name} × {weight:g}" for name, weight in variant.fused.items()]))
    return inputs


def _of_material(material: Material) -> Iterator[Named]:
    yield Named("searched with", [f"{material.lang} topics"])
    yield Named("fields", [", ".join(material.fields)])
    for lang, files in material.topics.items():
        yield Named(f"topics, {lang}", _names(files))
    for to, source in material.translations.items():
        names = [source.text()] if isinstance(source, Node) else _names(source)
        yield Named(_in_language("translations", to), names)
    for (origin, lang), files in material.documents.items():
        yield Named(f"documents, {origin or lang}", _names(files))
    for pair in material.training:
        corpora = [f"OPUS {name}" for name in pair.opus]
        yield Named(f"training, {'-'.join(pair.langs)}", _names(pair.inputs()) + corpora)
    if material.models:
        yield Named("models", _names(material.models))


def _in_language(what: str, lang: str | None) -> str:
    return f"{what}, {lang}" if lang else what


def _names(files: Iterable[Input]) -> list[str]:
    """Names files as the experiment spells them, since a whole path says more of the machine than of the data."""
    return [_name(file) for file in files]


def _name(file: Input) -> str:
    name = file.node.text()
    path = Path(file.source)
    if "*" in name and path.exists():
        name = str(Path(name).with_name(path.name))
    if isinstance(file.source, Path) and path.is_file():
        return f"{name} ({path.stat().st_size:,} bytes)"
    return name
