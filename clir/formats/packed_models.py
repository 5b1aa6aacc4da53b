"""Packs a folder of models into one file, a plain zip, and unpacks such a file into the cache to be used."""

import hashlib
import re
import zipfile
from contextlib import suppress
from pathlib import Path
from tempfile import TemporaryDirectory

from clir.errors import ClirError
from clir.formats.reading.faults import Faults
from clir.formats.reading.sources import Source, cache_folder, is_url, local_file
from clir.formats.reading.streams import BrokenOff
from clir.formats.reading.unpacking import members
from clir.runtime.logs import logger_of
from clir.settings import LimitSettings
from clir.storage.destinations import writing_to
from clir.storage.manifest import MANIFEST, PART_FOLDER
from clir.storage.part_folders import ARRAYS, OWN_MANIFEST

log = logger_of(__name__)

# No other name is written, so no member can lead out of the folder. A user's own archive may have a folder on top.
_MEMBER = re.compile(rf"(?:[^/]+/)??(?P<name>{MANIFEST}|{PART_FOLDER.pattern}/(?:{ARRAYS}|{OWN_MANIFEST}))")


def write_packed(folder: Path, path: Path) -> None:
    with writing_to(path) as file, zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for member in sorted(folder.rglob("*")):
            name = member.relative_to(folder).as_posix()
            if _MEMBER.fullmatch(name):
                archive.write(member, name)


def is_packed(source: Source) -> bool:
    return is_url(source) or Path(source).is_file()


def models_folder(source: Source) -> Path:
    """Returns the folder that the source names or, for packed models, the one that they are unpacked into."""
    if not is_packed(source):
        return Path(source)
    with local_file(source).open("rb") as file:
        digest = hashlib.file_digest(file, "sha256").hexdigest()
    folder = cache_folder() / f"models-{digest[:32]}"
    if not folder.exists():
        folder.parent.mkdir(parents=True, exist_ok=True)
        with TemporaryDirectory(dir=folder.parent) as scratch:
            draft = Path(scratch, "models")
            _unpack(source, draft)
            log.info("%s is unpacked into %s", source, folder)
            with suppress(OSError):  # another command was quicker
                draft.rename(folder)
    return folder


def _unpack(source: Source, folder: Path) -> None:
    try:
        for member in members(source, LimitSettings(), Faults(skip=False)):
            match = _MEMBER.fullmatch(member.inside)
            if match:
                target = folder / match["name"]
                target.parent.mkdir(parents=True, exist_ok=True)
                with target.open("wb") as file:
                    file.writelines(member.stream.blocks())
    except BrokenOff as error:
        raise ClirError(f"{source} is damaged ({error}). Get a whole copy.") from None
    if not (folder / MANIFEST).exists():
        raise ClirError(f"{source} is a file, but holds no models. Give a folder, or a file that `clir pack` made.")
