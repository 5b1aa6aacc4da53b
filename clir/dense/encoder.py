"""Turns texts into vectors of length one, with a model of sentence-transformers."""

import json
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from pathlib import Path
from threading import Lock
from typing import Any

import numpy as np

from clir.dense.passages import EmbeddedPassage, PassageSplitter
from clir.errors import ClirError
from clir.runtime.arrays import Ints, Longs, Singles, offsets_of
from clir.runtime.pretrained import device_for, half_precision, library, loading
from clir.settings import ResourceSettings

# An index stores this text's vector, to tell models apart. So the text must never change.
_PROBE = "In 1847 the river rose; der Fluss stieg, 河水上涨。"
_LONGEST_WINDOW = 8192
_SPARE_TOKENS = 4
_MOST_ACRONYMS = 2
# A batch holds so many single words in the place of one passage.
_WORDS_FOR_A_PASSAGE = 8
_DOCUMENT_PROMPTS = "document", "passage", "corpus"
# Tokenizers cannot be shared between threads, and torch uses every core by itself.
_ONE_AT_A_TIME = Lock()


@dataclass(frozen=True)
class EmbeddingRecipe:
    """Holds all that a vector depends on, besides its text. A prefix of None means the model's own."""

    model: str
    passage_tokens: int
    document_prefix: str | None
    query_prefix: str | None


@dataclass(frozen=True)
class Embedded:
    """Text `i` has the passages `offsets[i] : offsets[i + 1]`."""

    vectors: Singles
    starts: Ints  # of each passage, in its text
    offsets: Longs


class Encoder:
    def __init__(self, recipe: EmbeddingRecipe, resources: ResourceSettings) -> None:
        self.recipe = recipe
        self._batch_size = resources.batch_size
        self._model = _loaded(recipe.model, resources.device)
        window = int(min(self._model.max_seq_length or _LONGEST_WINDOW, _LONGEST_WINDOW))
        prompts = recipe.document_prefix, recipe.query_prefix, *self._model.prompts.values()
        room = window - _SPARE_TOKENS - max(self._count_tokens([prompt or "" for prompt in prompts]))
        if recipe.passage_tokens > room:
            raise ClirError(
                f"{recipe.model} reads passages of at most {room} tokens, and dense.passage_tokens is "
                f"{recipe.passage_tokens}. Lower it."
            )
        # The library takes the first of these prompts that the model has, and gives every model an empty `document`.
        model_prompts = [self._model.prompts[name] for name in _DOCUMENT_PROMPTS if name in self._model.prompts]
        self._document_prompt: str | None
        if recipe.document_prefix:
            self._document_prompt = f"{recipe.document_prefix} "
            self.differs_from_library = False
        else:
            self._document_prompt = next(filter(None, model_prompts), None)
            self.differs_from_library = any(model_prompts) and not model_prompts[0]
        self._for_documents = PassageSplitter(self._count_tokens, recipe.passage_tokens, room)
        self._for_queries = PassageSplitter(self._count_tokens, room, room)

    @cached_property
    def probe(self) -> Singles:
        """Returns the vector of a fixed text, which tells models apart whatever they are called."""
        return np.asarray(self._encoded(self._model.encode, [_PROBE], "")[0])

    def documents(self, texts: Sequence[str], lang: str) -> Embedded:
        passages = self._for_documents.split(list(map(without_shouting, texts)), lang)
        return self._embedded(passages, self._model.encode_document, self._document_prompt)

    def queries(self, texts: Sequence[str], lang: str) -> Singles:
        """Returns a vector for each query. One that the model cannot read at once has the mean of its passages."""
        passages = self._for_queries.split(list(map(without_shouting, texts)), lang)
        prefix = self.recipe.query_prefix
        prompt = f"{prefix} " if prefix else prefix
        parts = self._embedded(passages, self._model.encode_query, prompt)
        sums: Singles = np.add.reduceat(parts.vectors, parts.offsets[:-1])
        return sums / lengths_of(sums)[:, None]

    def words(self, words: Sequence[str]) -> Singles:
        """Returns a vector for each word.

        Words with the same number of tokens go together, since padding would be much of the work.
        """
        sizes = np.array(self._count_tokens(list(words)))
        vectors: dict[int, Singles] = {}
        with half_precision(self.recipe.model, self._model.device):
            for size in np.unique(sizes):
                places = np.flatnonzero(sizes == size).tolist()
                texts = [words[at] for at in places]
                encoded = self._encoded(self._model.encode_query, texts, None, _WORDS_FOR_A_PASSAGE)
                vectors.update(zip(places, encoded, strict=True))
        return np.stack([vectors[at] for at in range(len(words))])

    def _embedded(self, passages: list[list[EmbeddedPassage]], encode: Any, prompt: str | None) -> Embedded:
        all_passages = [passage for of_text in passages for passage in of_text]
        vectors = self._encoded(encode, [passage.text for passage in all_passages], prompt)
        starts = np.array([passage.start for passage in all_passages], np.int32)
        return Embedded(vectors, starts, offsets_of(list(map(len, passages))))

    def _encoded(self, encode: Any, texts: list[str], prompt: str | None, batch_factor: int = 1) -> Singles:
        with _ONE_AT_A_TIME:
            encoded = encode(texts, prompt=prompt, batch_size=batch_factor * self._batch_size, show_progress_bar=False)
        vectors = np.asarray(encoded, np.float32)
        if not np.isfinite(vectors).all():
            raise ClirError(f"{self.recipe.model} gives vectors that are not numbers. Check the model's files.")
        return vectors / lengths_of(vectors)[:, None]

    def _count_tokens(self, texts: list[str]) -> list[int]:
        tokenizer = self._model.tokenizer
        with _ONE_AT_A_TIME:
            # Static embeddings have a bare tokenizer.
            if not callable(tokenizer):
                return list(map(len, tokenizer.encode_batch(texts, add_special_tokens=False)))
            return list(map(len, tokenizer(texts, add_special_tokens=False, verbose=False)["input_ids"]))


def without_shouting(text: str) -> str:
    """Returns a text in lower case if it is all in capitals, which a cased model cannot read.

    Older topics and documents are written so. Acronyms stay as they are.
    """
    if not text.isupper() or len(text.split()) <= _MOST_ACRONYMS:
        return text
    capitals = sum(map(str.isupper, text))
    return text.lower() if 2 * capitals > len(text) else text


def lengths_of(vectors: Singles) -> Singles:
    """Returns the length of each vector, but never zero, so that it can be divided by."""
    return np.asarray(np.maximum(np.linalg.norm(vectors, axis=-1), np.float32(1e-12)))


@lru_cache(2)
def _loaded(name: str, device: str | None) -> Any:
    models = library("sentence_transformers", name)
    where = str(device_for(device, name))
    with loading(name):
        _refuse_own_code(name)
        return models.SentenceTransformer(name, device=where, trust_remote_code=False)


def _refuse_own_code(name: str) -> None:
    """Refuses a folder whose model brings code of its own, which the library ran before version 6."""
    listing = Path(name, "modules.json")
    if listing.is_file():
        for module in json.loads(listing.read_bytes()):
            if not module["type"].startswith("sentence_transformers."):
                raise ClirError(
                    f"{listing} names the class {module['type']}, and clir runs no code that comes with a model. "
                    "Give a model that is made of the modules of sentence-transformers."
                )
