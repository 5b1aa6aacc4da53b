"""Sets this version beside the latest release, with the defaults and XQuAD's paragraphs in ten languages."""

import os
import subprocess
import sys
from collections.abc import Sequence
from contextlib import ExitStack
from pathlib import Path

import numpy as np

from clir import read_topics
from eval.commands import CLIR, cost_of
from eval.markdown_tables import print_table
from eval.speed.inputs import Inputs
from eval.speed.measuring import size_of
from eval.speed.versions import RELEASE, Version, latest_release, this_version

_ROUNDS = 3
_WARM_UP = 10
_TIMED = 200
_TURN = 25
_HEADER = ["Work", "Now", f"Release {RELEASE}"]


def report_questions(inputs: Inputs) -> None:
    # Neighbouring topics are about one paragraph, and share many words.
    questions = list(read_topics(inputs.data / "collections" / "xquad" / "topics.en.tsv").values())[::5]
    new = questions[_WARM_UP : _WARM_UP + _TIMED]
    parts = [questions[:_WARM_UP], new, [_with_halves_swapped(question) for question in new]]
    versions = this_version(inputs), latest_release(inputs)
    rounds = [_seconds_of_a_question(versions, parts) for _ in range(_ROUNDS)]
    _, unseen_words, seen_words = 1000 * np.median(rounds, axis=0)
    milliseconds = {"A new question": unseen_words, "A new question whose words the engine has seen": seen_words}
    rows = []
    for name, (now, release) in milliseconds.items():
        rows.append([name, f"{now:.1f} ms", f"{release:.1f} ms", f"{release / now:.1f}"])
    print_table("Ten languages, with the defaults and ten snippets", [*_HEADER, "Times as fast"], rows)


def report_commands(inputs: Inputs) -> None:
    versions = this_version(inputs), latest_release(inputs)
    rounds = [list(map(_costs_of_searching, versions)) for _ in range(_ROUNDS)]
    units = {
        "The first `clir search`, which compiles": "{:.1f} s",
        "A later one": "{:.2f} s",
        "Its peak memory": "{:,.0f} MB",
        "The ten pairs' models": "{:,.0f} MB",
    }
    now_costs, release_costs = np.median(rounds, axis=0)
    rows = []
    for (name, unit), now, release in zip(units.items(), now_costs, release_costs, strict=True):
        rows.append([name, unit.format(now), unit.format(release), f"{now / release:.2f}"])
    print_table("Whole commands, on ten languages", [*_HEADER, "Ratio"], rows)


def _with_halves_swapped(question: str) -> str:
    words = question.split()
    middle = len(words) // 2
    return " ".join(words[middle:] + words[:middle])


def _seconds_of_a_question(versions: Sequence[Version], parts: Sequence[Sequence[str]]) -> np.ndarray:
    """Returns the mean time of a question, by part and version. They take turns, so that a busy spell falls on both."""
    seconds = np.zeros((len(parts), len(versions)))
    with ExitStack() as stack:
        searchers = [stack.enter_context(_searcher(version)) for version in versions]
        for number, questions in enumerate(parts):
            for start in range(0, len(questions), _TURN):
                turn = questions[start : start + _TURN]
                seconds[number] += [_seconds(searcher, turn) / len(questions) for searcher in searchers]
    return seconds


def _searcher(version: Version) -> "subprocess.Popen[str]":
    command = [sys.executable, Path(__file__).with_name("questions.py"), *version.ten_languages()]
    variables = os.environ | version.variables
    return subprocess.Popen(
        list(map(str, command)), env=variables, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True
    )


def _seconds(searcher: "subprocess.Popen[str]", questions: Sequence[str]) -> float:
    assert searcher.stdin and searcher.stdout
    print(*questions, sep="\n", file=searcher.stdin, flush=True)
    return sum(float(searcher.stdout.readline()) for _ in questions)


def _costs_of_searching(version: Version) -> list[float]:
    """Returns the seconds of a first search and of a later one, the later one's megabytes, and those of the models."""
    index, models = version.ten_languages()
    search = [*CLIR, "search", "Who led the Panthers in sacks?", "--lang", "en", "--index", index, "--models", models]
    variables = version.install()
    first = cost_of(search, variables)
    later = cost_of(search, variables)
    return [first.seconds, later.seconds, later.peak_bytes / 1e6, size_of(models) / 1e6]
