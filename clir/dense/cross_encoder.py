"""Scores a query and a passage by reading them together (Nogueira and Cho, 2019)."""

import math
from collections import defaultdict
from collections.abc import Iterator
from functools import lru_cache, partial

from clir.errors import ClirError
from clir.runtime.cache import BatchCache
from clir.runtime.pretrained import IN_TURN, count_tokens, has_bfloat16, library, shared_transformer, window_of
from clir.settings import ResourceSettings
from clir.storage.kept_results import KeptResults

QueryAndPassage = tuple[str, str]

_KEPT_IN_MEMORY = 100_000
# A pair is padded to a multiple of this, and no further, so that its score does not depend on its batch.
_STEP = 16
# In bfloat16, the rounding depends on the number of rows too. So each batch is filled up to about this size.
_TOKENS_AT_ONCE = 512


class CrossEncoder:
    """Gives and caches the scores of one model. Threads may share it, and then take turns."""

    def __init__(self, name: str, resources: ResourceSettings) -> None:
        self._name = name
        self._batch_size = resources.batch_size
        self._tokenizer, self._model = shared_transformer(name, "AutoModelForSequenceClassification", resources.device)
        if self._model.config.num_labels > 2:
            raise ClirError(f"{name} chooses among {self._model.config.num_labels} labels. Give a cross-encoder.")
        self.window = window_of(self._tokenizer, self._model)
        self.count_tokens = partial(count_tokens, self._tokenizer)
        self.scores = BatchCache(KeptResults(self._scores, resources.cache, name, "logit"), _KEPT_IN_MEMORY)

    def _scores(self, pairs: list[QueryAndPassage]) -> list[float]:
        """Returns the log odds that each passage is relevant to its query."""
        torch = library("torch", self._name)
        device = self._model.device
        scores = [math.nan] * len(pairs)
        queries = [query for query, _ in pairs]
        passages = [passage for _, passage in pairs]
        # bfloat16 is up to three times as fast, and moves a score by about 0.02.
        is_halved = device.type == "cpu" and has_bfloat16(self._name, device)
        with IN_TURN, torch.inference_mode(), torch.autocast(device.type, torch.bfloat16, is_halved):
            encoded = self._tokenizer(queries, passages, truncation=True, max_length=self.window)
            for length, batch in self._batches(encoded["input_ids"], is_halved):
                rows = {key: [values[at] for at in batch] for key, values in encoded.items()}
                inputs = self._tokenizer.pad(rows, "max_length", length, return_tensors="pt", verbose=False)
                logits = self._model(**inputs.to(device)).logits.float()
                for at, row in zip(batch, logits.tolist(), strict=True):
                    # A model has one logit, or else one for irrelevant and one for relevant.
                    scores[at] = row[-1] - sum(row[:-1])
        if not all(map(math.isfinite, scores)):
            raise ClirError(f"{self._name} gives scores that are not numbers. Check the model's files.")
        return scores

    def _batches(self, token_ids: list[list[int]], is_halved: bool) -> Iterator[tuple[int, list[int]]]:
        """Yields the length that each batch is padded to, and the places of its pairs."""
        by_length: dict[int, list[int]] = defaultdict(list)
        for at, tokens in enumerate(token_ids):
            length = min(math.ceil(len(tokens) / _STEP) * _STEP, self.window)
            by_length[length].append(at)
        for length, places in by_length.items():
            size = self._batch_size
            if is_halved:
                size = min(size, max(_TOKENS_AT_ONCE // length, 1))
            for start in range(0, len(places), size):
                batch = places[start : start + size]
                if is_halved:
                    batch += [batch[-1]] * (size - len(batch))
                yield length, batch


# Engines share a cross-encoder, and so its cached scores.
load_cross_encoder = lru_cache(2)(CrossEncoder)
