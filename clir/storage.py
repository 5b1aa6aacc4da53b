"""Versioned folders of memory-mapped arrays, changed by one atomic rename.

A store is a folder with `manifest.json` and a subfolder for each part: a language of an index, or a language pair
of the models. A part is written under a fresh name, and counts only once the manifest names it.
"""

import json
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
_ARRAY_NAME = re.compile(r"\w[\w.-]*")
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
        folder = self.folder / entry["folder"]
        arrays = {array: self._map(folder / f"{array}.npy", size) for array, size in entry["sizes"].items()}
        return Part(entry["facts"], arrays)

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
            sizes = {}
            for array_name, array in part.arrays.items():
                with _durable(folder / f"{array_name}.npy") as file:
                    np.save(file, array, allow_pickle=False)
                    sizes[array_name] = file.tell()
            _sync_folder(folder)
            entries[name] = {"folder": folder.name, "facts": part.facts, "sizes": sizes}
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
            # A plain view: kernels accept it faster than np.memmap.
            return np.asarray(np.load(path, mmap_mode="r", allow_pickle=False))
        except FileNotFoundError:
            raise self._damaged(path, "is missing") from None
        except ValueError:
            raise self._damaged(path, "is damaged") from None

    def _damaged(self, path: Path, fault: str) -> ClirError:
        return ClirError(f"{path} {fault}. Restore it from a copy, or run `{_MADE_BY[self.kind]}` into a new folder.")


def _is_well_formed(entry: Mapping[str, Any]) -> bool:
    stays_inside = _PART_FOLDER.fullmatch(entry["folder"]) and all(map(_ARRAY_NAME.fullmatch, entry["sizes"]))
    return bool(stays_inside) and isinstance(entry["facts"], dict)
