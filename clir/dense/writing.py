"""Adds vectors to a language that is being written. A document whose text is unchanged keeps those that it had."""

from collections.abc import Callable, Iterator
from dataclasses import asdict, dataclass
from functools import cache, partial
from itertools import pairwise
from typing import Any

import numpy as np

from clir.analysis.interning import Interner
from clir.analysis.strings import Strings
from clir.dense.choosing import check_settings, encoder_for, new_encoder
from clir.dense.encoder import Embedded, Encoder, lengths_of
from clir.dense.hubness import hubness_of
from clir.dense.ivf import cluster
from clir.dense.vectors import DENSE, Halves, StoredVectors, sums_of
from clir.index.language_index import LanguageIndex
from clir.runtime.arrays import Ints, Longs, cuts_of, offsets_of, owners_of
from clir.runtime.progress import progress
from clir.settings import Settings
from clir.storage.arrays import nest, read_range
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
        """None if there are no vectors. The model is loaded only if some text is new, so deleting needs none."""
        if not (old and (vectors := StoredVectors.of(old.part))):
            return None
        check_settings(settings.dense, vectors)
        return cls(cache(partial(encoder_for, settings, [vectors])), _Kept(old, vectors), settings)

    @classmethod
    def afresh(cls, store: Store, settings: Settings) -> "VectorWriter":
        """The model is loaded at once, so that a failure comes before any other work."""
        encoder = new_encoder(settings, store.sound_parts())
        return cls(lambda: encoder, None, settings)

    def write(self, draft: Draft, lang: str, ids: Strings, id_ranks: Ints, text_offsets: Longs) -> dict[str, Any]:
        """The draft has the texts already. Returns the metadata to store."""
        earlier, sizes, starts = self._earlier_numbers(ids), list[Longs](), list[Ints]()
        step = _BYTES_FOR_EACH_PLACE_IN_A_BATCH * self._settings.resources.batch_size

        def pieces() -> Iterator[Halves]:
            for first, last in pairwise(cuts_of(text_offsets + np.arange(len(text_offsets)), step)):
                bounds = text_offsets[first : last + 1]
                data = read_range(draft.path, draft.arrays.layouts["texts.data"], int(bounds[0]), int(bounds[-1]))
                embedded = self._embedded(list(Strings(data, bounds - bounds[0])), earlier[first:last], lang)
                sizes.append(np.diff(embedded.offsets))
                starts.append(embedded.starts)
                advance(last - first)
                yield embedded.vectors.astype(np.float16)

        with progress(f"Embedding {lang}", len(ids)) as advance:
            draft.arrays.add_in_pieces(f"{DENSE}.vectors", np.float16, pieces())
        source, offsets = self._kept.vectors if self._kept else self._encoder(), offsets_of(np.concatenate(sizes))
        shape = int(offsets[-1]), len(source.probe)
        written = np.memmap(draft.path, np.float16, "r", draft.arrays.layouts[f"{DENSE}.vectors"]["offset"], shape)
        arrays: dict[str, Any] = {"offsets": offsets, "starts": np.concatenate(starts), "probe": source.probe}
        arrays["lengths"] = np.fromiter(map(lengths_of, sums_of(written, offsets, range(len(ids)))), np.float32)
        arrays["passage_crowding"] = hubness_of(written, offsets, id_ranks)
        if shape[0] > self._settings.dense.exact_passages:
            arrays["centroids"], arrays["cells"] = cluster(written)
        draft.arrays.add(nest(DENSE, arrays))
        prompted = self._kept.vectors.is_prompted if self._kept else True
        return {DENSE: asdict(source.recipe) | {"passages": shape[0], "dimensions": shape[1], "prompted": prompted}}

    def _earlier_numbers(self, ids: Strings) -> Ints:
        """Of each document among those kept, or -1."""
        seen = Interner()
        count = len(seen.add(self._kept.index.ids)) if self._kept else 0
        numbers = seen.add(ids)
        return np.where(numbers < count, numbers, -1)

    def _embedded(self, texts: list[str], earlier: Ints, lang: str) -> Embedded:
        if not self._kept:
            return self._encoder().documents(texts, lang)
        index, vectors = self._kept.index, self._kept.vectors
        same = np.array([doc >= 0 and index.text(doc) == text for doc, text in zip(earlier, texts, strict=True)])
        kept, new = vectors.take(earlier[same]), np.flatnonzero(~same)
        vectors.release()
        if not len(new):
            return kept
        made = self._encoder().documents([texts[at] for at in new], lang)
        owners = np.concatenate([np.flatnonzero(same)[owners_of(kept.offsets)], new[owners_of(made.offsets)]])
        order = np.argsort(owners, kind="stable")
        return Embedded(
            np.concatenate([kept.vectors, made.vectors])[order],
            np.concatenate([kept.starts, made.starts])[order],
            offsets_of(np.bincount(owners)),
        )
