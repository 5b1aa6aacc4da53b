"""Where output goes, flags that are given twice, and the question before large models are replaced."""

import os
import subprocess
import sys
import threading

import pexpect
import pytest

from clir import build_index, train
from clir.storage.store import Store

RUN = "run --topics topics.tsv --lang en"


@pytest.fixture
def ready(clir, write):
    build_index({"a": "cat", "b": "dog"}, lang="en")
    write("topics.tsv", "1\tcat\n")
    assert clir(*RUN.split(), "--out", "expected").status == 0


@pytest.mark.parametrize("ending", ["- >> log", "/dev/stdout >> log", "/dev/fd/3 3>> log"])
def test_a_stream_gets_the_run_alone_after_what_it_held(ready, write, tmp_path, ending):
    log = write("log", "earlier\n")
    subprocess.run(["bash", "-c", f"{sys.executable} -m clir {RUN} --out {ending}"], check=True, capture_output=True)
    assert log.read_text() == "earlier\n" + (tmp_path / "expected").read_text()
    assert not (tmp_path / "-").exists()


def test_a_named_pipe_is_written_and_not_replaced(ready, clir, tmp_path):
    os.mkfifo(pipe := tmp_path / "pipe")
    read = []
    (reader := threading.Thread(target=lambda: read.append(pipe.read_text()), daemon=True)).start()
    assert clir(*RUN.split(), "--out", pipe).status == 0
    reader.join()
    assert (read, pipe.is_fifo()) == ([(tmp_path / "expected").read_text()], True)


@pytest.mark.parametrize("again", ["--topics other.tsv", "--lang de", "-k 1 -k 2", "--config a --config b"])
def test_a_flag_with_two_values_is_refused(ready, clir, again):
    outcome = clir(*RUN.split(), *again.split(), "--out", "run")
    assert (outcome.status, f"{again.split()[0]} is given twice" in outcome.err) == (2, True)


def test_a_flag_may_be_repeated_and_a_setting_overridden_with_a_warning(ready, clir):
    outcome = clir(*RUN.split(), "--lang", "en", "--out", "run", "--set", "retrieval.mu=1", "--set", "retrieval.mu=2")
    assert (outcome.status, "gives retrieval.mu twice" in outcome.err) == (0, True)


@pytest.fixture
def retrain(clir, write):
    train(("en", "de"), pairs=[("the cat", "die Katze"), ("the dog", "der Hund"), ("a cat", "eine Katze")])
    return ["train", "--langs", "en", "de", "--dictionary", str(write("glossary", "cat\tKater\n"))]


@pytest.mark.parametrize(
    ("flags", "answer", "status", "kept"), [([], "", 2, 3), ([], "y", 0, 0), (["--yes"], None, 0, 0)]
)
def test_a_terminal_is_asked_first(retrain, tmp_path, flags, answer, status, kept):
    child = pexpect.spawn(sys.executable, ["-m", "clir", *retrain, *flags], timeout=200, use_poll=True)
    if answer is not None:
        child.expect_exact("[y/N]")
        child.sendline(answer)
    child.expect(pexpect.EOF)
    child.close()
    assert (child.exitstatus, Store(tmp_path / "models", "models").read("de-en").metadata["sentence_pairs"]) == (
        status,
        kept,
    )
