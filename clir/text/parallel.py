"""Feeds a stream of sentence pairs to a corpus builder for each side."""

import logging
from collections.abc import Iterable
from itertools import islice

from clir.progress import progress
from clir.text.corpus import CorpusBuilder
from clir.text.identification import look_swapped

log = logging.getLogger(__name__)

_BATCH = 20_000
_SAMPLE = 100


def add_pairs(
    pairs: Iterable[tuple[str, str]], builders: list[CorpusBuilder], langs: tuple[str, str], kind: str
) -> int:
    """Returns how many there were, and warns if their sides look swapped. `kind` names them to the user."""
    stream, count, swapped = iter(pairs), 0, False
    with progress(f"Reading {kind}") as advance:
        while batch := list(islice(stream, _BATCH)):
            for builder, texts in zip(builders, zip(*batch, strict=True), strict=True):
                builder.add(texts)
            swapped = swapped or look_swapped(batch[:: len(batch) // _SAMPLE + 1], langs)
            count += len(batch)
            advance(len(batch))
    if swapped:
        log.warning("some %s look like %s then %s. Give them in the order of --langs.", kind, *langs[::-1])
    return count
