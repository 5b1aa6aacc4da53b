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

Given = TypeVar("Given")
Result = TypeVar("Result")

_SECONDS_TO_WAIT = 60


class KeptResults(Generic[Given, Result]):
    """`work`, through a file in `folder` if there is one. The file holds digests, and none of the texts given."""

    def __init__(self, work: Callable[[list[Given]], list[Result]], folder: str | None, model: str, how: str) -> None:
        """Results are shared where the `model` and `how` it is used are the same. Each must suit JSON, or be bytes."""
        files = sorted(Path(model).iterdir()) if is_folder(model) else []
        name = _digest([model, how, [(file.name, file.stat().st_size, file.stat().st_mtime_ns) for file in files]])
        self._work = work
        self._path = Path(folder, f"{name.hex()}.sqlite").expanduser() if folder else None

    def __call__(self, given: list[Given]) -> Sequence[Result]:
        if not self._path:
            return self._work(given)
        try:
            self._path.parent.mkdir(parents=True, exist_ok=True)
            with closing(sqlite3.connect(self._path, _SECONDS_TO_WAIT)) as database:
                self._path.touch()  # a full cache drops what was used longest ago
                return self._through(database, given)
        except (OSError, sqlite3.Error) as error:
            raise ClirError(f"{self._path} cannot be used ({error}). Delete it, or change resources.cache.") from None

    def _through(self, database: sqlite3.Connection, given: list[Given]) -> list[Result]:
        database.execute("CREATE TABLE IF NOT EXISTS results (key BLOB PRIMARY KEY, value)")
        keys = list(map(_digest, given))
        rows = (database.execute("SELECT value FROM results WHERE key = ?", [key]).fetchone() for key in keys)
        found = {key: _loaded(row[0]) for key, row in zip(keys, rows, strict=True) if row}
        missing = {key: each for key, each in zip(keys, given, strict=True) if key not in found}
        if missing:
            found.update(zip(missing, self._work(list(missing.values())), strict=True))
            with database:
                database.executemany("REPLACE INTO results VALUES (?, ?)", [(k, _dumped(found[k])) for k in missing])
        return [found[key] for key in keys]


def _dumped(result: object) -> bytes | str:
    return result if isinstance(result, bytes) else json.dumps(result)


def _loaded(value: bytes | str) -> Any:
    return value if isinstance(value, bytes) else json.loads(value)


def _digest(value: object) -> bytes:
    return hashlib.blake2b(json.dumps(value).encode(), digest_size=16).digest()
