"""The threads that answer requests, and the limit on those that wait for one."""

import asyncio
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor

from clir.server.refusals import Busy

# Much of a search holds Python's lock, so more would add nothing. With one, a slow request would hold up all others.
THREADS = 2
MOST_WAITING = 64


class Workers:
    """For use by one event loop."""

    def __init__(self) -> None:
        self.pool, self._unanswered = ThreadPoolExecutor(THREADS, "answer"), 0

    async def run(self, work: Callable[[], bytes]) -> bytes:
        if self._unanswered >= THREADS + MOST_WAITING:
            raise Busy(f"the server is busy, with {MOST_WAITING} requests waiting. Try again in a moment.")
        self._unanswered += 1
        try:
            return await asyncio.get_running_loop().run_in_executor(self.pool, work)
        finally:
            self._unanswered -= 1
