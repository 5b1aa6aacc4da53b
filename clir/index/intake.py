"""Takes documents in as they are read, and checks their ids and their language."""

from array import array
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import islice

import numpy as np

from clir.analysis.debris import warn_if_encoded_twice
from clir.analysis.identification import other_language
from clir.analysis.interning import Interner
from clir.analysis.strings import Strings
from clir.errors import abridged
from clir.formats.documents import InputDocument
from clir.formats.reading.faults import Faults
from clir.formats.reading.places import Place
from clir.runtime.arrays import Flags
from clir.runtime.logs import logger_of
from clir.runtime.progress import progress

log = logger_of(__name__)

# Of some documents, those whose ids the index has and must keep.
AreTaken = Callable[[Sequence[InputDocument]], Flags]

_BATCH_CHARACTERS = 1 << 21
_BATCH_DOCUMENTS = 20_000
_BATCHES_BETWEEN_CHECKS = 7
_SAMPLE_DOCUMENTS = 20
_SAMPLE_CHARACTERS = 300


class Intake:
    """Of each document it keeps only the id and the place."""

    def __init__(self, lang: str, skip_bad: bool, prefix: str, other_id: Callable[[InputDocument], str | None]) -> None:
        """`other_id` may give one for a document whose own is taken."""
        self._lang, self._prefix, self._other_id = lang, prefix, other_id
        self._faults = Faults(skip_bad)
        self._ids = Interner()
        self._origins: dict[tuple[str, str], int] = {}
        self._places = array("q")  # an origin and a number for each id
        self._has_warned = self._is_garbled = False
        self._last_checked = "", 0
        self._renamed: list[str] = []
        self.files: set[str] = set()  # the keys of those that documents came from

    def take(
        self, documents: Iterable[InputDocument], are_taken: AreTaken = lambda batch: np.zeros(len(batch), bool)
    ) -> Iterator[list[InputDocument]]:
        with progress(f"Reading {self._lang} documents") as advance:
            for batch in batches_of(documents):
                if not self._has_warned and self._is_due(batch):
                    self._check_language(batch)
                for document in batch[:: len(batch) // _SAMPLE_DOCUMENTS + 1]:
                    self._is_garbled = self._is_garbled or warn_if_encoded_twice(document.text[:5000], document.place)
                self.files.update(filter(None, {document.file for document in batch}))
                if self._prefix:
                    batch = [document._replace(id=self._prefix + document.id) for document in batch]
                advance(len(batch))
                yield self._new_among(batch, are_taken)
        self._faults.report(f"{self._lang}, for repeating an id")
        if self._renamed:
            log.info("documents whose ids were taken, and which got longer ones: %s", abridged(self._renamed, 3))

    def _new_among(
        self, batch: list[InputDocument], are_taken: AreTaken, may_rename: bool = True
    ) -> list[InputDocument]:
        numbers = self._ids.add(Strings.of(document.id for document in batch))
        places, origins, new, renamed = self._places, self._origins, [], []
        for document, number, is_taken in zip(batch, numbers.tolist(), are_taken(batch).tolist(), strict=True):
            place = document.place
            if is_first := 2 * number == len(places):
                places.append(origins.setdefault((place.name, place.unit), len(origins)))
                places.append(place.number)
            if is_first and not is_taken:
                new.append(document)
            elif (other := self._other_id(document)) and may_rename:
                renamed.append(document._replace(id=other))
            elif is_taken:
                self._faults.reject(
                    place.error(f"the id {document.id} is already in the index. Give --update to replace it.")
                )
            else:
                name, unit = next(islice(origins, places[2 * number], None))
                first = Place(name, places[2 * number + 1], unit)
                error = place.error(f"the id {document.id} is already in {first}. Give each document its own id.")
                log.warning("skipping %s", error) if other else self._faults.reject(error)
        self._renamed += (document.id for document in renamed)
        return new + self._new_among(renamed, are_taken, False) if renamed else new

    def _is_due(self, batch: list[InputDocument]) -> bool:
        """The language is judged at the start of each file, and then now and again."""
        name, unchecked = self._last_checked
        is_due = name != batch[0].place.name or unchecked == _BATCHES_BETWEEN_CHECKS
        self._last_checked = batch[0].place.name, 0 if is_due else unchecked + 1
        return is_due

    def _check_language(self, batch: list[InputDocument]) -> None:
        sample = batch[:: len(batch) // _SAMPLE_DOCUMENTS + 1]
        text = " ".join(document.text[: _SAMPLE_CHARACTERS * _SAMPLE_DOCUMENTS // len(sample)] for document in sample)
        if other := other_language(text, self._lang):
            self._has_warned = True
            log.warning(
                "the documents from %s on seem to be in %s, not in %s. Check --lang.", batch[0].place, other, self._lang
            )


def batches_of(documents: Iterable[InputDocument]) -> Iterator[list[InputDocument]]:
    """A large file begins a batch, so that its language is judged apart."""
    batch: list[InputDocument] = []
    size = 0
    for document in documents:
        is_full = size > _BATCH_CHARACTERS or len(batch) == _BATCH_DOCUMENTS
        if is_full or (
            batch and batch[-1].place.number > _SAMPLE_DOCUMENTS and document.place.name != batch[-1].place.name
        ):
            yield batch
            batch, size = [], 0
        batch.append(document)
        size += len(document.text)
    if batch:
        yield batch
