"""The first search compiles kernels one after another. A second process can meanwhile compile those that come last."""

import atexit
import gc
import subprocess
import sys
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

import clir


def compile_ranking_meanwhile(engine: "clir.Engine", indexes: Sequence[Path]) -> None:
    """Starts that process if the search translates, since only then has it anything else to compile first."""
    from clir.runtime.kernel_cache import has_stored_kernels
    from clir.runtime.threads import core_count

    if engine.pairs and engine.languages and core_count() > 1 and not has_stored_kernels("clir.retrieval.ranking"):
        command = [sys.executable, "-P", "-m", __name__, *map(str, indexes)]
        nowhere = subprocess.DEVNULL
        with suppress(OSError):
            helper = subprocess.Popen(command, stdin=nowhere, stdout=nowhere, stderr=nowhere)
            atexit.register(_stop, helper)


def _stop(helper: "subprocess.Popen[bytes]") -> None:
    helper.kill()
    helper.wait()


def _search(indexes: Sequence[str]) -> None:
    engine = clir.Engine.open(indexes, None, {"translation.method": "none"})
    lang = engine.languages[0]
    first_id = engine.index(lang).ids[0]
    query = engine.document(first_id, lang=lang).text[:100]
    results = engine.search(query, lang=lang, only=lang)
    # These are worked out only when they are read, and each has kernels of its own.
    _ = results.total
    for hit in results:
        _ = hit.snippet
        _ = hit.coverage


if __name__ == "__main__":
    gc.disable()
    _search(sys.argv[1:])
