"""Takes documents in as they are read, and checks their ids and their language."""

from array import array
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import compress, islice

import numpy as np

from clir.analysis.debris import warn_if_encoded_twice
from clir.analysis.identification import other_language
from clir.analysis.interning import Interner
from clir.analysis.strings import Strings
from clir.documents.document import InputDocument
from clir.errors import ClirError, abridged
from clir.formats.reading.faults import Faults
from clir.formats.reading.places import Place
from clir.runtime.arrays import Flags
from clir.runtime.logs import logger_of
from clir.runtime.progress import progress

log = logger_of(__name__)

# Of some documents, those whose ids the index has and must keep.
AreTaken = Callable[[Sequence[InputDocument]], Flags]
# The ids that a document may have if its own is taken.
OtherIds = Callable[[InputDocument], Iterable[str]]

_BATCH_CHARACTERS = 1 << 21
_BATCH_DOCUMENTS = 20_000
_BATCHES_BETWEEN_CHECKS = 7
_SAMPLE_DOCUMENTS = 20
_SAMPLE_CHARACTERS = 300


class Intake:
    """Of each document it keeps only the id and the place."""

    def __init__(self, lang: str, skip_bad: bool, prefix: str, other_ids: OtherIds) -> None:
        self._lang, self._prefix, self._other_ids = lang, prefix, other_ids
        self._faults = Faults(skip_bad)
        self._ids = Interner()
        self._origins: dict[tuple[str, str], int] = {}
        self._places = array("q")  # an origin and a number for each id
        self._has_warned = self._is_garbled = False
        self._last_checked = "", 0
        self._renamed: list[str] = []

    def take(
        self, documents: Iterable[InputDocument], are_taken: AreTaken = lambda batch: np.zeros(len(batch), bool)
    ) -> Iterator[list[InputDocument]]:
        with progress(f"Reading {self._lang} documents") as advance:
            for batch in batches_of(documents):
                if not self._has_warned and self._is_due(batch):
                    self._check_language(batch)
                for document in batch[:: len(batch) // _SAMPLE_DOCUMENTS + 1]:
                    self._is_garbled = self._is_garbled or warn_if_encoded_twice(document.text[:5000], document.place)
                if self._prefix:
                    batch = [document._replace(id=self._prefix + document.id) for document in batch]
                advance(len(batch))
                yield self._new_among(batch, are_taken)
        self._faults.report(f"{self._lang}, for repeating an id")
        if self._renamed:
            log.info("documents whose ids were taken, and which got longer ones: %s", abridged(self._renamed, 3))

    def _new_among(self, batch: list[InputDocument], are_taken: AreTaken) -> list[InputDocument]:
        """Returns the documents with ids that no other has. One whose id is taken tries its other ids in turn."""
        new, clashing = self._claim(batch, are_taken)
        waiting = [(document, iter(self._other_ids(document))) for document in clashing]
        while waiting:
            trials = []
            for document, others in waiting:
                if other := next(others, None):
                    trials.append((document._replace(id=other), document, others))
                else:
                    self._faults.reject(self._clash_of(document, are_taken))
            renamed, clashing = self._claim([trial for trial, _, _ in trials], are_taken)
            new += renamed
            self._renamed += (document.id for document in renamed)
            failed = set(map(id, clashing))
            waiting = [(document, others) for trial, document, others in trials if id(trial) in failed]
        return new

    def _claim(
        self, batch: list[InputDocument], are_taken: AreTaken
    ) -> tuple[list[InputDocument], list[InputDocument]]:
        """Returns the documents that got their ids, and those that did not."""
        is_taken = are_taken(batch)
        clashing = list(compress(batch, is_taken.tolist()))
        free = list(compress(batch, (~is_taken).tolist()))
        numbers = self._ids.add(Strings.of(document.id for document in free))
        places, origins, new = self._places, self._origins, []
        for document, number in zip(free, numbers.tolist(), strict=True):
            if 2 * number == len(places):
                place = document.place
                places.append(origins.setdefault((place.name, place.unit), len(origins)))
                places.append(place.number)
                new.append(document)
            else:
                clashing.append(document)
        return new, clashing

    def _clash_of(self, document: InputDocument, are_taken: AreTaken) -> ClirError:
        if are_taken([document])[0]:
            return document.place.error(f"the id {document.id} is already in the index. Give --update to replace it.")
        (number,) = self._ids.add(Strings.of([document.id])).tolist()
        name, unit = next(islice(self._origins, self._places[2 * number], None))
        first = Place(name, self._places[2 * number + 1], unit)
        return document.place.error(f"the id {document.id} is already in {first}. Give each document its own id.")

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
