"""Has another process read each file, so that a broken or huge one can only stop that."""

import json
import pickle
import subprocess
import sys
from collections.abc import Iterable, Iterator
from contextlib import suppress
from pathlib import Path
from threading import Event, Timer
from typing import Any

from clir.documents.extraction.kinds import OUT_OF_MEMORY
from clir.documents.extraction.pieces import Piece, Skipped
from clir.formats.reading.options import ReadOptions

# Isolated, so that no file in the current folder, which may be the archive, is imported.
_START = (
    "import sys; sys.path[:] = sys.argv[2:]; import clir.documents.extraction.worker as w; w.main(int(sys.argv[1]))"
)
_BYTES_FOR_EACH_ALLOWANCE = 10**7


class Extractor:
    """The process starts when it is first needed, and again after a file has stopped it."""

    def __init__(self, how: ReadOptions) -> None:
        self._how = how
        self._limits = how.limits
        self._process: subprocess.Popen[bytes] | None = None

    def read(
        self, kind: str, blocks: Iterable[bytes], splits: bool = False, name: str = ""
    ) -> Iterator[Piece | Skipped]:
        if self._process and self._process.poll() is not None:
            self.close()  # it was killed between two files
        process = self._process or self._start()
        is_done = False
        try:
            size = _send(process, pickle.dumps([kind, name, self._how, splits]).hex(), blocks)
            seconds = self._limits.reader_seconds * (1 + size // _BYTES_FOR_EACH_ALLOWANCE)
            while (answer := _answer(process, seconds)) is not None:
                if isinstance(answer, str):
                    yield Skipped("", answer, "stopped")
                    return
                yield Piece(**answer) if "text" in answer else Skipped(**answer)
            is_done = True
        finally:
            if not is_done:
                self.close()

    def _start(self) -> "subprocess.Popen[bytes]":
        paths = [str(Path(path).absolute()) for path in sys.path if path and Path(path) != Path.cwd()]
        command = [
            sys.executable,
            "-I",
            "-c",
            _START,
            str(self._limits.reader_mb),
            str(Path(__file__).parents[3]),
            *paths,
        ]
        pipe = subprocess.PIPE
        self._process = subprocess.Popen(command, stdin=pipe, stdout=pipe, stderr=subprocess.DEVNULL)
        return self._process

    def close(self) -> None:
        if process := self._process:
            self._process = None
            with suppress(OSError), process:
                process.kill()


def _send(process: "subprocess.Popen[bytes]", request: str, blocks: Iterable[bytes]) -> int:
    """Returns the number of bytes in the blocks."""
    assert process.stdin
    size = 0
    # If the process has ended, its answer will show that.
    with suppress(OSError):
        process.stdin.write(f"{request}\n".encode())
        for block in filter(None, blocks):
            process.stdin.write(b"%d\n%b" % (len(block), block))
            size += len(block)
        process.stdin.write(b"0\n")
        process.stdin.flush()
    return size


def _answer(process: "subprocess.Popen[bytes]", seconds: float) -> Any:
    """The next line's value or, if none comes, the reason as a string."""
    assert process.stdout
    is_late = Event()

    def give_up() -> None:
        is_late.set()
        process.kill()

    (timer := Timer(seconds, give_up)).start()
    try:
        line = process.stdout.readline()
    finally:
        timer.cancel()
    if is_late.is_set():
        return f"was not read in {seconds:g} seconds. If it is only large, raise limits.reader_seconds."
    return json.loads(line) if line.endswith(b"\n") else OUT_OF_MEMORY
