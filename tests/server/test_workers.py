import asyncio
import threading
from functools import partial

from clir.server.workers import MOST_WAITING, AnsweringThreads


def test_each_of_many_requests_gets_its_own_answer_or_its_own_error():
    def answer(number):
        return b"%d" % (60 // (number % 3))

    async def ask_all():
        with (workers := AnsweringThreads()).pool:
            asked = (workers.run(partial(answer, number)) for number in range(MOST_WAITING))
            return await asyncio.gather(*asked, return_exceptions=True)

    answers = [each if isinstance(each, bytes) else type(each) for each in asyncio.run(ask_all())]
    assert answers == ([ZeroDivisionError, b"60", b"30"] * MOST_WAITING)[:MOST_WAITING]


def test_requests_on_both_sides_of_a_slow_one_are_answered_before_it():
    released = threading.Event()

    async def ask_three():
        with (workers := AnsweringThreads()).pool:
            works = lambda: b"before", lambda: b"slow" * released.wait(100), lambda: b"after"
            before, slow, after = (asyncio.create_task(workers.run(work)) for work in works)
            seen = await before, await after, slow.done()
            released.set()
            return *seen, await slow

    assert asyncio.run(ask_three()) == (b"before", b"after", False, b"slow")
