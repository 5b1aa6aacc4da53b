"""Adds vectors to a language that is being written. A document whose text is unchanged keeps those that it had."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import asdict, dataclass
from functools import cache, partial
from itertools import pairwise
from typing import Any

import numpy as np

from clir.analysis.strings import Strings
from clir.dense.choosing import check_settings, encoder_for, new_encoder
from clir.dense.encoder import Embedded, Encoder, lengths_of
from clir.dense.hubness import hubness_of
from clir.dense.ivf import cluster
from clir.dense.vectors import DENSE, Halves, SegmentVectors, StoredVectors, joined, sums_of
from clir.index.language_index import LanguageIndex
from clir.index.segment import Segment
from clir.index.segment_writing import NewDocuments
from clir.runtime.arrays import Ints, Longs, cuts_of, offsets_of, owners_of
from clir.runtime.progress import progress
from clir.settings import Settings
from clir.storage.arrays import nest
from clir.storage.store import Draft, Store

# Enough for batches of passages of like length, and little enough for the progress bar to move.
_BYTES_FOR_EACH_PLACE_IN_A_BATCH = 2000


@dataclass(frozen=True)
class _Kept:
    index: LanguageIndex
    vectors: StoredVectors


class VectorWriter:
    def __init__(self, encoder: Callable[[], Encoder], kept: _Kept | None, settings: Settings) -> None:
        self._encoder = encoder
        self._kept = kept
        self._settings = settings

    @classmethod
    def following(cls, old: LanguageIndex | None, settings: Settings) -> "VectorWriter | None":
        """Returns a writer that goes on from the vectors of `old`, or None if it has none.

        The model is loaded only if some text is new, so deleting needs none.
        """
        if not old:
            return None
        vectors = StoredVectors.of(old.part)
        if not vectors:
            return None
        check_settings(settings.dense, vectors)
        load_encoder = cache(partial(encoder_for, settings, [vectors]))
        return cls(load_encoder, _Kept(old, vectors), settings)

    @classmethod
    def afresh(cls, store: Store, settings: Settings) -> "VectorWriter":
        """Returns a writer that keeps no old vectors.

        The model is loaded at once, so that a failure comes before any other work.
        """
        encoder = new_encoder(settings, store.sound_parts().values())
        return cls(lambda: encoder, None, settings)

    @property
    def follows(self) -> bool:
        return self._kept is not None

    def write(self, draft: Draft, lang: str, kept: Sequence[Segment], new: NewDocuments | None) -> dict[str, Any]:
        """Writes the vectors of the `new` documents, and what depends on all of them. Returns the metadata to store."""
        segments = [SegmentVectors.of(segment) for segment in kept]
        ids = [segment.ids.take(np.flatnonzero(segment.is_live)) for segment in kept]
        if new:
            segments.append(self._write_segment(draft, lang, new))
            ids.append(new.ids)
        vectors, offsets = joined(segments)
        source = self._kept.vectors if self._kept else self._encoder()
        arrays: dict[str, Any] = {"probe": source.probe}
        arrays["passage_crowding"] = hubness_of(vectors, offsets, Strings.joined(ids).ranks())
        if len(vectors) > self._settings.dense.exact_passages:
            arrays["centroids"], arrays["cells"] = cluster(vectors)
        draft.arrays.add(nest(DENSE, arrays))
        prompted = self._kept.vectors.is_prompted if self._kept else True
        sizes = {"passages": len(vectors), "dimensions": vectors.shape[1]}
        return {DENSE: asdict(source.recipe) | sizes | {"prompted": prompted}}

    def _write_segment(self, draft: Draft, lang: str, new: NewDocuments) -> SegmentVectors:
        count = len(new.ids)
        sizes: list[Longs] = []
        starts: list[Ints] = []
        earlier = self._kept.index.find_all(new.ids) if self._kept else np.full(count, -1, np.int32)
        step = _BYTES_FOR_EACH_PLACE_IN_A_BATCH * self._settings.resources.batch_size

        def pieces() -> Iterator[Halves]:
            # Each text counts as one byte longer, so that empty ones fill a piece too.
            bounds = cuts_of(new.texts.offsets + np.arange(count + 1), step)
            for first, last in pairwise(bounds):
                texts = list(new.texts.range(first, last).read(0, last - first))
                embedded = self._embedded(texts, earlier[first:last], lang)
                sizes.append(np.diff(embedded.offsets))
                starts.append(embedded.starts)
                advance(last - first)
                yield embedded.vectors.astype(np.float16)

        with progress(f"Embedding {lang}", count) as advance:
            draft.arrays.add_in_pieces(f"{DENSE}.vectors", np.float16, pieces())
        layout = draft.arrays.layouts[f"{DENSE}.vectors"]
        offsets = offsets_of(np.concatenate(sizes))
        passage_count = int(offsets[-1])
        shape = passage_count, layout["shape"][0] // passage_count
        written = np.memmap(draft.path, np.float16, "r", layout["offset"], shape)
        lengths = np.fromiter(map(lengths_of, sums_of(written, offsets, range(count))), np.float32)
        draft.arrays.add(nest(DENSE, {"offsets": offsets, "starts": np.concatenate(starts), "lengths": lengths}))
        return SegmentVectors(written, offsets, np.ones(count, bool))

    def _embedded(self, texts: list[str], earlier: Ints, lang: str) -> Embedded:
        """Returns the vectors of the texts. `earlier` has each one's number in the old index, or -1 if it is new."""
        if not self._kept:
            return self._encoder().documents(texts, lang)
        index = self._kept.index
        vectors = self._kept.vectors
        is_same = np.array(
            [doc >= 0 and index.analysed_text(doc) == text for doc, text in zip(earlier, texts, strict=True)]
        )
        kept = vectors.take(earlier[is_same])
        new = np.flatnonzero(~is_same)
        vectors.release()
        if not len(new):
            return kept
        fresh = self._encoder().documents([texts[at] for at in new], lang)
        owners = np.concatenate([np.flatnonzero(is_same)[owners_of(kept.offsets)], new[owners_of(fresh.offsets)]])
        order = np.argsort(owners, kind="stable")
        return Embedded(
            np.concatenate([kept.vectors, fresh.vectors])[order],
            np.concatenate([kept.starts, fresh.starts])[order],
            offsets_of(np.bincount(owners)),
        )
