"""Makes a corpus of each side of some sentence pairs, and finds the pairs that can be trained on."""

from collections.abc import Iterable
from concurrent.futures import ThreadPoolExecutor
from itertools import chain, islice

import numpy as np
from numpy.typing import NDArray

from clir.analysis.corpus import Corpus, CorpusBuilder
from clir.analysis.debris import warn_if_encoded_twice
from clir.analysis.identification import look_swapped
from clir.runtime.logs import logger_of
from clir.runtime.progress import progress

log = logger_of(__name__)

_BATCH = 10_000
_SAMPLE = 100
_MOST_COPIED = 0.5


def add_pairs(
    pairs: Iterable[tuple[str, str]], builders: list[CorpusBuilder], langs: tuple[str, str], kind: str
) -> int:
    """Adds each side to its builder, returns the number of pairs, and warns if they look wrong.

    `kind` names the pairs to the user.
    """
    stream = iter(pairs)
    count = 0
    copied = 0
    swapped = False
    garbled = False
    with progress(f"Reading {kind}") as advance, ThreadPoolExecutor(len(builders)) as pool:
        adding: Iterable[None] = ()
        while batch := list(islice(stream, _BATCH)):
            list(adding)  # waits for the batch before, which was analysed while this one was read
            adding = pool.map(CorpusBuilder.add, builders, zip(*batch, strict=True))
            sample = batch[:: len(batch) // _SAMPLE + 1]
            swapped = swapped or look_swapped(sample, langs)
            garbled = garbled or warn_if_encoded_twice(" ".join(chain.from_iterable(sample)), f"some {kind}")
            copied += sum(first == second for first, second in batch)
            count += len(batch)
            advance(len(batch))
        list(adding)
    if copied > _MOST_COPIED * count + 1:
        log.warning("%s of %s %s are the same on both sides. Check the files.", f"{copied:,}", f"{count:,}", kind)
    if swapped:
        log.warning("some %s look like %s then %s. Give them in the order of --langs.", kind, langs[1], langs[0])
    return count


def usable_pairs(first: Corpus, second: Corpus, max_length: int, tokens: str) -> NDArray[np.bool_]:
    """Flags the pairs that are neither blank nor too long, and warns of the others. `tokens` names what is counted.

    A pair costs the product of its lengths, and a very long one teaches little.
    """
    blank = np.minimum(first.lengths, second.lengths) == 0
    too_long = ~blank & (np.maximum(first.lengths, second.lengths) > max_length)
    for skipped, fault in (blank, "no words"), (too_long, f"over {max_length} {tokens} (lexicon.max_length)"):
        if skipped.any():
            log.warning("pairs skipped because a side has %s: %s", fault, f"{skipped.sum():,}")
    return np.asarray(~(blank | too_long))
