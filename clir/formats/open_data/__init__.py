"""Finds open training data, on this machine and on the web, and reads it. One source's failure stops no other."""

from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from functools import partial
from typing import Any

from clir.errors import ClirError
from clir.formats.open_data.freedict import freedict_offers, list_freedict
from clir.formats.open_data.installed import installed_offers
from clir.formats.open_data.offer import Offer
from clir.formats.opus import best_file, list_corpus, read_opus
from clir.formats.reading.options import ReadOptions
from clir.runtime.logs import logger_of

log = logger_of(__name__)

# With the licences that OPUS records. General text that people translated comes before what was mined or is archaic.
_CORPORA = {
    "Tatoeba": "CC BY 2.0 FR",
    "tico-19": "CC0",
    "GlobalVoices": "not stated by OPUS",
    "wikimedia": "CC BY-SA 4.0",
    "News-Commentary": "not stated by OPUS",
    "WikiMatrix": "CC BY-SA 4.0",
    "NLLB": "ODC-By",
    "bible-uedin": "CC0 1.0",
}
_FREEDICT = "FreeDict"


class OpenData:
    """Offers training data within a budget of downloads for each pair. With no budget, no server is asked anything."""

    def __init__(self, budget_mb: float) -> None:
        self._budget = budget_mb * 1e6
        self._listings = dict[str, list[Any]]()
        listers: dict[str, Callable[[], list[Any]]] = {_FREEDICT: list_freedict}
        listers |= {corpus: partial(list_corpus, corpus, version="latest") for corpus in _CORPORA}
        # All are asked at once, since each may wait long for a network that is not there.
        with ThreadPoolExecutor(len(listers)) as pool:
            answers = {name: pool.submit(ask) for name, ask in listers.items() if budget_mb}
        failures: dict[str, list[str]] = {}
        for name, answer in answers.items():
            try:
                self._listings[name] = answer.result()
            except ClirError as error:
                failures.setdefault(str(error), []).append(name)
        for cause, names in failures.items():
            log.warning("nothing is downloaded of %s: %s", ", ".join(names), cause)

    def offers(self, how: ReadOptions) -> list[Offer]:
        """Returns, for the two `how.langs`, all that is installed and then each download that still fits the budget."""
        chosen = {offer.name: offer for offer in installed_offers(how)}
        budget_left = self._budget
        for name, listing in self._listings.items():
            with left_out_if_failing(name):
                offers = freedict_offers(listing, how) if name == _FREEDICT else _corpus_offers(name, listing, how)
                for offer in offers:
                    if offer.name not in chosen and 0 < offer.size <= budget_left:
                        chosen[offer.name] = offer
                        budget_left -= offer.size
        return list(chosen.values())


@contextmanager
def left_out_if_failing(name: str) -> Iterator[None]:
    try:
        yield
    except (ClirError, OSError) as error:
        log.warning("%s is left out: %s", name, error)


def _corpus_offers(name: str, listing: Sequence[Any], how: ReadOptions) -> list[Offer]:
    file = best_file(listing, how.langs)
    if not file:
        return []
    offer = Offer(
        name=f"OPUS {name}",
        origin=file.url,
        licence=_CORPORA[name],
        size=1024 * file.kilobytes,
        is_dictionary=False,
        read=partial(read_opus, file, how),
    )
    return [offer]
