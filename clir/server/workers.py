"""The threads that answer requests, and the limit on those that wait for one."""

import asyncio
from collections import deque
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from time import monotonic

from starlette.responses import Response

from clir.server.refusals import Unavailable

THREADS = 4
MOST_WAITING = 64
_SECONDS_OF_A_TURN = 0.1
_SECONDS_ALONE = 0.25


class AnsweringThreads:
    """Threads take turns, since those that contend for Python's lock do less than one. A turn answers several waiting
    requests, since each change of thread is costly. A slow request loses the turn, and goes on beside the others.
    """

    def __init__(self) -> None:
        self.pool = ThreadPoolExecutor(THREADS, "answer")
        self._turn = asyncio.Lock()
        self._unanswered = 0
        self._waiting = deque[tuple[Callable[[], Response], Future[Response]]]()

    async def run(self, work: Callable[[], Response]) -> Response:
        if self._unanswered >= THREADS + MOST_WAITING:
            raise Unavailable(f"the server is busy, with {MOST_WAITING} requests waiting. Try again in a moment.")
        self._unanswered += 1
        try:
            answer = Future[Response]()
            self._waiting.append((work, answer))
            async with self._turn:
                if not (answer.running() or answer.done()):
                    turn = asyncio.get_running_loop().run_in_executor(self.pool, self._take_turn)
                    await asyncio.wait([turn], timeout=_SECONDS_ALONE)
            return answer.result() if answer.done() else await asyncio.wrap_future(answer)
        finally:
            self._unanswered -= 1

    def _take_turn(self) -> None:
        end = monotonic() + _SECONDS_OF_A_TURN
        while self._answer_next() and monotonic() < end:
            pass

    def _answer_next(self) -> bool:
        """Returns whether any request was waiting."""
        try:
            work, answer = self._waiting.popleft()
        except IndexError:
            return False
        if answer.set_running_or_notify_cancel():
            try:
                answer.set_result(work())
            except BaseException as error:
                answer.set_exception(error)
        return True
