"""Keeps an index in step with its folders while it is served.

Each sync is a process of its own, so that reading files takes neither the server's lock nor its memory.
"""

import json
import math
import subprocess
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from datetime import UTC, datetime
from threading import Event, Lock, Thread

from clir.errors import ClirError
from clir.runtime.logs import logger_of
from clir.server.records import Sync

log = logger_of(__name__)

_COMMAND = sys.executable, "-P", "-m", "clir", "index", "--sync", "--json", "--quiet"
_MOST_SKIPPED = 1000


class Syncer:
    def __init__(self, arguments: Sequence[str], pause: float) -> None:
        """Prepares to sync a folder again and again.

        `arguments` are for `clir index`, and `pause` is the seconds between one sync and the next.
        """
        if not (math.isfinite(pause) and pause > 0):
            raise ClirError(f"--sync-every cannot be {pause:g}. Give a number of seconds above 0.")
        self._command = [*_COMMAND, *arguments]
        self._pause = pause
        self._stopped = Event()
        self._starting = Lock()
        self._process: subprocess.Popen[str] | None = None
        self._said: list[str] = []
        self.last: Sync | None = None

    def sync(self) -> None:
        """Syncs once. Nobody is there to be asked, so a sync that would delete much fails."""
        try:
            self.last = self._run()
        except OSError as error:
            self.last = {"finished": _now(), "error": f"the sync could not be started: {error.strerror}."}

    @contextmanager
    def running(self) -> Iterator[None]:
        def repeat() -> None:
            while not self._stopped.wait(self._pause):
                self.sync()

        thread = Thread(target=repeat, name="sync")
        thread.start()
        try:
            yield
        finally:
            with self._starting:
                self._stopped.set()
                if self._process:
                    self._process.terminate()  # a sync makes all of its changes or none
            thread.join()

    def _run(self) -> Sync | None:
        with self._starting:
            if self._stopped.is_set():
                return self.last
            pipe = subprocess.PIPE
            process = subprocess.Popen(
                self._command, stdin=subprocess.DEVNULL, stdout=pipe, stderr=pipe, encoding="utf-8", errors="replace"
            )
            self._process = process
        output, complaints = process.communicate()
        if self._stopped.is_set():
            return self.last

        lines = complaints.splitlines()
        for line in lines:
            if line not in self._said:
                log.warning("sync: %s", line.removeprefix("warning: "))
        self._said = lines
        if process.returncode:
            error = lines[-1].removeprefix("error: ") if lines else f"it ended with the status {process.returncode}."
            return {"finished": _now(), "error": error}
        report = json.loads(output)
        return {
            "finished": _now(),
            "added": report["added"],
            "updated": report["updated"],
            "deleted": report["deleted"],
            "skipped": report["skipped"][:_MOST_SKIPPED],
        }


def _now() -> str:
    return datetime.now(UTC).isoformat(timespec="seconds")
