"""Keeps each stage's result under a digest of all that it depends on, so that nothing stale can be found."""

import glob
import hashlib
import json
import shutil
from collections import Counter, defaultdict
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, cast

from xxhash import xxh3_64

from clir.formats.collection import Input
from clir.formats.output import write_text
from clir.formats.reading.sources import Source, is_dataset, is_url
from clir.formats.reading.unpacking import files_in
from clir.runtime.logs import logger_of
from clir.runtime.model_names import HUB_NAME, located
from clir.settings.plugins import Plugin

log = logger_of(__name__)

# Ends the key of whatever a user's own code had a part in. That code, or what it reads, may change between calls.
_OWN_CODE = "_by_own_code"
_SEALS = "checksums"


class StageCache:
    """Holds the results of stages, a folder to a stage, and a seal with the checksum of each result.

        search/KEY.txt               a run
        search/KEY.json              the notes on it
        checksums/search-KEY.json    the seal of both

    A result appears whole or not at all, so an interrupted experiment resumes after its last finished stage.
    """

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._was_run: dict[Path, bool] = {}
        self.content_at = cache(content_at)

    def content_of(self, file: Input) -> str:
        return self.content_at(str(file.source))

    def model_at(self, source: str) -> str:
        """Returns a key to a model's content. A model on the hub counts by its name."""
        if HUB_NAME.fullmatch(source) and not Path(source).exists():
            return source
        return self.content_at(located(source))

    @property
    def counts(self) -> tuple[int, int]:
        """Returns how many stages were run, and how many were reused from an earlier call."""
        counts = Counter(self._was_run.values())
        return counts[True], counts[False]

    def path(self, stage: str, name: str) -> Path:
        (self._folder / stage).mkdir(exist_ok=True)
        return self._folder / stage / name

    def ensure(self, path: Path, what: str, make: Callable[[], object], *beside: Path) -> Path:
        """Calls `make` unless `path`, a file or a store, and the files `beside` it are as it last left them."""
        if path in self._was_run:
            return path
        is_missing = not self.is_sound(path, *beside)
        self._was_run[path] = is_missing
        seal = _seal_of(path)
        if is_missing:
            is_damaged = seal.exists() and _OWN_CODE not in path.name
            reason = ", again, since its result is damaged" if is_damaged else ""
            log.info("%s: %s%s", path.parent.name, what, reason)
            if path.is_dir():
                shutil.rmtree(path)
            make()
            seal.parent.mkdir(exist_ok=True)
            write_text(seal, [_checksum_of(path, *beside)])
        seal.touch()
        return path

    def record(self, stage: str, key: str, what: str, make: Callable[[], object], *beside: Path) -> Any:
        """Returns the result of a stage that gives plain data, which is kept as JSON."""
        path = self.path(stage, f"{key}.json")
        self.ensure(path, what, lambda: write_text(path, [json.dumps(make())]), *beside)
        return json.loads(path.read_bytes())

    def trim(self, most_mb: int) -> None:
        """Drops the results that were used longest ago, until the rest take no more than `most_mb`."""
        results: dict[Path, list[Path]] = defaultdict(list)  # a run goes with the notes on it
        for path in self._folder.glob("*/*"):
            if path.parent.name != _SEALS:
                results[path.with_suffix("")] += filter(Path.exists, (_seal_of(path), path))
        total_bytes = 0
        dropped = 0
        for paths in sorted(results.values(), key=_last_use, reverse=True):
            total_bytes += sum(_size_of(path) for path in paths)
            if total_bytes > most_mb * 10**6:
                for path in paths:
                    _remove(path)
                dropped += 1
        if dropped:
            log.info("dropped %d results from the cache, to keep it within %d MB", dropped, most_mb)

    def is_sound(self, path: Path, *beside: Path) -> bool:
        if _OWN_CODE in path.name and path not in self._was_run:
            return False
        try:
            return _seal_of(path).read_bytes() == _checksum_of(path, *beside).encode()
        except FileNotFoundError:
            return False


def _last_use(paths: list[Path]) -> int:
    return max(path.stat().st_mtime_ns for path in paths)


def _size_of(path: Path) -> int:
    return sum(file.stat().st_size for file in (path, *path.rglob("*")) if file.is_file())


def _remove(path: Path) -> None:
    if path.is_dir():
        shutil.rmtree(path)
    else:
        path.unlink()


def _seal_of(path: Path) -> Path:
    """Returns the file with a result's checksum. It is written last, and its time is that of the last use."""
    return path.parent.parent / _SEALS / f"{path.parent.name}-{path.name}"


def _checksum_of(*paths: Path) -> str:
    whole = xxh3_64()
    for path in paths:
        files = files_in(path) if path.is_dir() else [path]
        for file in files:
            if not file.name.startswith("."):
                with file.open("rb") as stream:
                    whole.update(hashlib.file_digest(stream, cast(Any, xxh3_64)).digest())
    return whole.hexdigest()


def key_of(*causes: object) -> str:
    """Returns a digest of all that a result depends on. Dataclasses count by their fields."""
    described = json.dumps(causes, sort_keys=True, default=_described)
    key = hashlib.sha256(described.encode()).hexdigest()[:20]
    return key + _OWN_CODE if _OWN_CODE in described else key


def _described(value: object) -> object:
    if isinstance(value, Plugin):
        return [value.given if isinstance(value.given, str) else id(value.given), _OWN_CODE]
    return sorted(value) if isinstance(value, frozenset) else vars(value)


def content_at(source: Source) -> str:
    """Returns a key to the content of a file or a folder.

    A URL or a dataset stands for its content, so that nothing is fetched just to find it unchanged.
    """
    if is_url(source) or is_dataset(source):
        return str(source)
    root = Path(source)
    is_folder = root.is_dir()
    paths = files_in(root) if is_folder else _with_twins(root)
    digests = []
    for path in paths:
        # In a folder, a file's name may be its document's id.
        name = str(path.relative_to(root)) if is_folder else ""
        with path.open("rb") as stream:
            digests.append([name, hashlib.file_digest(stream, "sha256").hexdigest()])
    return key_of(digests)


def _with_twins(file: Path) -> list[Path]:
    """Returns a file with those that belong to it. A FreeDict dictionary is two files, of which one is named."""
    if file.suffix not in (".dz", ".index"):
        return [file]
    stem = file.name.partition(".")[0]
    twins = file.parent.glob(f"{glob.escape(stem)}.*")
    return sorted({file, *twins})
