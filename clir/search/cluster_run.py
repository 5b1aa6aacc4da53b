"""Spreads a run's topics over the workers of a cluster. Each searches the whole index, so statistics stay global."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import closing
from dataclasses import dataclass, field
from functools import lru_cache, partial

from clir.errors import ClirError
from clir.formats.reading.sources import local_file
from clir.index.restriction import Restriction
from clir.runtime.cluster import Cluster
from clir.runtime.model_names import located, names_network
from clir.search.assembly import Assembly, Folders
from clir.search.batches import Lines, Topics

Work = Callable[[Assembly, Topics], Lines]

# Tasks are cut as if for this many threads, since workers may come and go.
WORKERS = 4


@dataclass(frozen=True)
class _Opening:
    """Says what a worker opens."""

    folders: Folders
    settings: Mapping[str, object] = field(compare=False)
    described: str  # the settings, which may not be hashable
    checksums: tuple[str, ...]
    restriction: Restriction


def on_cluster(address: str, assembly: Assembly, work: Work, batches: list[Topics]) -> Iterator[Lines]:
    settings = assembly.settings
    # Workers have other working folders, so every file is named by its whole path.
    overrides = dict(assembly.given)
    files = settings.translation.lm_files
    if files:
        overrides["translation.lm"] = ",".join(f"{name}:{_from_anywhere(source)}" for name, source in files.items())
    if settings.dense.model:
        overrides["dense.model"] = located(settings.dense.model)
    if isinstance(settings.analysis.stop_words, str):
        overrides["analysis.stop_words"] = local_file(settings.analysis.stop_words).resolve()
    glossaries = settings.translation.glossaries
    if glossaries:
        overrides["translation.glossary"] = [local_file(source).resolve() for source in glossaries]
    opening = _Opening(assembly.folders, overrides, repr(overrides), _checksums(assembly), assembly.restriction)
    with closing(Cluster[Lines](address)) as cluster:
        yield from cluster.map(partial(_on_worker, opening, work), batches)


def _from_anywhere(source: str) -> str:
    return located(source) if names_network(source) else str(local_file(source).resolve())


def _checksums(assembly: Assembly) -> tuple[str, ...]:
    parts = [index.part for index in assembly.indexes.values()]
    parts += [*assembly.models.parts.values(), *assembly.models.table_parts.values()]
    return tuple(checksum for part in parts for checksum in part.checksums)


def _on_worker(opening: _Opening, work: Work, batch: Topics) -> Lines:
    return work(_opened(opening), batch)


@lru_cache(1)
def _opened(opening: _Opening) -> Assembly:
    assembly = Assembly.open(*opening.folders, opening.settings, opening.restriction)
    if _checksums(assembly) != opening.checksums:
        raise ClirError("a worker sees another state of the index or the models. Share their folders, and run again.")
    return assembly
