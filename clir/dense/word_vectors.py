"""The vectors of single words. They are kept on disk, so no word is embedded twice and a stopped run goes on."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from clir.dense.encoder import EmbeddingRecipe, Encoder, lengths_of
from clir.formats.reading.sources import cache_folder
from clir.runtime.arrays import Singles
from clir.runtime.model_names import located
from clir.runtime.progress import progress
from clir.settings import ResourceSettings
from clir.storage.kept_results import KeptResults

# The most work that a stopped run loses.
_WORDS_AT_ONCE = 2048
_WORD_TOKENS = 16


class WordVectors:
    """Gives the vectors of words, and loads the model only if some word is new."""

    def __init__(self, model: str, resources: ResourceSettings) -> None:
        self._recipe = EmbeddingRecipe(located(model), _WORD_TOKENS, None, None)
        self._resources = resources
        self._kept = KeptResults(self._embed, resources.cache or str(cache_folder()), self._recipe.model, "words")

    def __call__(self, words: Sequence[str], lang: str) -> Singles:
        """Returns a vector of length one for each word."""
        rows: list[bytes] = []
        with progress(f"Embedding {lang} words", len(words)) as advance:
            for start in range(0, len(words), _WORDS_AT_ONCE):
                block = list(words[start : start + _WORDS_AT_ONCE])
                rows += self._kept(block)
                advance(len(block))
        vectors = np.frombuffer(b"".join(rows), np.int8).reshape(len(words), -1).astype(np.float32)
        vectors /= lengths_of(vectors)[:, None]
        return vectors

    @cached_property
    def _encoder(self) -> Encoder:
        return Encoder(self._recipe, self._resources)

    def _embed(self, words: list[str]) -> list[bytes]:
        """Returns each word's vector with a byte for each dimension. Only the direction counts, so no scale is kept."""
        vectors = self._encoder.words(words)
        largest = np.maximum(np.abs(vectors).max(axis=1, keepdims=True), 1e-12)
        return [row.tobytes() for row in np.rint(127 * vectors / largest).astype(np.int8)]
