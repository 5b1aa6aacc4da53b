"""The threads that answer requests, and the limit on those that wait for one."""

import asyncio
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor

from clir.server.refusals import Busy

THREADS, MOST_WAITING = 4, 64
_SECONDS_ALONE = 0.25


class Workers:
    """Requests take turns, since threads that contend for Python's lock do less than one. A slow one loses its turn,
    and goes on beside the others.
    """

    def __init__(self) -> None:
        self.pool, self._turn, self._unanswered = ThreadPoolExecutor(THREADS, "answer"), asyncio.Lock(), 0

    async def run(self, work: Callable[[], bytes]) -> bytes:
        if self._unanswered >= THREADS + MOST_WAITING:
            raise Busy(f"the server is busy, with {MOST_WAITING} requests waiting. Try again in a moment.")
        self._unanswered += 1
        try:
            async with self._turn:
                answer = asyncio.get_running_loop().run_in_executor(self.pool, work)
                await asyncio.wait([answer], timeout=_SECONDS_ALONE)
            return await answer
        finally:
            self._unanswered -= 1
