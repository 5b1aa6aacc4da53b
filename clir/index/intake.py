"""Takes documents in as they are read, and checks their ids and their language."""

from array import array
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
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
from clir.index.batch import DocumentBatch, Documents, batches_of
from clir.runtime.arrays import Flags
from clir.runtime.logs import logger_of
from clir.runtime.progress import progress

log = logger_of(__name__)

# Flags those of some documents whose ids the index has and must keep.
AreTaken = Callable[[DocumentBatch], Flags]
# The ids that a document may have if its own is taken.
OtherIds = Callable[[InputDocument], Iterable[str]]

_BATCHES_BETWEEN_CHECKS = 7
_SAMPLE_DOCUMENTS = 20
_SAMPLE_CHARACTERS = 300


class Intake:
    """Checks one language's documents, and keeps only the id and the place of each.

    `lang_is_given` says that a user, who may err, named the language.
    """

    def __init__(self, lang: str, lang_is_given: bool, skip_bad: bool, prefix: str, other_ids: OtherIds) -> None:
        self._lang = lang
        self._prefix = prefix
        self._other_ids = other_ids
        self._faults = Faults(skip_bad)
        self._ids = Interner()
        self._origins: dict[tuple[str, str], int] = {}
        self._places = array("q")  # an origin and a number for each id
        self._doubts_language = lang_is_given
        self._is_garbled = False
        self._last_file = ""
        self._unchecked_batches = 0
        self._renamed: list[str] = []

    def take(
        self, documents: Documents, are_taken: AreTaken = lambda batch: np.zeros(len(batch), bool)
    ) -> Iterator[DocumentBatch]:
        """Yields the documents in batches, with ids that no other document has."""
        with progress(f"Reading {self._lang} documents") as advance:
            for batch in batches_of(documents):
                self._check_text(batch)
                if self._prefix:
                    batch = replace(batch, ids=Strings.of(self._prefix + doc_id for doc_id in batch.ids))
                advance(len(batch))
                is_claimed = self._claim(batch, are_taken)
                if is_claimed.all():
                    yield batch
                    continue
                yield from batches_of(compress(batch, is_claimed.tolist()))
                clashing = compress(batch, (~is_claimed).tolist())
                yield from batches_of(self._with_other_ids(clashing, are_taken))
        self._faults.report(f"{self._lang}, for repeating an id")
        if self._renamed:
            log.info("documents whose ids were taken, and which got longer ones: %s", abridged(self._renamed, 3))

    def _claim(self, batch: DocumentBatch, are_taken: AreTaken) -> Flags:
        """Flags the documents that get their ids, since no other has them."""
        free = np.flatnonzero(~are_taken(batch))
        known_count = len(self._ids)
        numbers = self._ids.add(batch.ids.take(free))
        distinct, firsts = np.unique(numbers, return_index=True)
        claimed = free[firsts[distinct >= known_count]]

        origins = []
        for origin in batch.origins:
            origins.append(self._origins.setdefault((origin.name, origin.unit), len(self._origins)))
        places = np.column_stack([np.array(origins)[batch.origin_numbers], batch.record_numbers])
        self._places.frombytes(places[claimed].tobytes())
        is_claimed = np.zeros(len(batch), bool)
        is_claimed[claimed] = True
        return is_claimed

    def _with_other_ids(self, clashing: Iterable[InputDocument], are_taken: AreTaken) -> Iterator[InputDocument]:
        """Has each document try its other ids in turn."""
        waiting = [(document, iter(self._other_ids(document))) for document in clashing]
        while waiting:
            trying = []
            trials = []
            for document, other_ids in waiting:
                other_id = next(other_ids, None)
                if other_id:
                    trying.append((document, other_ids))
                    trials.append(document._replace(id=other_id))
                elif document.part is None:
                    # A mere part can be done without, since its document is found in another language.
                    self._faults.reject(self._clash_of(document, are_taken))
            if not trials:
                return
            is_claimed = self._claim(DocumentBatch.of(trials), are_taken)
            for document in compress(trials, is_claimed.tolist()):
                self._renamed.append(document.id)
                yield document
            waiting = list(compress(trying, (~is_claimed).tolist()))

    def _clash_of(self, document: InputDocument, are_taken: AreTaken) -> ClirError:
        if are_taken(DocumentBatch.of([document]))[0]:
            return document.place.error(f"the id {document.id} is already in the index. Give --update to replace it.")
        (number,) = self._ids.add(Strings.of([document.id])).tolist()
        origin_number = self._places[2 * number]
        record_number = self._places[2 * number + 1]
        name, unit = next(islice(self._origins, origin_number, None))
        first = Place(name, record_number, unit)
        return document.place.error(f"the id {document.id} is already in {first}. Give each document its own id.")

    def _check_text(self, batch: DocumentBatch) -> None:
        """Warns, once for each fault, if a sample seems to be in another language or to be encoded twice."""
        step = len(batch) // _SAMPLE_DOCUMENTS + 1
        sample = [batch[number] for number in range(0, len(batch), step)]
        if self._doubts_language and self._is_due(sample[0].place):
            length = _SAMPLE_CHARACTERS * _SAMPLE_DOCUMENTS // len(sample)
            other = other_language(" ".join(document.text[:length] for document in sample), self._lang)
            if other:
                self._doubts_language = False
                message = "the documents from %s on seem to be in %s, not in %s. Check --lang."
                log.warning(message, sample[0].place, other, self._lang)
        for document in sample:
            self._is_garbled = self._is_garbled or warn_if_encoded_twice(document.text[:5000], document.place)

    def _is_due(self, place: Place) -> bool:
        """Tells whether to judge the language, which is done at the start of each file and then now and again."""
        is_due = self._last_file != place.name or self._unchecked_batches == _BATCHES_BETWEEN_CHECKS
        self._last_file = place.name
        self._unchecked_batches = 0 if is_due else self._unchecked_batches + 1
        return is_due
