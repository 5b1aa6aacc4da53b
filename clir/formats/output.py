"""Checks and writes the files that commands make."""

import gzip
from collections.abc import Iterable
from contextlib import nullcontext
from pathlib import Path

from clir.errors import ClirError
from clir.formats.reading.sources import Source
from clir.storage.destinations import is_stream, writing_to


def check_destination(path: Path, inputs: Iterable[Source | None]) -> None:
    """Makes the file's folder, before the work that fills it is done."""
    if is_stream(path):
        return
    if path.is_dir():
        raise ClirError(f"{path} is a folder. Give --out the name of a file.")
    if path.exists() and any(Path(given).exists() and path.samefile(given) for given in inputs if given):
        raise ClirError(f"{path} is one of the files to read. Give --out another name.")
    path.parent.mkdir(parents=True, exist_ok=True)


def write_text(path: Path, parts: Iterable[str]) -> None:
    write_bytes(path, (part.encode() for part in parts))


def write_bytes(path: Path, parts: Iterable[bytes | memoryview]) -> None:
    """A file is replaced whole or not at all. A name ending in .gz is compressed."""
    with (
        writing_to(path) as raw,
        gzip.GzipFile("", "wb", 6, raw, 0) if path.suffix == ".gz" else nullcontext(raw) as file,
    ):
        file.writelines(parts)
