"""When the same files come to give other texts, what was left out stays out, and nothing else is asked about."""

import os
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

import pytest

from clir import ClirError, Engine, delete_documents
from clir.archive import rules
from clir.documents.reader import DocumentReader

LONG_AGO = 1_600_000_000


@pytest.fixture
def older_readers(monkeypatch):
    """Has each text read a little differently, and nothing of the documents for which `misses` holds."""

    @contextmanager
    def older_readers(misses=lambda document: False, records=True):
        steps = DocumentReader.steps
        register = rules.Rulebook.register

        def read_worse(reader, files, source):
            for document in steps(reader, files, source):
                if document.text and not misses(document):
                    yield document._replace(text=document.text.replace("morning", "moming"))

        def register_without_record(rulebook, location, top):
            register(rulebook, location, top)
            rulebook.put(location, replace(rulebook.sources[location], unrecorded_before=(LONG_AGO + 1) * 10**9))

        for path in Path("archive").rglob("*"):
            os.utime(path, (LONG_AGO, LONG_AGO))
        with monkeypatch.context() as patch:
            patch.setattr(rules, "READERS_VERSION", 1)
            patch.setattr(DocumentReader, "steps", read_worse)
            if not records:
                patch.setattr(rules.Rulebook, "register", register_without_record)
                patch.setattr("clir.archive.unrecorded.Unrecorded.watching", lambda self, documents: documents)
                patch.setattr("clir.archive.unrecorded.Unrecorded.forget", lambda self, locations: None)
            rules._recipe.cache_clear()
            yield
            assert "moming" in all_text()
        rules._recipe.cache_clear()

    return older_readers


def all_text():
    return " ".join(document.text for document in Engine.open("index").index("en"))


def mailbox(archive, *words):
    return archive.mailbox(*words, headers={word: f"Date: {len(word)} Jun 2020 10:00 +0000\n" for word in words})


@pytest.mark.parametrize(
    "later",
    [
        ["a", "be", "cat", "deer"],
        ["a", "be", "cat", "deer", "eagle"],
        ["be", "cat", "deer"],
        ["a", "be", "deer", "eagle"],
    ],
    ids=["unchanged", "grown", "compacted", "expunged"],
)
def test_a_deleted_message_stays_out(archive, write, older_readers, later):
    write("archive/inbox", mailbox(archive, "a", "be", "cat", "deer"))
    with older_readers():
        archive.sync(exclude="*.txt")
        delete_documents("inbox#message=3")
    write("archive/inbox", mailbox(archive, *later))
    for _ in range(2):
        archive.sync()
        assert archive.found() == [word for word in later if word != "cat"]
        Path("archive/inbox").touch()
    assert "moming" not in all_text()


def test_an_attachment_that_could_not_be_read_stays_out_with_its_message(archive, write, older_readers):
    start = "From ann@example.org Tue Jun 30 10:00:00 2020\nFrom: a@example.org\n"
    parts = f"--b\n\n{archive.about('letter')}\n--b\nContent-Disposition: attachment; filename=a.md\n\n"
    message = f"{start}Content-Type: multipart/mixed; boundary=b\n\n{parts}{archive.about('pay')}\n--b--\n\n"
    write("archive/inbox", message + archive.mailbox("ant"))
    with older_readers(misses=lambda document: "attachment" in document.id):
        archive.sync(exclude="*.txt")
        delete_documents("inbox#message=1")
    for _ in range(2):
        archive.sync()
        assert archive.found() == ["ant"]
        Path("archive/inbox").touch()


def test_a_deleted_file_a_member_and_a_row_stay_out(archive, write, packed, older_readers):
    write("archive/a.zip", packed({"ant.txt": archive.about("ant"), "bee.txt": archive.about("bee")}))
    write("archive/b.jsonl", {word: archive.about(word) for word in ("cat", "dog")})
    with older_readers():
        archive.sync()
        delete_documents(["flood", "a.zip/ant", "cat"])
    archive.sync()
    assert archive.found() == ["bee", "dog", "salaries"]


def test_a_deleted_row_whose_table_is_now_one_text_comes_back_only_with_a_yes(archive, write, older_readers):
    write("archive/a.tsv", "".join(f"{name}\t{archive.about(name)}\n" for name in ("Ann", "Bo")))
    with older_readers():
        archive.sync()
        delete_documents("Ann")
    with Path("archive/a.tsv").open("a") as table:
        table.writelines(f"{name} Lee\t{archive.about(name)}\n" for name in ("Cy", "Di", "Ed"))
    with pytest.raises(ClirError, match="the files of Ann, which were deleted by hand, are now cut in another way"):
        archive.sync()
    assert "Ann" not in all_text()


@pytest.fixture
def unrecorded(archive, write, older_readers):
    """Indexes files of many kinds as a release did that kept no record, and that `misses` some documents."""

    def unrecorded(misses):
        write("archive/inbox", mailbox(archive, "a", "be", "cat"))
        write("archive/book.md", "".join(f"# Part\n\n{archive.about(word) * 35}\n\n" for word in ("ant", "bee", "cow")))
        write("archive/rows.jsonl", {word: archive.about(word) for word in ("elk", "fox")})
        write("archive/list.jsonl", f'{{"note": "{archive.about("list")}"}}')
        write("archive/film.mp4", bytes(9))
        with older_readers(lambda document: document.id in misses, records=False):
            archive.sync()

    return unrecorded


def test_what_only_better_readers_gain_is_taken_in_with_a_warning(archive, unrecorded, caplog):
    unrecorded(["list.jsonl", "book.md#section=3"])
    assert archive.sync().added == 3
    assert "the readers of 0.2.0 did not: archive/book.md, archive/film.mp4, archive/list.jsonl." in caplog.text


@pytest.mark.parametrize(
    ("doc_id", "file"),
    [("inbox#message=3", "inbox"), ("book.md#section=2", "book.md"), ("fox", "rows.jsonl"), ("flood", "flood.txt")],
)
def test_what_was_deleted_without_a_record_needs_a_yes(archive, unrecorded, doc_id, file):
    unrecorded([doc_id])
    with pytest.raises(ClirError, match=f"left out or deleted, from archive/{file}\\. "):
        archive.sync()
