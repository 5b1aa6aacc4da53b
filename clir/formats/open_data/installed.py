"""Finds the training data that a machine has already: FreeDict's dictionaries, and programs' message catalogues."""

import os
from collections.abc import Iterator, Sequence
from functools import partial
from pathlib import Path

from clir.analysis.languages import language_or_none, resolve_language
from clir.errors import ClirError
from clir.formats.bitext import read_pairs
from clir.formats.bitext.po import read_mo
from clir.formats.bitext.sides import Pair
from clir.formats.open_data.freedict import LICENCE, is_between
from clir.formats.open_data.offer import Offer
from clir.formats.reading.options import ReadOptions
from clir.runtime.logs import logger_of

log = logger_of(__name__)


def installed_offers(how: ReadOptions) -> Iterator[Offer]:
    """Yields what lies in the folders that the XDG Base Directory Specification gives for shared data."""
    data_dirs = os.environ.get("XDG_DATA_DIRS") or "/usr/local/share:/usr/share"
    roots = [Path(root) for root in data_dirs.split(os.pathsep) if root]
    langs = list(map(resolve_language, how.langs))
    for root in roots:
        yield from _dictionary_offers(root, langs, how)
    # The originals of messages are in English, by custom.
    if "en" in langs:
        for root in roots:
            yield from _catalogue_offers(root, langs)


def _dictionary_offers(root: Path, langs: Sequence[str], how: ReadOptions) -> Iterator[Offer]:
    for index in sorted(root.glob("dictd/freedict-*.index")):
        name = index.stem.removeprefix("freedict-")
        if is_between(name, langs):
            size = sum(file.stat().st_size for file in index.parent.glob(f"{index.stem}.*") if file.is_file())
            read = partial(read_pairs, index, how)
            yield Offer(f"FreeDict {name}", str(index.parent), LICENCE, size, is_dictionary=True, read=read)


def _catalogue_offers(root: Path, langs: Sequence[str]) -> Iterator[Offer]:
    """Yields an offer for each folder of locales that has catalogues in the one of `langs` that is not English."""
    is_reversed = langs[0] != "en"
    lang = langs[0] if is_reversed else langs[1]
    for locales in sorted(root.glob("locale*")):
        files = []
        for folder in sorted(locales.glob("*")):
            # A folder such as sr@latin is in another script.
            if "@" not in folder.name and language_or_none(folder.name) == lang:
                files += [file for file in sorted(folder.glob("LC_MESSAGES/*.mo")) if file.is_file()]
        if files:
            yield Offer(
                name=f"gettext catalogues ({len(files)})",
                origin=str(locales),
                licence="that of each program",
                size=sum(file.stat().st_size for file in files),
                is_dictionary=False,
                read=partial(_messages, files, is_reversed),
            )


def _messages(files: Sequence[Path], is_reversed: bool) -> Iterator[Pair]:
    for file in files:
        try:
            pairs = read_mo(file)
        except (ClirError, OSError) as error:
            log.warning("a catalogue is left out: %s", error)
        else:
            for original, translation in pairs:
                if original != translation:
                    yield (translation, original) if is_reversed else (original, translation)
