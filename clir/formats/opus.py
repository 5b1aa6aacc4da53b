"""Finds and reads the parallel corpora of OPUS (Tiedemann, 2012), through the API that opustools uses."""

import logging
import os
import zipfile
import zlib
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from clir.errors import ClirError, abridged, did_you_mean
from clir.formats.bitext import Pair, read_aligned_files
from clir.formats.sources import is_url, local_file, request
from clir.text.languages import resolve_language

log = logging.getLogger(__name__)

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
            if tuple(map(_language, codes)) == langs and is_url(entry["url"])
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


def read_opus(file: OpusFile) -> Iterator[Pair]:
    path = local_file(file.url)
    with TemporaryDirectory() as scratch:
        try:
            with zipfile.ZipFile(path) as archive:
                members = {name.rpartition(".")[2]: name for name in archive.namelist()}
                sides = [Path(archive.extract(members[code], scratch)) for code in file.codes]
        except (zipfile.BadZipFile, zlib.error, KeyError):
            path.unlink()
            endings = " and .".join(file.codes)
            raise ClirError(f"{file.url} is not a whole zip of files that end in .{endings}. Try again.") from None
        yield from read_aligned_files(*sides)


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


def _language(code: str) -> str | None:
    try:
        return resolve_language(code)
    except ClirError:
        return None
