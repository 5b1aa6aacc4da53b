"""Searches for each line that it reads, and prints the seconds: `python questions.py INDEX MODELS`.

It is started by its path, with any version of clir on `PYTHONPATH`. So it imports nothing of this package.
"""

import sys
import time

from clir import Engine


def main(index: str, models: str) -> None:
    engine = Engine.open(index, models)
    for line in sys.stdin:
        start = time.perf_counter()
        _ = [hit.snippet for hit in engine.search(line.strip(), lang="en")]
        print(time.perf_counter() - start, flush=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
