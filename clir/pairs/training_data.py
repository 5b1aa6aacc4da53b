"""What a pair is trained on, and the copy of it that the pair keeps so that more can be added."""

import io
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import islice, pairwise
from pathlib import Path
from typing import IO, Any

import numpy as np
from numpy.typing import NDArray

from clir.analysis.strings import Strings
from clir.formats.bitext.sides import Pair
from clir.formats.tables.reading import WordTable
from clir.storage.arrays import Arrays, ArrayWriter, nest, unnest
from clir.storage.compression import zstd
from clir.storage.store import Part

# The prefix of the copy's arrays.
KEPT = "data"
_GOLDEN_RATIO = (5**0.5 - 1) / 2
_PAIRS_IN_BLOCK = 20_000
_LEVEL = 1


class PackedPairs:
    """Holds pairs of texts, compressed in blocks. They can be read any number of times."""

    def __init__(self, file: IO[bytes] | None = None, offsets: Iterable[int] = (0,)) -> None:
        self._file = file or io.BytesIO()
        self._offsets = list(offsets)

    @classmethod
    def of(cls, pairs: Iterable[Pair]) -> "PackedPairs":
        packed = cls()
        for _ in packed.recording(pairs):
            pass
        return packed

    @classmethod
    def load(cls, arrays: Arrays) -> "PackedPairs":
        return cls(io.BytesIO(arrays["blocks"].data), arrays["offsets"].tolist())

    def store(self, name: str, out: ArrayWriter) -> None:
        out.add_in_pieces(f"{name}.blocks", np.uint8, (np.frombuffer(block, np.uint8) for block in self._blocks()))
        out.add({f"{name}.offsets": np.array(self._offsets, np.int64)})

    def recording(self, pairs: Iterable[Pair]) -> Iterator[Pair]:
        """Yields the pairs, and adds them to its own as they pass."""
        stream = iter(pairs)
        while block := list(islice(stream, _PAIRS_IN_BLOCK)):
            text = "\0".join([side.replace("\0", " ") for pair in block for side in pair])
            end = self._offsets[-1]
            self._file.seek(end)
            size = self._file.write(zstd.compress(text.encode(errors="replace"), _LEVEL))
            self._offsets.append(end + size)
            yield from block

    def __bool__(self) -> bool:
        return len(self._offsets) > 1

    def __iter__(self) -> Iterator[Pair]:
        for block in self._blocks():
            sides = zstd.decompress(block).decode().split("\0")
            yield from zip(sides[::2], sides[1::2], strict=True)

    def _blocks(self) -> Iterator[bytes]:
        for start, stop in pairwise(self._offsets):
            self._file.seek(start)
            yield self._file.read(stop - start)


@dataclass(frozen=True)
class TrainingData:
    """Dictionary entries train the tables as further pairs, but are no text for a language model."""

    sentences: Iterable[Pair] = ()
    entries: Iterable[Pair] = ()
    tables: Iterable[WordTable] = ()
    induced: WordTable | None = None  # with weights that are probabilities only once a side is normalised
    # Each row has the digests of two documents that translate each other.
    translations: NDArray[np.uint64] = field(default_factory=lambda: np.empty((0, 2), np.uint64))
    files: Sequence[Path] = ()  # the user's own, on disk, that it is read from

    @classmethod
    def kept_in(cls, part: Part, langs: tuple[str, str]) -> "TrainingData | None":
        """Returns the pair's copy of its data, in the order of `langs`, or None if it has none, as when packed."""
        if f"{KEPT}.sentences.blocks" not in part.arrays:
            return None
        arrays = unnest(KEPT, part.arrays)
        about = part.metadata[KEPT]
        induced = unnest("induced", arrays)
        data = cls(
            PackedPairs.load(unnest("sentences", arrays)),
            PackedPairs.load(unnest("entries", arrays)),
            [_loaded_table(unnest(f"tables.{number}", arrays)) for number in range(about["tables"])],
            _loaded_table(induced) if induced else None,
            _translations_in(part, tuple(about["langs"])),
        )
        return data if about["langs"] == list(langs) else data.mirrored()

    def mirrored(self) -> "TrainingData":
        sentences = PackedPairs.of((second, first) for first, second in self.sentences)
        entries = PackedPairs.of((second, first) for first, second in self.entries)
        tables = [table.mirrored() for table in self.tables]
        induced = self.induced.mirrored() if self.induced else None
        return TrainingData(sentences, entries, tables, induced, self.translations[:, ::-1])

    def sampled(self, share: float) -> "TrainingData":
        """Returns a share of the sentences and of the entries, spread evenly over them.

        A smaller share is part of a larger one, as a learning curve needs.
        """
        if share == 1:
            return self
        return replace(self, sentences=_sampled(self.sentences, share), entries=_sampled(self.entries, share))

    def is_part_of(self, other: "TrainingData") -> bool:
        """Tells whether `other` has all of this data, in any order."""
        return (
            _are_among(self.sentences, other.sentences)
            and _are_among(self.entries, other.entries)
            and all(_is_among(table, other.tables) for table in self.tables)
            and not self.induced
        )

    def extended(self, new: "TrainingData") -> "TrainingData":
        """Returns this data with whatever of `new` it lacks. A new induced table takes the place of the old."""
        tables = list(self.tables)
        return TrainingData(
            _extended(self.sentences, new.sentences),
            _extended(self.entries, new.entries),
            tables + [table for table in new.tables if not _is_among(table, tables)],
            new.induced or self.induced,
            np.unique(np.concatenate([self.translations, new.translations]), axis=0),
        )


class Recorder:
    """Passes training data on as its `data`, and can store whatever has been read of that."""

    def __init__(self, data: TrainingData, langs: tuple[str, str], spool: IO[bytes]) -> None:
        self._langs = langs
        self.sentences = PackedPairs(spool)
        self.entries = PackedPairs()
        self.tables = list(data.tables)
        self.data = replace(
            data,
            sentences=self.sentences.recording(data.sentences),
            entries=self.entries.recording(data.entries),
            tables=self.tables,
        )

    def metadata(self) -> dict[str, object]:
        return {KEPT: {"langs": list(self._langs), "tables": len(self.tables)}}

    def store(self, out: ArrayWriter) -> None:
        self.sentences.store(f"{KEPT}.sentences", out)
        self.entries.store(f"{KEPT}.entries", out)
        arrays: dict[str, NDArray[Any]] = {}
        for number, table in enumerate(self.tables):
            arrays |= nest(f"{KEPT}.tables.{number}", _table_arrays(table))
        if self.data.induced:
            arrays |= nest(f"{KEPT}.induced", _table_arrays(self.data.induced))
        if len(self.data.translations):
            for side, lang in enumerate(self._langs):
                arrays[f"{lang}.documents"] = self.data.translations[:, side]
        out.add(arrays)


def _translations_in(part: Part, langs: tuple[str, ...]) -> NDArray[np.uint64]:
    """Reads the digests that `TrainingData.translations` holds, with a column for each language."""
    return np.column_stack([part.arrays.get(f"{lang}.documents", np.empty(0, np.uint64)) for lang in langs])


def _sampled(pairs: Iterable[Pair], share: float) -> Iterator[Pair]:
    return (pair for number, pair in enumerate(pairs) if number * _GOLDEN_RATIO % 1 < share)


def _extended(old: Iterable[Pair], new: Iterable[Pair]) -> Iterator[Pair]:
    held: set[int] = set()
    for pair in old:
        held.add(hash(pair))
        yield pair
    yield from (pair for pair in new if hash(pair) not in held)


def _are_among(pairs: Iterable[Pair], others: Iterable[Pair]) -> bool:
    hashes = np.fromiter(map(hash, pairs), np.int64)
    other_hashes = np.fromiter(map(hash, others), np.int64)
    return bool(np.isin(hashes, other_hashes).all())


def _table_arrays(table: WordTable) -> Arrays:
    known = table.counts or {}
    counts = [known.get(word, -1) for word in table.words[table.given]]
    return {
        **nest("words.0", Strings.of(table.words[0]).arrays()),
        **nest("words.1", Strings.of(table.words[1]).arrays()),
        "columns": np.stack(table.columns),
        "probabilities": table.probabilities,
        "given": np.array([table.given]),
        "counts": np.array(counts, np.int64),
    }


def _loaded_table(arrays: Arrays) -> WordTable:
    words = list(Strings(**unnest("words.0", arrays))), list(Strings(**unnest("words.1", arrays)))
    given = int(arrays["given"][0])
    columns = arrays["columns"]
    counts = zip(words[given], arrays["counts"].tolist(), strict=True)
    known = {word: count for word, count in counts if count >= 0}
    return WordTable(words, (columns[0], columns[1]), arrays["probabilities"], given, known or None)


def _is_among(table: WordTable, others: Iterable[WordTable]) -> bool:
    return any(_are_equal(table, other) for other in others)


def _are_equal(table: WordTable, other: WordTable) -> bool:
    return all(map(np.array_equal, _table_arrays(table).values(), _table_arrays(other).values()))
