"""Keeps each stage's result under a digest of all that it depends on, so that nothing stale can be found."""

import glob
import hashlib
import json
from collections import Counter
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any

import clir
from clir.formats.collection import Input
from clir.formats.output import write_text
from clir.formats.reading.sources import Source, is_dataset, is_url
from clir.formats.reading.unpacking import files_in
from clir.logs import logger_of
from clir.neural.names import HUB_NAME, located
from clir.text.provenance import library_versions

log = logger_of(__name__)


class StageCache:
    """A result appears whole or not at all, so an interrupted experiment resumes after its last finished stage."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._was_run: dict[Path, bool] = {}
        self.content_at = cache(_content_at)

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

    def ensure(self, path: Path, what: str, make: Callable[[], object], last_file: str = "") -> Path:
        """Calls `make` unless `path`, or its `last_file` if it is a folder, is there."""
        missing = not (path / last_file).exists()
        if missing:
            log.info("%s: %s", path.parent.name, what)
            make()
        self._was_run.setdefault(path, missing)
        return path

    def record(self, stage: str, key: str, what: str, make: Callable[[], object]) -> Any:
        """The result of a stage that gives plain data."""
        path = self.path(stage, f"{key}.json")
        return json.loads(self.ensure(path, what, lambda: write_text(path, [json.dumps(make())])).read_bytes())


def key_of(*causes: object) -> str:
    """Dataclasses count by their fields. clir's code and its stemmers and segmenters are causes of everything."""
    described = json.dumps([_code(), library_versions(), *causes], sort_keys=True, default=vars)
    return hashlib.sha256(described.encode()).hexdigest()[:20]


@cache
def _code() -> str:
    package = Path(clir.__file__).parent
    files = sorted([*package.rglob("*.py"), *package.glob("text/stop_lists/*")])
    return hashlib.sha256(b"".join(file.read_bytes() for file in files)).hexdigest()


def _content_at(source: Source) -> str:
    """A URL or a dataset stands for its content, so that nothing is fetched just to find it unchanged."""
    if is_url(source) or is_dataset(source):
        return str(source)
    root, digests = Path(source), []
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
