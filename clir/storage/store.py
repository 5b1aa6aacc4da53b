"""An index or a folder of models, changed by one atomic rename.

A store has a manifest and a subfolder for each part: a language of an index, or a language pair of the models.
An index also has a part for its catalogue, two for its editions, and one for each table that it has learnt.
A part is written under a fresh name, and counts only once the manifest names it. It may keep the folders of earlier
writes, as layers beneath its own.
"""

import secrets
from collections.abc import Callable, Iterator, Mapping
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, nullcontext, suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import IO, Any, Literal, cast

from clir.errors import ClirError, UnfitStore, abridged
from clir.legacy.facts import completed
from clir.runtime.logs import logger_of
from clir.storage.arrays import ArrayWriter, MappedArrays
from clir.storage.atomic import naming, remove_drafts, sync_file, sync_folder
from clir.storage.locks import LOCK, locked, occupying
from clir.storage.manifest import (
    CATALOGUE,
    EDITIONS,
    FORMAT_VERSION,
    MADE_BY,
    MANIFEST,
    DamagedManifest,
    Manifest,
    folders_of,
    how_to_recover,
    layers_of,
)
from clir.storage.part_folders import (
    ARRAYS,
    OWN_MANIFEST,
    SCRATCH,
    is_settled,
    mark,
    name_of,
    part_folders,
    remove_if_marked,
    unmark,
)
from clir.storage.permissions import follow_folder

log = logger_of(__name__)

Kind = Literal["index", "models"]
# What to commit for some parts, by name. None removes a part.
Entries = dict[str, dict[str, Any] | None]


@dataclass(frozen=True)
class Part:
    """Holds the arrays and metadata of one part. It stays readable when its store is changed, moved or removed."""

    origin: str  # as messages name it
    metadata: Mapping[str, Any]
    arrays: MappedArrays
    earlier: tuple["Part", ...] = ()

    @property
    def layers(self) -> tuple["Part", ...]:
        """Returns its layers, the oldest first and itself last."""
        return *self.earlier, self

    @property
    def checksums(self) -> tuple[str, ...]:
        return tuple(layer.arrays.checksum for layer in self.layers)

    @property
    def size(self) -> int:
        return sum(layer.arrays.size for layer in self.layers)

    def check_all(self) -> None:
        for layer in self.layers:
            layer.arrays.check_all()


@dataclass(frozen=True)
class Store:
    """Reads and changes the parts in one folder. An index whose German has been added to once might have:

    - `manifest.json`, which names all the folders below
    - `catalogue.5d41402abc4b/`, with `arrays.bin` and `part.json`, as each of them has
    - `de.7d793037a076/`, the older layer of the part `de`
    - `de.9e107d9d372b/`, its newer layer
    """

    folder: Path
    kind: Kind

    @classmethod
    def at(cls, folder: Path) -> "Store":
        """Returns the store of whichever kind is there."""
        if not _has_manifest(folder):
            raise ClirError(
                f"{folder} has no {MANIFEST}, so it is neither an index nor models. Give one that clir made."
            )
        return cls(folder, cast(Kind, Manifest.read(folder / MANIFEST).kind))

    def manifest(self) -> Manifest:
        """Reads the manifest, or returns one with no parts if there is no store yet."""
        if not _has_manifest(self.folder):
            return Manifest(self.kind, FORMAT_VERSION, {})
        manifest = Manifest.read(self.folder / MANIFEST)
        if manifest.kind != self.kind:
            raise ClirError(
                f"{self.folder / MANIFEST} describes clir-{manifest.kind}, not clir-{self.kind}. "
                f"Give --{self.kind} a folder made by `{MADE_BY[self.kind]}`."
            )
        return manifest

    def names(self) -> list[str]:
        return sorted(self.manifest().parts)

    def open(self, only: str | Callable[[str], bool] = lambda name: True) -> dict[str, Part]:
        """Returns the parts as they were at one moment, in alphabetical order: `only` one, or those that it chooses."""
        is_wanted = only.__eq__ if isinstance(only, str) else only
        manifest = self.manifest()
        while True:
            try:
                entries = sorted(manifest.parts.items())
                return {name: self.map_part(name, entry) for name, entry in entries if is_wanted(name)}
            except _Missing:
                # A writer removes a part's file just after it has put a new one in the manifest.
                earlier = manifest
                manifest = self.manifest()
                if manifest == earlier:
                    raise

    def read(self, name: str) -> Part:
        return self.open(name)[name]

    def sound_parts(self) -> dict[str, Part]:
        """Opens the parts that are not damaged, since a damaged one must not stop a writer from building another."""
        with suppress(ClirError):
            return self.open()
        parts: dict[str, Part] = {}
        for name in self.names():
            with suppress(ClirError):
                parts |= self.open(name)
        return parts

    @contextmanager
    def holding(self, name: str) -> Iterator[None]:
        """Locks the part with this name, so that others who want it wait. It makes the store's folder if need be."""
        if self.folder.exists() and not self.folder.is_dir():
            raise ClirError(f"{self.folder} is a file. Give --{self.kind} a folder.")
        with occupying(self.folder):
            self._check_writable()
            with locked(self.folder, name), naming(self.folder):
                self._tidy(name)
                yield

    @contextmanager
    def writing(self, name: str) -> Iterator["Draft"]:
        """Yields a draft of a part, whose other writers wait. Nothing changes unless the draft is committed."""
        with self.holding(name):
            self.warn_of_strays()
            folder = self.folder / f"{name}.{secrets.token_hex(6)}"
            try:
                folder.mkdir()
                mark(folder)
                with (folder / ARRAYS).open("wb") as file:
                    yield Draft(self, name, folder, file)
            finally:
                # If the manifest has been damaged meanwhile, everything stays.
                with suppress(ClirError):
                    self._tidy(name)

    def commit(self, entries: Mapping[str, Mapping[str, Any] | None]) -> None:
        """Changes all these parts at once. One with no entry is removed."""
        with locked(self.folder):
            old = self.manifest().parts
            parts = {name: entry for name, entry in {**old, **entries}.items() if entry}
            for folder in folders_of(*entries.values()):
                (self.folder / folder / ARRAYS).stat()  # fails if the data has gone
            self.describe_parts(parts)
            for folder in sorted(folders_of(*old.values()) - folders_of(*parts.values())):
                if (self.folder / folder).is_dir():
                    mark(self.folder / folder)
            Manifest(self.kind, FORMAT_VERSION, parts).write(self.folder / MANIFEST)
            follow_folder(self.folder)

    def describe_parts(self, parts: Mapping[str, Any]) -> None:
        """Gives each part its own manifest, where that is damaged or missing."""
        for name, entry in parts.items():
            path = self.folder / entry["folder"] / OWN_MANIFEST
            if path.parent.is_dir():
                try:
                    Manifest.read(path)
                except (DamagedManifest, FileNotFoundError):
                    Manifest(self.kind, FORMAT_VERSION, {name: entry}).write(path)

    def warn_of_strays(self) -> None:
        """Warns of parts that the manifest does not know, as when an older one was restored from a copy."""
        settled = [folder for folder in part_folders(self.folder) if is_settled(folder)]
        listed = self._listed()
        strays = [folder.name for folder in settled if folder.name not in listed and is_settled(folder)]
        if strays:
            log.warning(
                "%s has data that its manifest does not name: %s. Run `clir recover %s`, or delete it.",
                self.folder,
                abridged(strays),
                self.folder,
            )

    def _check_writable(self) -> None:
        if _has_manifest(self.folder):
            self.manifest()
        elif any(self.folder.iterdir()) and not any(self.folder.glob(f"{LOCK}*")):
            raise ClirError(f"{self.folder} holds files that clir did not make. Give --{self.kind} a new folder.")

    def _listed(self) -> set[str]:
        return folders_of(*self.manifest().parts.values())

    def _tidy(self, held: str) -> None:
        """Removes replaced parts, and the drafts of commands that failed. `held` is this writer's part."""
        remove_drafts(self.folder, MANIFEST)
        for folder in part_folders(self.folder):
            if is_settled(folder):
                continue
            name = name_of(folder)
            lock = nullcontext(True) if name == held else locked(self.folder, name, wait=False)
            with lock as is_free:
                if not is_free:
                    continue
                if folder.name in self._listed():
                    unmark(folder)
                else:
                    remove_if_marked(folder)

    def map_part(self, name: str, entry: Mapping[str, Any]) -> Part:
        layers = [self._map_layer(name, layer) for layer in layers_of(entry)]
        return replace(layers[-1], earlier=tuple(layers[:-1]))

    def _map_layer(self, name: str, entry: Mapping[str, Any]) -> Part:
        path = self.folder / entry["folder"] / ARRAYS

        def damaged(fault: str) -> ClirError:
            again = self._rebuilding(name)
            return UnfitStore(f"{path} {fault}. Restore it from a copy, or build {name} again with `{again}`.")

        try:
            return Part(f"{name} in {self.folder}", completed(entry["facts"]), MappedArrays(path, entry, damaged))
        except FileNotFoundError:
            raise _Missing(damaged("is missing")) from None

    def _rebuilding(self, name: str) -> str:
        """Returns the command that makes a part again."""
        if self.kind == "models":
            return "clir train --replace"
        if name == CATALOGUE:
            return "clir index FOLDER --sync --reset"
        if is_language(name):
            return f"clir index --lang {name} --replace"
        if name == EDITIONS:
            return "clir index FOLDER --sync"
        return "clir train --induce" if name.startswith("induced-") else "clir train --mine"


def is_language(name: str) -> bool:
    """Tells whether a part of an index is a language.

    The others are its catalogue, and its editions and the tables that it has learnt, whose names have hyphens.
    """
    return name != CATALOGUE and "-" not in name


class _Missing(ClirError):
    pass


def _has_manifest(folder: Path) -> bool:
    """Returns False where there is no store yet. A store that has lost its manifest is refused."""
    if (folder / MANIFEST).is_file():
        return True
    held = sorted({name_of(part) for part in part_folders(folder) if is_settled(part)})
    # A first writer may have committed meanwhile.
    if held and not (folder / MANIFEST).is_file():
        raise ClirError(f"{folder} holds {abridged(held)}, but its {MANIFEST} is missing. {how_to_recover(folder)}")
    return bool(held)


class Draft:
    """Takes the arrays of a part that is being written."""

    def __init__(self, store: Store, name: str, folder: Path, file: IO[bytes]) -> None:
        self._store = store
        self._name = name
        self._file = file
        self.path = folder / ARRAYS
        self.arrays = ArrayWriter(file)

    def scratch(self, name: str) -> Path:
        """Returns the path for a file on the store's own disk, which goes when the draft ends."""
        return self.path.with_name(name + SCRATCH)

    def finish(self, metadata: Mapping[str, Any], kept: int = 0) -> dict[str, Any]:
        """Returns its entry, for `Store.commit`. So many layers of the part that it replaces are `kept` beneath it."""
        folder = self.path.parent
        entry = self.arrays.finish() | {"folder": folder.name, "facts": metadata}
        # Both can take a second, the one on a core and the other waiting for the disk.
        with ThreadPoolExecutor(1) as pool:
            removals = pool.map(Path.unlink, list(folder.glob(f"*{SCRATCH}")))
            sync_file(self._file)
            list(removals)
        self._file.close()
        sync_folder(folder)
        sync_folder(folder.parent)
        if kept:
            replaced = self._store.manifest().parts[self._name]
            entry["earlier"] = layers_of(replaced)[:kept]
        return entry

    def commit(self, metadata: Mapping[str, Any]) -> None:
        self._store.commit({self._name: self.finish(metadata)})
