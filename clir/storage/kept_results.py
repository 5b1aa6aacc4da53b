"""Keeps what a neural model gave for some texts, so that no later search waits for it again."""

import hashlib
import json
import sqlite3
from collections.abc import Callable, Sequence
from contextlib import closing
from pathlib import Path
from typing import Any, Generic, TypeVar

from clir.errors import ClirError
from clir.runtime.model_names import is_folder

Input = TypeVar("Input")
Result = TypeVar("Result")

_SECONDS_TO_WAIT = 60


class KeptResults(Generic[Input, Result]):
    """Caches the results of `work` in a file in `folder`, if there is one. The file has only digests of the inputs."""

    def __init__(self, work: Callable[[list[Input]], list[Result]], folder: str | None, model: str, how: str) -> None:
        """Results are shared where the `model` and `how` it is used are the same. Each must suit JSON, or be bytes."""
        files = sorted(Path(model).iterdir()) if is_folder(model) else []
        stamps = [(file.name, file.stat().st_size, file.stat().st_mtime_ns) for file in files]
        name = _digest([model, how, stamps])
        self._work = work
        self._path = Path(folder, f"{name.hex()}.sqlite").expanduser() if folder else None

    def __call__(self, inputs: list[Input]) -> Sequence[Result]:
        if not self._path:
            return self._work(inputs)
        try:
            self._path.parent.mkdir(parents=True, exist_ok=True)
            with closing(sqlite3.connect(self._path, _SECONDS_TO_WAIT)) as database:
                self._path.touch()  # a full cache drops what was used longest ago
                return self._through(database, inputs)
        except (OSError, sqlite3.Error) as error:
            raise ClirError(f"{self._path} cannot be used ({error}). Delete it, or change resources.cache.") from None

    def _through(self, database: sqlite3.Connection, inputs: list[Input]) -> list[Result]:
        database.execute("CREATE TABLE IF NOT EXISTS results (key BLOB PRIMARY KEY, value)")
        keys = list(map(_digest, inputs))
        results = {}
        missing = {}
        for key, item in zip(keys, inputs, strict=True):
            row = database.execute("SELECT value FROM results WHERE key = ?", [key]).fetchone()
            if row:
                results[key] = _loaded(row[0])
            else:
                missing[key] = item
        if missing:
            results.update(zip(missing, self._work(list(missing.values())), strict=True))
            rows = [(key, _dumped(results[key])) for key in missing]
            with database:
                database.executemany("REPLACE INTO results VALUES (?, ?)", rows)
        return [results[key] for key in keys]


def _dumped(result: object) -> bytes | str:
    return result if isinstance(result, bytes) else json.dumps(result)


def _loaded(value: bytes | str) -> Any:
    return value if isinstance(value, bytes) else json.loads(value)


def _digest(value: object) -> bytes:
    return hashlib.blake2b(json.dumps(value).encode(), digest_size=16).digest()
