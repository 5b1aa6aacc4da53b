"""Finds and reads the parallel corpora of OPUS (Tiedemann, 2012), through the API that opustools uses."""

import os
import zipfile
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from clir.errors import ClirError, abridged, did_you_mean
from clir.formats.bitext import read_pairs
from clir.formats.bitext.sides import Pair
from clir.formats.reading.options import ReadOptions
from clir.formats.reading.sources import is_url, local_file, request
from clir.logs import logger_of
from clir.text.languages import language_or_none

log = logger_of(__name__)

_API = "https://opus.nlpl.eu/opusapi"


@dataclass(frozen=True)
class OpusFile:
    """A zip in the Moses format. `codes` are OPUS's names for the two languages, in the order that was asked for."""

    url: str
    codes: tuple[str, str]
    pairs: int


def find_opus(corpus: str, langs: tuple[str, str]) -> OpusFile:
    """The latest release. Of variants such as `zh`, `zh_cn` and `cmn`, the largest is taken."""
    # Asking for each language alone also finds the pairs in which OPUS has another code for the other one.
    entries = [entry for lang in langs for entry in _ask(corpus=corpus, source=lang)]
    try:
        files = [
            OpusFile(entry["url"], codes, int(entry["alignment_pairs"] or 0))
            for entry in entries
            for codes in ((entry["source"], entry["target"]), (entry["target"], entry["source"]))
            if tuple(map(language_or_none, codes)) == langs and is_url(entry["url"])
        ]
    except (KeyError, TypeError, ValueError):
        raise _unexpected() from None
    if not files:
        others = sorted(map(str, _ask(source=langs[0], target=langs[1], corpora="True")))
        advice = did_you_mean(corpus, others) or f" For that pair it has {abridged(others, 60) or 'nothing'}."
        raise ClirError(f"OPUS has no corpus {corpus} for {'-'.join(langs)}.{advice}")
    found = max(files, key=lambda file: file.pairs)
    log.info("OPUS has %s for %s, with %s pairs", corpus, "-".join(found.codes), f"{found.pairs:,}")
    return found


def read_opus(file: OpusFile, how: ReadOptions) -> Iterator[Pair]:
    path = local_file(file.url)
    if not zipfile.is_zipfile(path):
        path.unlink()
        raise ClirError(f"{file.url} is not a whole zip of the Moses format. Try again.")
    yield from read_pairs(path, how.for_other_files())


def _api() -> str:
    return os.environ.get("CLIR_OPUS_API") or _API


def _ask(**parameters: str) -> list[Any]:
    with request(_api(), version="latest", preprocessing="moses", **parameters) as response:
        try:
            return list(response.json()["corpora"])
        except (OSError, ValueError, KeyError, TypeError):
            raise _unexpected() from None


def _unexpected() -> ClirError:
    return ClirError(f"{_api()} gave no list of corpora. Download the Moses files yourself, and give --bitext.")
