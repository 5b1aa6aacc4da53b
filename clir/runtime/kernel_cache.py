"""Keeps compiled kernels on disk, for one version of the package's source on one kind of machine.

Numba's own cache knows only each kernel's own file, though a kernel holds the code of all that it calls. It also runs
whatever it finds there, damaged or not. This one uses private parts of Numba, whose version is bounded for that reason.
"""

import mmap
import os
import pickle
import secrets
import shutil
import sys
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import llvmlite
import numba
import numpy as np
from numba.core import config, serialize
from numba.core.caching import NullCache
from numba.core.compiler import CompileResult
from numba.core.runtime import rtsys
from xxhash import xxh3_64_hexdigest, xxh3_128_digest

from clir.runtime.logs import logger_of

log = logger_of(__name__)

_PACKAGE = Path(__file__).resolve().parents[1]
_CHECKSUM_BYTES = 16
_ROOM_FOR_BLAS = 120 << 20
# Those of Numba's settings that change the code it makes.
_OPTIONS = "OPT", "BOUNDSCHECK", "LOOP_VECTORIZE", "SLP_VECTORIZE", "DEBUGINFO_DEFAULT", "DEBUG_NRT"


def _digest_of_source() -> str:
    digests = []
    for folder, inner, names in os.walk(_PACKAGE):
        inner[:] = sorted(name for name in inner if name != "__pycache__")
        # An installation may hold only bytecode.
        for name in sorted(names):
            if name.endswith((".py", ".pyc")):
                with suppress(FileNotFoundError):
                    digests.append(xxh3_128_digest(name.encode() + Path(folder, name).read_bytes()))
    return xxh3_64_hexdigest(b"".join(digests) or secrets.token_bytes())


# Taken on import, since the files may change under a program that runs for long.
SOURCE_DIGEST = _digest_of_source()


class KernelCache(NullCache):  # type: ignore[misc]
    """Keeps one kernel. Each signature has a file: a checksum, and then Numba's pickle of the compiled code."""

    def __init__(self, function: Callable[..., Any]) -> None:
        self._name = f"{function.__module__}.{function.__qualname__}"

    def load_overload(self, signature: Any, context: Any) -> Any:
        name = self._file_name(signature, context.codegen())
        for content in _sound_copies(name):
            # Numba would load all that it needs to compile, SciPy's BLAS among it. Compiled code needs only this.
            rtsys.initialize(context)
            return CompileResult._rebuild(context, *pickle.loads(content))
        if "scipy.linalg" not in sys.modules:
            # Compiling loads SciPy's BLAS, which waits for ever if it cannot get memory. This fails in its place.
            mmap.mmap(-1, _ROOM_FOR_BLAS).close()
        _say_once("compiling for this machine, which can take half a minute")
        return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        if compiled.library.has_dynamic_globals or _digest_of_source() != SOURCE_DIGEST:
            return
        name = self._file_name(signature, compiled.codegen)
        content = serialize.dumps(compiled._reduce())
        if not any(_store(root, name, content) for root in roots()):
            _say_once(
                "compiled code cannot be stored, so the next command will compile again. "
                "Set NUMBA_CACHE_DIR to a folder that can be written and has room."
            )

    def _file_name(self, signature: Any, codegen: Any) -> str:
        versions = sys.implementation.cache_tag, getattr(sys, "abiflags", ""), numba.__version__, llvmlite.__version__
        options = [repr(getattr(config, option, None)) for option in _OPTIONS]
        machine = xxh3_64_hexdigest(repr([codegen.magic_tuple(), versions, np.__version__, options]).encode())
        overload = xxh3_64_hexdigest(str(signature).encode())
        return f"{SOURCE_DIGEST}/{machine}/{self._name}.{overload}"


def roots() -> Iterator[Path]:
    """Yields the folders of the cache, each of which belongs to this installation alone.

    All are read, and new code goes to the first that can be written.
    """
    subfolder = Path("clir-kernels", xxh3_64_hexdigest(os.fsencode(_PACKAGE)))
    if config.CACHE_DIR:
        yield config.CACHE_DIR / subfolder
    yield _PACKAGE / "__pycache__" / "kernels"

    from platformdirs import user_cache_path

    with suppress(RuntimeError):  # a user may have no home
        yield user_cache_path("clir") / subfolder


def is_stored(kernel: Any) -> bool:
    """Tells whether the next process will find all that this one has compiled of a kernel."""
    names = (kernel._cache._file_name(signature, kernel.targetctx.codegen()) for signature in kernel.signatures)
    return all(any(_sound_copies(name)) for name in names)


def has_stored_kernels(module: str) -> bool:
    return any(any(root.glob(f"{SOURCE_DIGEST}/*/{module}.*")) for root in roots())


def _sound_copies(name: str) -> Iterator[bytes]:
    for root in roots():
        try:
            stored = (root / name).read_bytes()
        except OSError:
            continue
        if stored[:_CHECKSUM_BYTES] == _checksum(name, stored[_CHECKSUM_BYTES:]):
            yield stored[_CHECKSUM_BYTES:]


def _checksum(name: str, content: bytes) -> bytes:
    """Returns a checksum that also covers the name, so that one kernel's file cannot pass for another's."""
    return xxh3_128_digest(name.encode() + content)


def _store(root: Path, name: str, content: bytes) -> bool:
    """Tells whether it could write the file. Nothing is synced, since an incomplete file fails its checksum."""
    path = root / name
    draft = path.with_name(f"{secrets.token_hex(6)}.draft")
    try:
        _clear_other_versions(root)
        path.parent.mkdir(parents=True, exist_ok=True)
        draft.write_bytes(_checksum(name, content) + content)
        draft.replace(path)
    except OSError:
        with suppress(OSError):
            draft.unlink()
        return False
    return True


@cache
def _clear_other_versions(root: Path) -> None:
    for folder in root.glob("*"):
        if folder.name != SOURCE_DIGEST:
            shutil.rmtree(folder, ignore_errors=True)


@cache
def _say_once(note: str) -> None:
    log.info(note)
