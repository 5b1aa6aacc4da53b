"""Takes documents in as they are read: checks their ids and language, and hands their text on to be stored."""

from array import array
from collections.abc import Iterable, Iterator
from itertools import islice

import numpy as np

from clir.analysis.debris import markup_in, warn_if_encoded_twice
from clir.analysis.identification import other_language
from clir.analysis.interning import Interner
from clir.analysis.strings import Strings
from clir.formats.documents import InputDocument
from clir.formats.reading.faults import Faults
from clir.formats.reading.places import Place
from clir.runtime.arrays import Longs, offsets_of
from clir.runtime.logs import logger_of
from clir.runtime.progress import progress

log = logger_of(__name__)

# The unit of a place in the index itself.
STORED = "stored document"

_BATCH_CHARACTERS = 1 << 21
_BATCH_DOCUMENTS = 20_000
_BATCHES_BETWEEN_CHECKS = 7
_SAMPLE_DOCUMENTS = 20
_SAMPLE_CHARACTERS = 300


class Intake:
    """Of each document it keeps only the id, the size and the place."""

    def __init__(self, lang: str, faults: Faults) -> None:
        self._lang = lang
        self._faults = faults
        self._ids = Interner()
        self._sizes: list[Longs] = [np.empty(0, np.int64)]
        self._origins: dict[tuple[str, str], int] = {}
        self._places = array("q")  # an origin and a number for each document
        self._has_warned = self._has_markup = self._is_garbled = False
        self._last_checked = "", 0
        self.superseded = 0

    @property
    def ids(self) -> Strings:
        return self._ids.strings()

    @property
    def text_offsets(self) -> Longs:
        return offsets_of(np.concatenate(self._sizes))

    def take(self, documents: Iterable[InputDocument], stored: bool = False) -> Iterator[Strings]:
        """The text of each batch. `stored` documents come from the index, and give way to any taken before them."""
        with progress("Reading stored documents" if stored else "Reading documents") as advance:
            for batch in _batches(documents):
                if not (stored or self._has_warned) and self._is_due(batch):
                    self._check_language(batch)
                if not stored:
                    self._check_debris(batch)
                texts = Strings.of(document.text for document in self._new_among(batch, stored))
                self._sizes.append(np.diff(texts.offsets))
                advance(len(batch))
                yield texts

    def _new_among(self, batch: list[InputDocument], stored: bool) -> Iterator[InputDocument]:
        numbers = self._ids.add(Strings.of(document.id for document in batch))
        places, origins = self._places, self._origins
        for document, number in zip(batch, numbers.tolist(), strict=True):
            place = document.place
            if 2 * number == len(places):
                places.append(origins.setdefault((place.name, place.unit), len(origins)))
                places.append(place.number)
                yield document
            elif stored:
                self.superseded += 1
            else:
                name, unit = next(islice(origins, places[2 * number], None))
                first = Place(name, places[2 * number + 1], unit)
                remedy = "Give --update to replace it." if unit == STORED else "Give each document its own id."
                self._faults.reject(place.error(f"the id {document.id} is already in {first}. {remedy}"))

    def _is_due(self, batch: list[InputDocument]) -> bool:
        """The language is judged at the start of each file, and then now and again."""
        name, unchecked = self._last_checked
        is_due = name != batch[0].place.name or unchecked == _BATCHES_BETWEEN_CHECKS
        self._last_checked = batch[0].place.name, 0 if is_due else unchecked + 1
        return is_due

    def _check_debris(self, batch: list[InputDocument]) -> None:
        for document in () if self._has_markup else batch:
            if markup := markup_in(document.text):
                self._has_markup = True
                log.warning(
                    "%s has HTML or other markup, such as %r, which is indexed as if it were words. Remove it first.",
                    document.place, markup[:40],
                )  # fmt: skip
                break
        for document in batch[:: len(batch) // _SAMPLE_DOCUMENTS + 1]:
            self._is_garbled = self._is_garbled or warn_if_encoded_twice(document.text[:5000], document.place)

    def _check_language(self, batch: list[InputDocument]) -> None:
        sample = batch[:: len(batch) // _SAMPLE_DOCUMENTS + 1]
        text = " ".join(document.text[: _SAMPLE_CHARACTERS * _SAMPLE_DOCUMENTS // len(sample)] for document in sample)
        if other := other_language(text, self._lang):
            self._has_warned = True
            log.warning(
                "the documents from %s on seem to be in %s, not in %s. Check --lang.", batch[0].place, other, self._lang
            )


def _batches(documents: Iterable[InputDocument]) -> Iterator[list[InputDocument]]:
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
