"""Finds FreeDict's dictionaries through the list that its tools write (`fd_tool/api` in freedict/tools)."""

import os
import re
from collections.abc import Iterator, Sequence
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from clir.analysis.languages import language_or_none, resolve_language
from clir.errors import ClirError
from clir.formats.bitext import read_pairs
from clir.formats.bitext.sides import Pair
from clir.formats.open_data.offer import Offer
from clir.formats.reading.faults import Faults
from clir.formats.reading.options import ReadOptions
from clir.formats.reading.sources import is_url, request
from clir.formats.reading.streams import BrokenOff
from clir.formats.reading.unpacking import members

# The list names no licences. Each dictionary's own header does.
LICENCE = "free, such as GPL or CC BY-SA"

_API = "https://freedict.org/freedict-database.json"
_NAME = re.compile(r"[a-z]{3}-[a-z]{3}")
_SHA512 = re.compile(r"[0-9a-f]{128}")
_ENDINGS = {".index": "index", ".dz": "dict", ".dict": "dict"}


def is_between(name: str, langs: Sequence[str]) -> bool:
    """Tells whether a dictionary such as eng-deu is for these two languages, in either direction."""
    return bool(_NAME.fullmatch(name)) and set(map(language_or_none, name.split("-"))) == set(langs)


def list_freedict() -> list[Any]:
    with request(_api()) as response:
        try:
            return list(response.json())
        except (OSError, ValueError, TypeError):
            raise _unexpected() from None


def freedict_offers(listing: Sequence[Any], how: ReadOptions) -> list[Offer]:
    """Returns an offer of the latest release of each dictionary between the two `how.langs`."""
    offers = []
    langs = list(map(resolve_language, how.langs))
    try:
        for entry in listing:
            # The list also has entries for software, which have no name.
            name = entry.get("name", "")
            if not is_between(name, langs):
                continue
            releases = [
                release for release in entry["releases"] if release["platform"] == "dictd" and is_url(release["URL"])
            ]
            if releases:
                latest = max(releases, key=lambda release: release["date"])
                offers.append(_offer_of(name, latest, how))
    except (KeyError, TypeError, ValueError, AttributeError):
        raise _unexpected() from None
    return offers


def _offer_of(name: str, release: Any, how: ReadOptions) -> Offer:
    url = release["URL"]
    checksum = release.get("checksum") or ""
    fragment = f"#sha512={checksum}" if _SHA512.fullmatch(checksum) else ""
    read = partial(_entries, url + fragment, name, how)
    return Offer(f"FreeDict {name}", url, LICENCE, int(release["size"]), is_dictionary=True, read=read)


def _entries(url: str, name: str, how: ReadOptions) -> Iterator[Pair]:
    """Downloads a release, unpacks its index and its body side by side, and yields their pairs."""
    with TemporaryDirectory() as folder:
        try:
            for member in members(url, how.limits, Faults(skip=False)):
                ending = _ENDINGS.get(Path(member.inside).suffix)
                if ending:
                    with Path(folder, f"{name}.{ending}").open("wb") as file:
                        file.writelines(member.stream.blocks())
        except BrokenOff as error:
            raise ClirError(f"the download is damaged ({error}). Try again.") from None
        if not all(Path(folder, f"{name}.{ending}").exists() for ending in _ENDINGS.values()):
            raise ClirError("the download is no dictionary in the format of dictd. Try again later.")
        yield from read_pairs(Path(folder, f"{name}.index"), how)


def _api() -> str:
    return os.environ.get("CLIR_FREEDICT_API") or _API


def _unexpected() -> ClirError:
    return ClirError(f"{_api()} gave no list of dictionaries. Try again later.")
