"""Spreads a run's topics over the workers of a cluster. Each searches the whole index, so statistics stay global."""

from collections.abc import Iterator, Mapping
from contextlib import closing
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path

from clir.arguments import at_least_one
from clir.assembly import Assembly
from clir.cluster import Cluster
from clir.engine import warn_of_own_documents, warn_of_topics
from clir.errors import ClirError
from clir.formats.output import write_text
from clir.formats.reading.sources import local_file
from clir.formats.runs import format_ranking
from clir.neural.names import located, names_network
from clir.progress import progress
from clir.runs import Run, rankings_of
from clir.storage.manifest import checksum_of
from clir.storage.store import Store

_MOST_TOPICS_IN_A_TASK = 200
_FEWEST_TASKS = 16


@dataclass(frozen=True)
class _Source:
    """What a worker opens."""

    index: Path
    models: Path
    settings: tuple[tuple[str, object], ...]
    state: str

    @staticmethod
    def state_of(index: Path, models: Path) -> str:
        return checksum_of(
            {"index": Store(index, "index").manifest().parts, "models": Store(models, "models").manifest().parts}
        )


def run_on_cluster(
    address: str, index: Path, models: Path, settings: Mapping[str, object], topics: Mapping[str, str], lang: str,
    only: str | None, k: int, out: Path, tag: str,
) -> int:  # fmt: skip
    """Writes the run, and returns its number of hits."""
    state, assembly = _Source.state_of(index, models), Assembly.open(index, models, settings)
    pipeline, full = assembly.pipeline(lang, only), assembly.settings.in_full()
    if files := assembly.settings.translation.lm_files:
        full["translation.lm"] = ",".join(f"{name}:{_from_anywhere(source)}" for name, source in files.items())
    if model := assembly.settings.dense.model:
        full["dense.model"] = located(model)
    source, sizes = _Source(index.resolve(), models.resolve(), tuple(full.items()), state), dict[str, int]()
    items, size, k = (
        list(topics.items()),
        min(len(topics) // _FEWEST_TASKS + 1, _MOST_TOPICS_IN_A_TASK),
        at_least_one("k", k),
    )

    def parts() -> Iterator[tuple[str, dict[str, int]]]:
        for start in range(0, len(items), size):
            yield from cluster.submit(_search, source, dict(items[start : start + size]), lang, only, k, tag)
        yield from cluster.rest()

    def lines() -> Iterator[str]:
        for text, found in parts():
            sizes.update(found)
            advance(len(found))
            yield text

    with (
        closing(Cluster[tuple[str, dict[str, int]]](address)) as cluster,
        progress("Searching", len(topics)) as advance,
    ):
        write_text(out, lines())
    warn_of_topics(topics, [topic for topic, hits in sizes.items() if not hits], pipeline.analyser)
    warn_of_own_documents(topics, pipeline)
    return sum(sizes.values())


def _from_anywhere(source: str) -> str:
    return located(source) if names_network(source) else str(local_file(source).resolve())


def _search(
    source: _Source, topics: Mapping[str, str], lang: str, only: str | None, k: int, tag: str
) -> tuple[str, dict[str, int]]:
    run = Run(_opened(source).pipeline(lang, only).search_topics(topics, k))
    return "".join(format_ranking(*ranking, tag) for ranking in rankings_of(run)), {
        t: len(hits) for t, hits in run.items()
    }


@lru_cache(1)
def _opened(source: _Source) -> Assembly:
    assembly = Assembly.open(source.index, source.models, dict(source.settings))
    if _Source.state_of(source.index, source.models) != source.state:
        raise ClirError(f"a worker sees another state of {source.index} or {source.models}. Share them, and run again.")
    return assembly
