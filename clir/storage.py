"""Versioned folders of memory-mapped arrays, changed by one atomic rename.

A store is a folder with `manifest.json` and a subfolder for each part: a language of an index, or a language pair
of the models. A part is written under a fresh name, and counts only once the manifest names it.
"""

import json
import math
import mmap
import os
import re
import secrets
import shutil
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, fields
from pathlib import Path
from typing import IO, Any, Literal

import numpy as np
from numpy.typing import NDArray

from clir.errors import ClirError

FORMAT_VERSION = 1

Arrays = Mapping[str, NDArray[Any]]

MANIFEST = "manifest.json"
_LOCK = ".clir-lock"
_PART_FOLDER = re.compile(r"[a-z-]+\.[0-9a-f]{12}")
# A part's arrays share one file, since each mapping holds a file open and systems allow as few as 256.
_ARRAYS = "arrays.bin"
_HEADER = b"clir arrays\n"
_ALIGNMENT = 64
_MADE_BY = {"index": "clir index", "models": "clir train"}


def arrays_of(record: Any) -> Arrays:
    """The fields of a dataclass of arrays, by name."""
    return {field.name: getattr(record, field.name) for field in fields(record)}


def nest(prefix: str, arrays: Arrays) -> Arrays:
    return {f"{prefix}.{name}": array for name, array in arrays.items()}


def unnest(prefix: str, arrays: Arrays) -> Arrays:
    return {name.removeprefix(f"{prefix}."): array for name, array in arrays.items() if name.startswith(f"{prefix}.")}


@contextmanager
def replacing(target: Path) -> Iterator[IO[bytes]]:
    """Yields a file beside `target`, which takes its place only if the block ends without an error."""
    target = target.resolve()  # so that a link to the file stays a link
    draft = target.with_name(f".{target.name}.{secrets.token_hex(4)}.draft")
    try:
        with _durable(draft) as file:
            yield file
        draft.replace(target)
        _sync_folder(target.parent)
    finally:
        draft.unlink(missing_ok=True)


@contextmanager
def _durable(path: Path) -> Iterator[IO[bytes]]:
    with path.open("wb") as file:
        yield file
        file.flush()
        os.fsync(file.fileno())


def _sync_folder(folder: Path) -> None:
    if os.name == "posix":
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)


@dataclass(frozen=True)
class Part:
    facts: Mapping[str, Any]
    arrays: Arrays


@dataclass(frozen=True)
class Store:
    folder: Path
    kind: Literal["index", "models"]

    @classmethod
    def at(cls, folder: Path) -> "Store | None":
        """The store of whichever kind is there."""
        if not (folder / MANIFEST).is_file():
            return None
        return cls(folder, "models" if b'"clir-models"' in (folder / MANIFEST).read_bytes() else "index")

    def format_version(self) -> int:
        self._entries()
        return int(json.loads((self.folder / MANIFEST).read_bytes())["version"])

    def exists(self) -> bool:
        return (self.folder / MANIFEST).is_file()

    def facts(self) -> dict[str, Mapping[str, Any]]:
        """What the manifest records about each part, by the part's name. Empty if there is no store yet."""
        return {name: entry["facts"] for name, entry in self._entries().items()}

    def version_of(self, name: str) -> str | None:
        """A value that changes whenever the part is written; None if there is no such part."""
        return self._entries().get(name, {}).get("folder")  # type: ignore[no-any-return]

    def read(self, name: str) -> Part:
        entry = self._entries()[name]
        data = self._map(self.folder / entry["folder"] / _ARRAYS, entry["size"])
        try:
            return Part(entry["facts"], {array: _view(data, **layout) for array, layout in entry["arrays"].items()})
        except (ValueError, TypeError):
            raise self._damaged(self.folder / MANIFEST, "does not describe its arrays") from None

    def check_writable(self) -> None:
        """Refuses a place that holds anything but this kind of store. Worth calling before long work."""
        if self.exists():
            self._entries()
        elif self.folder.exists() and not self.folder.is_dir():
            raise ClirError(f"{self.folder} is a file. Give --{self.kind} a folder.")
        elif self.folder.exists() and any(self.folder.iterdir()) and not (self.folder / _LOCK).exists():
            raise ClirError(f"{self.folder} holds files that clir did not make. Give --{self.kind} a new folder.")

    @contextmanager
    def locked(self) -> Iterator[None]:
        """Keeps other writers out, so that what was read from the store still holds when `write` is called."""
        from filelock import FileLock

        self.check_writable()
        self.folder.mkdir(parents=True, exist_ok=True)
        with FileLock(self.folder / _LOCK):
            yield

    def write(self, name: str, part: Part) -> None:
        """Adds or replaces one part. Call it inside `locked`."""
        entries = self._entries()
        folder = self.folder / f"{name}.{secrets.token_hex(6)}"
        try:
            folder.mkdir()
            with _durable(folder / _ARRAYS) as file:
                file.write(_HEADER)
                layouts = {array_name: _append(file, array) for array_name, array in part.arrays.items()}
                size = file.tell()
            _sync_folder(folder)
            entries[name] = {"folder": folder.name, "facts": part.facts, "size": size, "arrays": layouts}
            manifest = {"format": f"clir-{self.kind}", "version": FORMAT_VERSION, "parts": entries}
            with replacing(self.folder / MANIFEST) as file:
                file.write(json.dumps(manifest, indent=1, sort_keys=True).encode())
        finally:
            self._remove_unlisted_parts()

    def _remove_unlisted_parts(self) -> None:
        listed = {entry["folder"] for entry in self._entries().values()}
        for path in self.folder.iterdir():
            if _PART_FOLDER.fullmatch(path.name) and path.name not in listed:
                shutil.rmtree(path, ignore_errors=True)

    def _entries(self) -> dict[str, Any]:
        if not self.exists():
            return {}
        path = self.folder / MANIFEST
        try:
            manifest = json.loads(path.read_bytes())
            if manifest["format"] != f"clir-{self.kind}":
                raise ClirError(
                    f"{path} describes {manifest['format']}, not clir-{self.kind}. "
                    f"Give --{self.kind} a folder made by `{_MADE_BY[self.kind]}`."
                )
            if manifest["version"] > FORMAT_VERSION:
                raise ClirError(
                    f"{path} has format version {manifest['version']}, and this clir reads up to {FORMAT_VERSION}. "
                    "Upgrade clir."
                )
            entries: dict[str, Any] = manifest["parts"]
            if all(map(_is_well_formed, entries.values())):
                return entries
        except (ValueError, KeyError, TypeError, AttributeError):
            pass
        raise self._damaged(path, "is damaged, or was not written by clir")

    def _map(self, path: Path, size: int) -> NDArray[Any]:
        try:
            if path.stat().st_size != size:
                raise self._damaged(path, f"has {path.stat().st_size:,} bytes where {size:,} were written")
            with path.open("rb") as file:
                if file.read(len(_HEADER)) != _HEADER:
                    raise self._damaged(path, "is damaged")
                return np.frombuffer(mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ), np.uint8)
        except FileNotFoundError:
            raise self._damaged(path, "is missing") from None

    def _damaged(self, path: Path, fault: str) -> ClirError:
        return ClirError(f"{path} {fault}. Restore it from a copy, or run `{_MADE_BY[self.kind]}` into a new folder.")


def _is_well_formed(entry: Mapping[str, Any]) -> bool:
    kinds = {"facts": dict, "arrays": dict, "size": int}
    return bool(_PART_FOLDER.fullmatch(entry["folder"])) and all(isinstance(entry[key], kinds[key]) for key in kinds)


def _append(file: IO[bytes], array: NDArray[Any]) -> dict[str, Any]:
    """Returns what `_view` needs to find it again."""
    file.write(bytes(-file.tell() % _ALIGNMENT))
    offset = file.tell()
    file.write(np.ascontiguousarray(array).reshape(-1).view(np.uint8).data)
    return {"offset": offset, "dtype": array.dtype.str, "shape": array.shape}


def _view(data: NDArray[np.uint8], offset: int, dtype: str, shape: list[int]) -> NDArray[Any]:
    return data[offset : offset + math.prod(shape) * np.dtype(dtype).itemsize].view(dtype).reshape(shape)
