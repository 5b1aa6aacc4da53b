"""Whatever happens to a folder, a sync finds what is there, loses nothing that it cannot see, and forgets the rest.

Each text has a name of its own. A plain model says which names the index must have, and no other may show anywhere.
"""

import contextlib
import logging
import os
import shutil
import tempfile
import zipfile
from dataclasses import dataclass
from itertools import count
from pathlib import Path

import pytest
from hypothesis import HealthCheck, seed, settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, precondition, rule, run_state_machine_as_test

from clir import ClirError, Engine, build_index, delete_documents, pack_models, purge_index, train, train_auto
from clir.storage.store import Store

SENTENCES = {
    "en": "The river rose in the night, and {name} left the old town with {numbers} of those who were there.",
    "de": "Der Fluss stieg in der Nacht, und {name} verließ die alte Stadt mit {numbers} von denen, die dort waren.",
}
FOLDERS = st.sampled_from(["a", "b", "b/c"])
PLACES = st.integers(0, 99)


@dataclass
class File:
    kind: str
    names: list[str]  # each is in two documents, an English and a German one
    indexed: frozenset[str] = frozenset()  # the names that the index has from it


def texts_of(names):
    for name in names:
        numbers = " ".join(f"{sum(name.encode())}{ord(name[3])}{ord(name[4])}{digit}" for digit in range(3))
        yield from ((name, lang, text.format(name=name, numbers=numbers)) for lang, text in SENTENCES.items())


def store(path, file):
    path.parent.mkdir(parents=True, exist_ok=True)
    texts = list(texts_of(file.names))
    if file.kind == "zip":
        with zipfile.ZipFile(path, "w") as packed:
            for name, lang, text in texts:
                packed.writestr(f"{name[3:5]}-{lang}.txt", text)
    elif file.kind == "mbox":
        start = "From ann@example.org Tue Jun 30 10:00:00 2020\nFrom: ann@example.org\n\n"
        path.write_text("".join(f"{start}{text}\n\n" for _, _, text in texts), "utf-8")
    else:
        lines = (f'{{"id": "{name[3:5]}-{lang}", "text": "{text}", "who": "{name}"}}\n' for name, lang, text in texts)
        path.write_text("".join(lines), "utf-8")


def history(closed, killing_the_reader, caplog, models):
    class History(RuleBasedStateMachine):
        def __init__(self):
            super().__init__()
            self.home = Path(tempfile.mkdtemp(dir=models.parent))
            self.root = self.home / "archive"
            self.index = self.home / "index"
            self.numbers = count()
            self.files = {}  # by the path in the archive
            self.names = []  # all that there have been
            self.excluded = set()
            self.deleted = set()
            self.root.mkdir()
            # These never change, so that the folder is never empty and is known when it moves.
            for number in range(8):
                (self.root / f"fixed{number}.txt").write_text(list(texts_of(["Annabel"]))[number % 2][2], "utf-8")
            self.add("a", "mbox")
            self.add("b/c", "jsonl")
            self.add("b", "zip")
            self.sync()

        def teardown(self):
            shutil.rmtree(self.home)

        def new_name(self):
            first, second = divmod(len(self.names), 20)
            letters = "bcdfghjklmnpqrstvwxz"
            self.names.append(
                f"Quo{letters[first]}{letters[second]}{letters[second]}{letters[first] * 2}{letters[second]}ok"
            )
            return self.names[-1]

        def chosen(self, place):
            return sorted(self.files)[place % len(self.files)]

        @precondition(lambda self: len(self.files) < 6)
        @rule(folder=FOLDERS, kind=st.sampled_from(["mbox", "jsonl", "zip"]))
        def add(self, folder, kind):
            path = f"{folder}/{next(self.numbers)}.{kind}"
            self.files[path] = File(kind, [self.new_name(), self.new_name()])
            store(self.root / path, self.files[path])

        @precondition(lambda self: self.files)
        @rule(place=PLACES, drops=st.booleans())
        def edit(self, place, drops):
            file = self.files[path := self.chosen(place)]
            file.names = [*file.names[drops:], self.new_name()]
            store(self.root / path, file)

        @precondition(lambda self: self.files)
        @rule(place=PLACES)
        def remove(self, place):
            del self.files[path := self.chosen(place)]
            (self.root / path).unlink()

        @precondition(lambda self: self.files)
        @rule(place=PLACES, folder=FOLDERS)
        def move_file(self, place, folder):
            file = self.files.pop(path := self.chosen(place))
            new = f"{folder}/{next(self.numbers)}.{file.kind}"
            (self.root / folder).mkdir(parents=True, exist_ok=True)
            (self.root / path).rename(self.root / new)
            self.files[new] = File(file.kind, file.names)

        @rule()
        def move_archive(self):
            self.root = self.root.rename(self.home / f"archive{next(self.numbers)}")
            self.sync()

        @precondition(lambda self: len(self.excluded) < 2)
        @rule(folder=FOLDERS)
        def exclude(self, folder):
            self.excluded.add(folder)
            self.sync(exclude=str(self.root / folder))

        @precondition(lambda self: self.excluded)
        @rule()
        def reset(self):
            self.excluded.clear()
            self.sync(reset=True)

        @precondition(lambda self: self.expected())
        @rule(place=PLACES)
        def delete(self, place):
            name = sorted(self.expected())[place % len(self.expected())]
            engine = Engine.open(self.index)
            for lang in SENTENCES:
                delete_documents(
                    [doc.id for doc in engine.index(lang) if name in doc.text], lang=lang, index=self.index
                )
            self.deleted.add(name)
            self.check()

        @rule()
        def mine(self):
            with contextlib.suppress(ClirError):  # nothing may be found
                train_auto(index=self.index, models=models, fetch=False)
            self.check()

        @rule()
        def purge(self):
            purge_index(index=self.index)
            self.check()
            parts = Store(self.index, "index").open().values()
            stored = b"".join(
                array.tobytes() for part in parts for layer in part.layers for array in layer.arrays.values()
            )
            assert [name for name in self.forgotten() if name.lower().encode() in stored.lower()] == []

        @precondition(lambda self: self.files)
        @rule(place=PLACES)
        def sync_with_a_closed_file(self, place):
            path = self.chosen(place)
            with closed([self.root / path]):
                self.sync(unreadable={path})

        @rule(mode=st.sampled_from([0, 0o644]))
        def sync_with_a_closed_folder(self, mode):
            # Nothing shows that a file has gone from a folder which cannot be looked into.
            self.sync()
            unreadable = {path for path in self.files if path.startswith("b/")}
            for path in unreadable:
                self.files[path].names.append(self.new_name())
                store(self.root / path, self.files[path])
            with closed([self.root / "b"], mode):
                self.sync(unreadable)

        @rule()
        def sync_with_a_killed_reader(self):
            mailboxes = {path for path, file in self.files.items() if file.kind == "mbox"}
            for path in mailboxes:
                os.utime(self.root / path)
            with killing_the_reader():
                self.sync(mailboxes)

        @rule()
        def plain_sync(self):
            self.sync()

        def sync(self, unreadable=(), **options):
            caplog.clear()
            build_index(self.root, index=self.index, sync=True, yes=True, **options)
            for path, file in self.files.items():
                if any(path.startswith(f"{folder}/") for folder in self.excluded):
                    file.indexed = frozenset()
                elif path not in unreadable:
                    file.indexed = frozenset(file.names)
            self.synced = {name for file in self.files.values() for name in file.indexed}
            self.check()

        def expected(self):
            return self.synced - self.deleted

        def forgotten(self):
            return sorted(set(self.names) - self.expected())

        def check(self):
            engine = Engine.open(self.index, models)
            unfolded = engine.with_settings({"merge.fold_translations": False})
            for name in self.expected():
                hits = unfolded.search(name, lang="en", k=4)
                assert sorted(hit.lang for hit in hits if name in hit.text) == ["de", "en"], name
            said = [list(engine.index(lang).terms()) for lang in SENTENCES]
            for lang, other in ("en", "de"), ("de", "en"):
                results = engine.search("river night Fluss Nacht Quo", lang=lang, k=100, where="date!=1900")
                said += [[(hit.text, hit.fields) for hit in results], results.translations]
                said += [results.facets(engine.index(lang).fields, most=100)]
                for name in self.forgotten():
                    said += [engine.complete(name[:5], lang=lang), engine.suggest(f"{name[:-1]}x", lang=lang)]
                alone = Engine.open(self.index)
                if alone.pairs:
                    said += [list(alone.table(lang, other)), alone.gloss(SENTENCES[lang], lang=lang, to=other)]
            if "who" in engine.index("en").fields:
                engine.search("river", lang="en", where="who>=2020")  # which warns of a value that is no number
            shown = f"{said!r} {caplog.text}".lower()
            assert [name for name in self.forgotten() if name.lower() in shown] == []
            caplog.clear()

    return History


@pytest.mark.slow
@pytest.mark.timeout(900)
def test_after_any_history_the_index_has_what_is_visible_and_shows_nothing_else(
    closed, killing_the_reader, caplog, tmp_path, small_segments
):
    models = tmp_path / "models"
    train(("en", "de"), pairs=[("the river rose", "der Fluss stieg"), ("the town", "die Stadt")], models=models)

    def packed():
        pack_models(models, tmp_path / "packed.zip")
        with zipfile.ZipFile(tmp_path / "packed.zip") as file:
            return [file.read(name) for name in file.namelist() if name.endswith("arrays.bin")]

    before = packed()
    caplog.set_level(logging.INFO, "clir")
    options = settings(max_examples=30, stateful_step_count=20, suppress_health_check=list(HealthCheck))
    run_state_machine_as_test(seed(2)(history(closed, killing_the_reader, caplog, models)), settings=options)
    assert packed() == before
