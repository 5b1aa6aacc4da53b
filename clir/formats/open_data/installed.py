"""The training data that a machine has already: FreeDict's dictionaries, and its programs' message catalogues."""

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
    """In the folders that the XDG Base Directory Specification gives for shared data."""
    named = os.environ.get("XDG_DATA_DIRS") or "/usr/local/share:/usr/share"
    roots = [Path(root) for root in named.split(os.pathsep) if root]
    langs = list(map(resolve_language, how.langs))
    for index in (index for root in roots for index in sorted(root.glob("dictd/freedict-*.index"))):
        name = index.stem.removeprefix("freedict-")
        if is_between(name, langs):
            size = sum(file.stat().st_size for file in index.parent.glob(f"{index.stem}.*") if file.is_file())
            yield Offer(f"FreeDict {name}", str(index.parent), LICENCE, size, True, partial(read_pairs, index, how))
    # The originals of messages are in English, by custom.
    other = langs[1 - langs.index("en")] if "en" in langs else None
    for locales in (locales for root in roots for locales in sorted(root.glob("locale*")) if other):
        # A folder such as sr@latin is in another script.
        own = [
            path for path in sorted(locales.glob("*")) if "@" not in path.name and language_or_none(path.name) == other
        ]
        files = [file for folder in own for file in sorted(folder.glob("LC_MESSAGES/*.mo")) if file.is_file()]
        if files:
            size = sum(file.stat().st_size for file in files)
            read = partial(_messages, files, langs[0] != "en")
            yield Offer(f"gettext catalogues ({len(files)})", str(locales), "that of each program", size, False, read)


def _messages(files: Sequence[Path], is_reversed: bool) -> Iterator[Pair]:
    for file in files:
        try:
            pairs = read_mo(file)
        except (ClirError, OSError) as error:
            log.warning("a catalogue is left out: %s", error)
        else:
            yield from (pair[::-1] if is_reversed else pair for pair in pairs if pair[0] != pair[1])
