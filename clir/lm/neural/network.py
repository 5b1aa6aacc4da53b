"""A transformer with its tokenizer: the pieces of words, and their probabilities."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import nullcontext
from threading import Lock
from typing import Any, NamedTuple

import numpy as np

from clir.lm.contexts import ContextWords
from clir.runtime.arrays import Floats
from clir.runtime.pretrained import library, window_of
from clir.runtime.progress import progress

Pieces = tuple[int, ...]

# Batches are filled by pieces, so that long inputs take no more memory than short ones.
_PIECES_FOR_EACH_PLACE_IN_A_BATCH = 16


class Question(NamedTuple):
    """Asks how likely `piece` is by the network's output at `place`, when `pieces` is its input."""

    pieces: Pieces
    place: int
    piece: int


class Network:
    """Runs a transformer. Threads may share it, and then take turns."""

    def __init__(self, name: str, model: Any, tokenizer: Any, batch_size: int, shows_progress: bool) -> None:
        self.name = name
        self.tokenizer = tokenizer
        self.window = window_of(tokenizer, model)
        self._model = model
        self._batch_pieces = batch_size * _PIECES_FOR_EACH_PLACE_IN_A_BATCH
        self._shows_progress = shows_progress
        self._lock = Lock()

    def spell(self, words: ContextWords, after_space: bool = True) -> list[Pieces | None]:
        """Returns the pieces of each word, or None if the tokenizer cannot spell it."""

        def spelt() -> list[Pieces | None]:
            # Tokenizers differ in what they do with a space at the start, but not with one after a word.
            lead = "a " if after_space else ""
            texts = [lead.strip(), *(lead + word for word in words.terms)]
            with self._lock:
                encoded = self.tokenizer(texts, add_special_tokens=False, split_special_tokens=True, verbose=False)
            lead_ids, *word_ids = encoded["input_ids"]
            spellings = (tuple(ids[len(lead_ids) :]) for ids in word_ids)
            unknown = self.tokenizer.unk_token_id
            return [pieces if pieces and unknown not in pieces else None for pieces in spellings]

        return words.derived((self, after_space), spelt)

    def log10(self, questions: Sequence[Question]) -> Floats:
        """Returns the log probability that answers each question. Each distinct input goes through the network once."""
        askers = defaultdict[Pieces, list[int]](list)
        logs = np.empty(len(questions))
        for number, question in enumerate(questions):
            askers[question.pieces].append(number)
        bar = progress("Scoring", len(askers)) if self._shows_progress else nullcontext(lambda amount: None)
        with bar as advance:
            for batch in self._batches(sorted(askers, key=len)):
                asked = [(row, number) for row, pieces in enumerate(batch) for number in askers[pieces]]
                spots = [(row, questions[number].place) for row, number in asked]
                numbers = [number for _, number in asked]
                logs[numbers] = self._answers(batch, spots, [questions[number].piece for number in numbers])
                advance(len(batch))
        return logs / math.log(10)

    def _batches(self, inputs: list[Pieces]) -> Iterator[list[Pieces]]:
        """Yields batches of inputs that have one length, so that nothing is padded. They must be sorted by length."""
        batch: list[Pieces] = []
        for pieces in inputs:
            if batch and (len(pieces) > len(batch[0]) or len(batch) * len(pieces) >= self._batch_pieces):
                yield batch
                batch = []
            batch.append(pieces)
        if batch:
            yield batch

    def _answers(self, batch: list[Pieces], spots: list[tuple[int, int]], pieces: list[int]) -> list[float]:
        """Returns the natural log probability of each piece at its spot, which is a row of the batch and a place."""
        torch = library("torch", self.name)
        distinct = {spot: at for at, spot in enumerate(dict.fromkeys(spots))}
        rows = [row for row, _ in distinct]
        places = [place for _, place in distinct]
        was_narrowed = False

        def only_at_spots(layer: object, layer_inputs: tuple[Any, ...]) -> Any:
            # The last layer is as wide as the vocabulary, and may cost as much as all the others.
            nonlocal was_narrowed
            was_narrowed = True
            return layer_inputs[0][rows, places][None]

        last_layer = self._model.get_output_embeddings()
        inputs = torch.tensor(batch, device=self._model.device)
        with self._lock, torch.inference_mode(), last_layer.register_forward_pre_hook(only_at_spots):
            logits = self._model(input_ids=inputs, attention_mask=torch.ones_like(inputs)).logits
            spot_logits = logits[0] if was_narrowed else logits[rows, places]
            logs = spot_logits.log_softmax(-1)
            spot_numbers = [distinct[spot] for spot in spots]
            return list(logs[spot_numbers, pieces].tolist())
