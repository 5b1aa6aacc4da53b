"""`questions.py INDEX MODELS TOPICS` prints the mean seconds of a search with snippets, in any version of clir."""

import sys
import time

from clir import Engine, read_topics

_WARM_UP, _TIMED = 10, 200


def main(index: str, models: str, topics: str) -> None:
    # Neighbouring topics are about one paragraph, and share many words.
    engine, questions, seconds = Engine.open(index, models), list(read_topics(topics).values())[::5], []
    for question in questions[: _WARM_UP + _TIMED]:
        start = time.perf_counter()
        _ = [hit.snippet for hit in engine.search(question, lang="en")]
        seconds.append(time.perf_counter() - start)
    print(sum(seconds[_WARM_UP:]) / _TIMED)


if __name__ == "__main__":
    main(*sys.argv[1:])
