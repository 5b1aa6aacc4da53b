"""An archive with one public and one private file, and ways to change it and to make its files fail."""

import ctypes
import os
import sys
from contextlib import contextmanager
from pathlib import Path

import pytest

from clir import Engine, build_index
from clir.runtime.worker import Stopped, Worker


class Archive:
    """Each file has a sentence about one word, by which it is found."""

    def __init__(self, write):
        self._write = write

    @staticmethod
    def about(word):
        return f"This is a note about the {word}, which was written in the morning for all of those who were there."

    def put(self, path, word):
        return self._write(path, self.about(word))

    def mailbox(self, *words, headers=None):
        start = "From ann@example.org Tue Jun 30 10:00:00 2020\nFrom: ann@example.org\n"
        headers = headers or {}
        return "".join(f"{start}{headers.get(word, '')}Subject: Hello\n\n{self.about(word)}\n\n" for word in words)

    def sync(self, *paths, **options):
        return build_index(list(paths or ["archive"]), sync=True, **options)

    def words(self):
        """Returns each document's word, by its id."""
        engine = Engine.open("index")
        documents = (document for lang in engine.languages for document in engine.index(lang))
        return {document.id: document.text.partition("about the ")[2].partition(",")[0] for document in documents}

    def found(self):
        return sorted(self.words().values())


@pytest.fixture
def archive(write, clir):
    archive = Archive(write)
    archive.put("archive/flood.txt", "flood")
    archive.put("archive/hr/salaries.txt", "salaries")
    return archive


@pytest.fixture(scope="session")
def closed():
    """Gives paths a mode for a while, and holds root to it too."""

    @contextmanager
    def closed(paths, mode=0):
        modes = {path: path.stat().st_mode for path in map(Path, paths)}
        try:
            for path in modes:
                path.chmod(mode)
            with _without_overriding_rights():
                yield
        finally:
            for path in reversed(modes):
                path.chmod(modes[path])

    if sys.platform != "linux":
        pytest.skip("takes away root's rights as Linux does")
    return closed


@contextmanager
def _without_overriding_rights():
    libc = ctypes.CDLL(None)
    header = (ctypes.c_uint32 * 2)(0x20080522, 0)
    rights = (ctypes.c_uint32 * 6)()
    libc.capget(header, rights)
    effective = rights[0]
    rights[0] &= ~0b110  # CAP_DAC_OVERRIDE and CAP_DAC_READ_SEARCH
    assert os.geteuid() or libc.capset(header, rights) == 0
    try:
        yield
    finally:
        rights[0] = effective
        libc.capset(header, rights)


@pytest.fixture(scope="session")
def killing_the_reader():
    """Has the reading process die on each message of a mailbox, but for the first so many."""

    @contextmanager
    def killing_the_reader(after=0):
        run = Worker.run

        def killed(worker, work, method, jobs):
            if any(int(job.fragment.partition("=")[2] or 0) > after for job in jobs):
                # To start a process for each would take long.
                raise Stopped(0.0)
            return run(worker, work, method, jobs)

        with pytest.MonkeyPatch.context() as patch:
            patch.setattr(Worker, "run", killed)
            yield

    return killing_the_reader
