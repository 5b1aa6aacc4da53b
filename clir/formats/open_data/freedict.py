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
from clir.formats.reading.unpacking import BrokenOff, members

# The list does not say. Each dictionary's own header does.
LICENCE = "free, such as GPL or CC BY-SA"

_API = "https://freedict.org/freedict-database.json"
_NAME = re.compile(r"[a-z]{3}-[a-z]{3}")
_SHA512 = re.compile(r"[0-9a-f]{128}")
_ENDINGS = {".index": "index", ".dz": "dict", ".dict": "dict"}


def is_between(name: str, langs: Sequence[str]) -> bool:
    """Whether a dictionary such as eng-deu is for these two languages, in either direction."""
    return bool(_NAME.fullmatch(name)) and set(map(language_or_none, name.split("-"))) == set(langs)


def list_freedict() -> list[Any]:
    with request(_api()) as response:
        try:
            return list(response.json())
        except (OSError, ValueError, TypeError):
            raise _unexpected() from None


def freedict_offers(listing: Sequence[Any], how: ReadOptions) -> list[Offer]:
    """The latest release of each. The list also has entries for software, which have no name."""
    offers = []
    langs = list(map(resolve_language, how.langs))
    try:
        for entry in (entry for entry in listing if is_between(entry.get("name", ""), langs)):
            releases = [each for each in entry["releases"] if each["platform"] == "dictd" and is_url(each["URL"])]
            latest = max(releases, key=lambda release: release["date"], default=None)
            if latest:
                url = latest["URL"]
                checksum = latest.get("checksum") or ""
                read = partial(
                    _entries, url + f"#sha512={checksum}" * bool(_SHA512.fullmatch(checksum)), entry["name"], how
                )
                offers.append(Offer(f"FreeDict {entry['name']}", url, LICENCE, int(latest["size"]), True, read))
    except (KeyError, TypeError, ValueError, AttributeError):
        raise _unexpected() from None
    return offers


def _entries(url: str, name: str, how: ReadOptions) -> Iterator[Pair]:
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
