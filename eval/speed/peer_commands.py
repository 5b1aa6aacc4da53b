"""Runs a peer that has no command of its own: `python peer_commands.py PEER ARGUMENT...`.

It is started by its path, in a fresh process, and imports nothing of clir's or of this package.
"""

import json
import sys
from collections import defaultdict
from collections.abc import Callable
from pathlib import Path


def index_with_tantivy(documents: str, folder: str) -> None:
    """Indexes with English stemming, on two threads. Like clir, it stores the ids, the text and the positions."""
    import tantivy

    schema = tantivy.SchemaBuilder()
    schema.add_text_field("id", stored=True, tokenizer_name="raw")
    schema.add_text_field("text", stored=True, tokenizer_name="en_stem", index_option="position")
    Path(folder).mkdir()
    writer = tantivy.Index(schema.build(), path=folder).writer(heap_size=400_000_000, num_threads=2)
    with Path(documents).open(encoding="utf-8") as lines:
        for line in lines:
            writer.add_document(tantivy.Document(**json.loads(line)))
    writer.commit()
    writer.wait_merging_threads()


def train_with_fast_align(pairs: str, folder: str) -> None:
    """Trains for five iterations each way, without the preference for the diagonal, which is IBM Model 1."""
    import systran_align

    Path(folder).mkdir()
    systran_align.generate_alignment_probabilities(pairs, f"{folder}/forward", f"{folder}/backward", iterations=5)


def train_with_nltk(pairs: str) -> None:
    """Trains Model 4 in one direction, with five iterations of each model up to it, and one class for all words."""
    from nltk.translate import AlignedSent, IBMModel4

    bitext = []
    for line in Path(pairs).read_text("utf-8").splitlines():
        english, french = line.split(" ||| ")
        bitext.append(AlignedSent(english.split(), french.split()))
    IBMModel4(bitext, 5, defaultdict(int), defaultdict(int))


_PEERS: dict[str, Callable[..., None]] = {
    "tantivy": index_with_tantivy,
    "fast_align": train_with_fast_align,
    "nltk": train_with_nltk,
}

if __name__ == "__main__":
    _PEERS[sys.argv[1]](*sys.argv[2:])
