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
    """A result appears whole or not at all, so an interrupted experiment resumes after its last finished stage."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._was_run: dict[Path, bool] = {}
        self.content_at = cache(content_at)

    def content_of(self, file: Input) -> str:
        return self.content_at(str(file.source))

    def model_at(self, source: str) -> str:
        """A model on the hub counts by its name."""
        return source if HUB_NAME.fullmatch(source) and not Path(source).exists() else self.content_at(located(source))

    @property
    def counts(self) -> tuple[int, int]:
        """The stages that were run, and those that an earlier call had left."""
        counts = Counter(self._was_run.values())
        return counts[True], counts[False]

    def path(self, stage: str, name: str) -> Path:
        (self._folder / stage).mkdir(exist_ok=True)
        return self._folder / stage / name

    def ensure(self, path: Path, what: str, make: Callable[[], object], *beside: Path) -> Path:
        """Calls `make` unless `path`, a file or a store, and the files `beside` it are as it last left them."""
        if path in self._was_run:
            return path
        self._was_run[path] = missing = not self.is_sound(path, *beside)
        if missing:
            again = ", again, since its result is damaged" * (_seal_of(path).exists() and _OWN_CODE not in path.name)
            log.info("%s: %s%s", path.parent.name, what, again)
            if path.is_dir():
                shutil.rmtree(path)
            make()
            _seal_of(path).parent.mkdir(exist_ok=True)
            write_text(_seal_of(path), [_checksum_of(path, *beside)])
        _seal_of(path).touch()
        return path

    def record(self, stage: str, key: str, what: str, make: Callable[[], object], *beside: Path) -> Any:
        """The result of a stage that gives plain data."""
        path = self.path(stage, f"{key}.json")
        return json.loads(self.ensure(path, what, lambda: write_text(path, [json.dumps(make())]), *beside).read_bytes())

    def trim(self, most_mb: int) -> None:
        """Drops the results that were used longest ago, until the rest take no more than this."""
        results = defaultdict[Path, list[Path]](list)  # a run goes with the notes on it
        for path in self._folder.glob("*/*"):
            if path.parent.name != _SEALS:
                results[path.with_suffix("")] += filter(Path.exists, (_seal_of(path), path))
        held = 0
        dropped = 0
        for paths in sorted(results.values(), key=lambda paths: -max(path.stat().st_mtime_ns for path in paths)):
            held += sum(file.stat().st_size for path in paths for file in (path, *path.rglob("*")) if file.is_file())
            for path in paths if held > most_mb * 10**6 else ():
                (shutil.rmtree if path.is_dir() else Path.unlink)(path)
            dropped += held > most_mb * 10**6
        if dropped:
            log.info("dropped %d results from the cache, to keep it within %d MB", dropped, most_mb)

    def is_sound(self, path: Path, *beside: Path) -> bool:
        if _OWN_CODE in path.name and path not in self._was_run:
            return False
        try:
            return _seal_of(path).read_bytes() == _checksum_of(path, *beside).encode()
        except FileNotFoundError:
            return False


def _seal_of(path: Path) -> Path:
    """It holds the result's checksum, and is written last. Its time is that of the result's last use."""
    return path.parent.parent / _SEALS / f"{path.parent.name}-{path.name}"


def _checksum_of(*paths: Path) -> str:
    whole = xxh3_64()
    for path in paths:
        for file in files_in(path) if path.is_dir() else [path]:
            if not file.name.startswith("."):
                with file.open("rb") as stream:
                    whole.update(hashlib.file_digest(stream, cast(Any, xxh3_64)).digest())
    return whole.hexdigest()


def key_of(*causes: object) -> str:
    """Dataclasses count by their fields."""
    described = json.dumps(causes, sort_keys=True, default=_described)
    return hashlib.sha256(described.encode()).hexdigest()[:20] + _OWN_CODE * (_OWN_CODE in described)


def _described(value: object) -> object:
    if isinstance(value, Plugin):
        return [value.given if isinstance(value.given, str) else id(value.given), _OWN_CODE]
    return sorted(value) if isinstance(value, frozenset) else vars(value)


def content_at(source: Source) -> str:
    """A URL or a dataset stands for its content, so that nothing is fetched just to find it unchanged."""
    if is_url(source) or is_dataset(source):
        return str(source)
    root = Path(source)
    digests = []
    # A FreeDict dictionary is two files, of which one is named.
    twins = (
        root.parent.glob(f"{glob.escape(root.name.partition('.')[0])}.*") if root.suffix in (".dz", ".index") else ()
    )
    for path in files_in(root) if root.is_dir() else sorted({root, *twins}):
        with path.open("rb") as stream:
            # In a folder, a file's name may be its document's id.
            digests.append(
                [
                    str(path.relative_to(root)) if root.is_dir() else "",
                    hashlib.file_digest(stream, "sha256").hexdigest(),
                ]
            )
    return key_of(digests)
