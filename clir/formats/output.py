"""Checks and writes the files that commands make."""

import gzip
from collections.abc import Iterable
from pathlib import Path

from clir.errors import ClirError
from clir.formats.reading.sources import Source
from clir.storage.destinations import is_stream, writing_to


def check_destination(path: Path, inputs: Iterable[Source | None]) -> None:
    """Refuses a folder or one of the inputs, and makes the file's folder, before the work that fills it is done."""
    if is_stream(path):
        return
    if path.is_dir():
        raise ClirError(f"{path} is a folder. Give --out the name of a file.")
    if path.exists() and any(Path(source).exists() and path.samefile(source) for source in inputs if source):
        raise ClirError(f"{path} is one of the files to read. Give --out another name.")
    path.parent.mkdir(parents=True, exist_ok=True)


def write_text(path: Path, parts: Iterable[str]) -> None:
    write_bytes(path, (part.encode() for part in parts))


def write_bytes(path: Path, parts: Iterable[bytes | memoryview]) -> None:
    """Replaces a file whole or not at all. It is compressed if its name ends in .gz."""
    with writing_to(path) as file:
        if path.suffix == ".gz":
            # With no name and no time in the header, the same content always gives the same bytes.
            with gzip.GzipFile(filename="", mode="wb", compresslevel=6, fileobj=file, mtime=0) as compressed:
                compressed.writelines(parts)
        else:
            file.writelines(parts)
