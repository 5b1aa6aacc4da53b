"""Each language's hits for every topic, kept on disk so that they can be merged in several ways."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from time import perf_counter

import numpy as np

from clir.index.language_index import LanguageIndex
from clir.kernels import Floats, Ints, Longs, offsets_of
from clir.merge.lists import ScoredList
from clir.merge.merger import merge
from clir.pipeline import Pipeline
from clir.progress import progress
from clir.settings import MergeSettings
from clir.storage.arrays import arrays_of
from clir.storage.atomic import replacing


@dataclass(frozen=True)
class MergedTopic:
    ids: list[str]
    langs: list[str]
    scores: list[float]
    seconds: float  # from translating to merging


@dataclass(frozen=True)
class Searches:
    """List `topic * languages + language` has the range `offsets[list] : offsets[list + 1]` of `docs` and `scores`."""

    docs: Ints
    scores: Floats
    offsets: Longs
    backgrounds: Floats
    seconds: Floats  # by topic

    @classmethod
    def run(cls, pipeline: Pipeline, topics: Sequence[str], k: int, translating: dict[str, float]) -> "Searches":
        """`translating` has the seconds that each text first took, which count for every variant that shares it."""
        lists, seconds = [], []
        with progress("Searching", len(topics)) as advance:
            for text in topics:
                start = perf_counter()
                pipeline.translate(text)
                translated = perf_counter()
                searches = pipeline.retrieve([text], k)
                seconds.append(perf_counter() - translated + translating.setdefault(text, translated - start))
                lists += [(*search.hits(0), search.retrieved.backgrounds[0]) for search in searches]
                advance(1)
        docs, scores, backgrounds = zip(*lists, strict=True)
        offsets = offsets_of(list(map(len, docs)))
        return cls(np.concatenate(docs), np.concatenate(scores), offsets, np.array(backgrounds), np.array(seconds))

    @classmethod
    def load(cls, path: Path) -> "Searches":
        with np.load(path, allow_pickle=False) as arrays:
            return cls(**arrays)

    def save(self, path: Path) -> None:
        with replacing(path) as file:
            np.savez(file, allow_pickle=False, **arrays_of(self))

    def merged(
        self, topic: int, name: str, indexes: Mapping[str, LanguageIndex], settings: MergeSettings, k: int
    ) -> MergedTopic:
        """`topic` is its number, and `name` its id."""
        start, first = perf_counter(), topic * len(indexes)
        langs, ids = list(indexes), [index.ids for index in indexes.values()]
        spans = [slice(*self.offsets[at : at + 2]) for at in range(first, first + len(indexes))]
        docs = [self.docs[span] for span in spans]
        lists = [
            ScoredList(self.scores[span], float(self.backgrounds[first + at]), len(ids[at]))
            for at, span in enumerate(spans)
        ]

        def id_of(origin: int, position: int) -> str:
            return ids[origin][docs[origin][position]]

        merged = merge(lists, settings, k + settings.ignore_identical_ids, id_of)
        if settings.ignore_identical_ids:
            merged = merged.without(name, list(map(id_of, merged.lists.tolist(), merged.positions.tolist())), k)
        seconds = float(self.seconds[topic]) + perf_counter() - start
        origins = merged.lists.tolist()
        found = list(map(id_of, origins, merged.positions.tolist()))
        return MergedTopic(found, [langs[origin] for origin in origins], merged.scores.tolist(), seconds)
