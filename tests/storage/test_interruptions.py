"""Each command that writes is stopped at its steps on disk: by an error at each, by Ctrl-C, and by a real kill."""

import errno
import os
import re
import shutil
import signal
import subprocess
import sys
import time
from functools import cache, partial
from itertools import count
from pathlib import Path

import pytest

from clir import Engine
from clir.cli import build_parser, main
from clir.storage.manifest import EDITIONS
from clir.storage.store import Store

pytestmark = pytest.mark.skipif(not hasattr(os, "fork"), reason="needs fork and signals")

# Given the documents or settings that make its result old or new.
COMMANDS = {
    "index": "index --lang en {}.tsv --replace",
    "update": "index --lang en {}.tsv --update",
    "sync": "index {}-folder --sync",
    "purge": "purge",
    "migrate": "index --lang de {}.tsv --update",
    "train": "train --langs en de --no-lm --replace --pairs {}.tsv",
    "run": "run --topics {}.tsv --lang en --index fixed --out run.txt",
    "compare": "compare {}.yaml --out results",
}
EXPERIMENT = "collection: {documents: {en: new.tsv}, topics: {en: new.tsv}, qrels: qrels}\nvariants:\n  %s\n"


@pytest.fixture
def work(tmp_path, write, clir, monkeypatch, small_segments):
    write("work/old.tsv", "1\tcat\n")
    write("work/new.tsv", "1\tcat dog\n2\tdog\n")
    write("work/old-folder/a.txt", "The cat is in the house, and it is asleep.")
    write("work/new-folder/b.txt", "The dog is in the garden, and it is not asleep.")
    write("work/new-folder/c.txt", "Der Hund ist im Garten, und er schläft nicht.")
    write("work/qrels", "1 0 1 1\n2 0 2 1\n")
    write("work/old.yaml", EXPERIMENT % "gone: {retrieval.mu: 5}")
    write("work/new.yaml", EXPERIMENT % "added: {retrieval.mu: 9}")
    monkeypatch.chdir(tmp_path / "work")
    # Drawing the report takes a second, and this runs it hundreds of times.
    monkeypatch.setattr("clir.experiments.output.render_report", lambda found, *_: found.comparison.systems[1].name)
    monkeypatch.setattr("clir.cli.build_parser", cache(build_parser))
    clir("index", "--lang", "en", "new.tsv", "--index", "fixed")
    return tmp_path / "work"


def visible():
    """What a user would find, without the times that differ from run to run."""
    state = {}
    for kind in "index", "models":
        for name, part in Store(Path(kind), kind).open().items():
            state[name] = [
                {key: array.tobytes() for key, array in layer.arrays.items() if key != "json"} for layer in part.layers
            ]
    for path in [Path("run.txt"), *Path("results").glob("[rt]*.*"), *Path("results").glob("[rs]*s/[!.]*")]:
        if path.exists():
            state[str(path)] = (
                re.sub(r"[\d.]+( \||\n| \\\\)", "", path.read_text()) if "table" in path.name else path.read_text()
            )
    return state


def listing():
    names = (str(path) for path in Path().rglob("*") if "lock" not in path.name)
    return sorted(re.sub(r"\.[0-9a-f]{12}", "", name) for name in names)


def interrupt_at(step, interrupt, patch):
    """Returns a list that gets an item when the step is reached."""
    steps, reached = count(), []

    def guarded(function):
        def call(*arguments, **keywords):
            if next(steps) == step:
                reached.append(function.__name__)
                interrupt()
            return function(*arguments, **keywords)

        return call

    for name in "fsync", "replace", "mkdir", "unlink", "rmdir":
        patch.setattr(os, name, guarded(getattr(os, name)))

    class Written:
        def __init__(self, file):
            self.file, self.write, self.writelines = file, guarded(file.write), guarded(file.writelines)

        def __getattr__(self, name):
            return getattr(self.file, name)

        def __enter__(self):
            return self

        def __exit__(self, *error):
            self.file.close()

    plain = Path.open

    def opened(path, mode="r", *arguments, **keywords):
        file = plain(path, mode, *arguments, **keywords)
        return Written(file) if "w" in mode else file

    patch.setattr(Path, "open", opened)
    return reached


def disk_full():
    raise OSError(errno.ENOSPC, "No space left on device")


def ctrl_c():
    raise KeyboardInterrupt


def kill():
    os.kill(os.getpid(), signal.SIGKILL)


def stopped(arguments, step, interrupt):
    """Whether the command got as far as the step."""
    with pytest.MonkeyPatch.context() as patch:
        reached = interrupt_at(step, interrupt, patch)
        if interrupt is not kill:
            assert main(arguments) == 0 or reached
            return bool(reached)
        if not (child := os.fork()):
            os._exit(main(arguments))
    status = os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])
    assert status in (0, -signal.SIGKILL)
    return bool(status)


@pytest.mark.slow
@pytest.mark.parametrize(("interrupt", "stride"), [(disk_full, 1), (ctrl_c, 5), (kill, 3)])
@pytest.mark.parametrize("command", COMMANDS)
def test_a_stop_at_any_step_leaves_the_old_state_or_the_new_and_the_next_command_clears_up(
    work, command, interrupt, stride
):
    old, new = (["-q", *COMMANDS[command].format(age).split()] for age in ("old", "new"))
    if command == "migrate":
        shutil.copytree(Path(__file__).with_name("formats") / "1" / "index", "index")
    elif command == "purge":
        assert main(["index", "--lang", "en", "new.tsv"]) == main(["delete", "1"]) == 0
    else:
        assert main(old) == 0
    before, saved = visible(), shutil.copytree(work, work.with_name("saved"))
    assert main(new) == 0
    after, tidy, seen = visible(), listing(), set()
    assert before != after
    # A sync of two languages has hundreds of steps, most of which the other commands share.
    for step in count(0, {"index": 1, "run": 1, "sync": 2 * stride + 1}.get(command, stride)):
        for path in work.iterdir():
            shutil.rmtree(path) if path.is_dir() else path.unlink()
        shutil.copytree(saved, work, dirs_exist_ok=True)
        if not stopped(new, step, interrupt):
            break
        state = visible()
        if command == "compare":  # its files are replaced one by one
            assert all(state.get(name) in (before.get(name), after.get(name)) for name in {*state, *before}), step
        elif command == "sync" and state == after | {EDITIONS: before[EDITIONS]}:
            # Editions are stored just after the documents, which are searched unfolded until then.
            assert Engine.open("index").search("dog", lang="en", only="en").ids == ["b"], step
        else:
            assert state in (before, after), step
        seen.add(state == after)
        assert main(new) == 0
        assert (visible(), listing()) == (after, tidy), step
    assert seen == {False, True} or (stride > 1 and seen)


def test_a_first_command_that_fails_leaves_no_folder(clir, write, tmp_path):
    assert clir("index", "--lang", "en", write("docs", "1\ta\n2 b")).status == 2
    assert not (tmp_path / "index").exists()


@pytest.mark.parametrize(("sent", "status"), [(signal.SIGKILL, -signal.SIGKILL), (signal.SIGINT, 130)])
def test_a_signal_from_outside_leaves_the_index_as_it_was(work, sent, status):
    main(["index", "--lang", "en", "old.tsv"])
    before, tidy = visible(), listing()
    command = [sys.executable, "-m", "clir", "index", "--lang", "en", "-", "--replace"]
    # A shell starts a job in the background with SIGINT ignored, and the command would inherit that.
    heed = partial(signal.signal, signal.SIGINT, signal.SIG_DFL)
    with subprocess.Popen(command, stdin=subprocess.PIPE, stderr=subprocess.PIPE, preexec_fn=heed) as process:
        # A pipe holds far less than this, so the command is at work when the last of it has been written.
        process.stdin.write("".join(f"{number}\tcat and dog\n" for number in range(100_000)).encode())
        process.stdin.flush()
        time.sleep(0.05)
        process.send_signal(sent)
        assert (process.wait(), b"Traceback" in process.stderr.read()) == (status, False)
    assert visible() == before
    main(["index", "--lang", "en", "old.tsv"])
    assert listing() == tidy


def test_a_real_lack_of_room_names_the_index_and_leaves_it(work, write):
    main(["index", "--lang", "en", "old.tsv"])
    before, tidy = visible(), listing()
    documents = write("large", "1\t" + "cat " * 500_000)
    command = f"ulimit -f 1000; {sys.executable} -m clir index --lang en {documents} --replace"
    outcome = subprocess.run(["bash", "-c", command], capture_output=True, text=True)
    assert (outcome.returncode, outcome.stderr.startswith("error: index: File too large")) == (2, True)
    assert (visible(), listing()) == (before, tidy)
