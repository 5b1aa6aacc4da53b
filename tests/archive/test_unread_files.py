"""A document that has only its file's names comes and goes with the file, and never costs a text."""

from pathlib import Path

import pytest

from clir import Engine, build_index, delete_documents

BROKEN = b"7z\xbc\xaf\x27\x1c" + bytes(99)


def texts():
    engine = Engine.open("index")
    return {document.id: bool(document.text) for lang in engine.languages for document in engine.index(lang)}


@pytest.mark.parametrize("options", [{"sync": True}, {"update": True}], ids=["sync", "update"])
def test_a_file_that_breaks_keeps_its_text(archive, write, options):
    archive.sync()
    write("archive/flood.txt", BROKEN)
    for _ in range(3):
        assert list(build_index("archive", **options).skipped) == ["archive/flood.txt"]
        assert archive.found() == ["flood", "salaries"]


def test_a_file_that_is_mended_loses_the_document_that_stood_in(archive, write):
    write("archive/a.jsonl", BROKEN)
    archive.sync(exclude="*.txt")
    assert texts() == {"a.jsonl": False}
    write("archive/a.jsonl", f'{{"id": "ant", "text": "{archive.about("ant")}"}}\n{{broken\n')
    archive.sync()
    assert texts() == {"ant": True}


def test_a_new_member_that_cannot_be_read_gets_its_names_and_an_old_one_keeps_its_text(archive, write, packed):
    write("archive/a.zip", packed({"ant.txt": archive.about("ant")}))
    archive.sync(include="*.zip")
    write("archive/a.zip", packed({"ant.txt": BROKEN, "bee.txt": BROKEN}))
    archive.sync()
    assert texts() == {"a.zip/ant": True, "a.zip/bee": False}


def test_a_table_that_is_emptied_has_only_its_names(archive, write):
    write("archive/a.csv", f"{archive.about('ant')};1")
    archive.sync(exclude="*.txt")
    write("archive/a.csv", ";")
    archive.sync()
    assert texts() == {"a.csv": False}


def test_a_deleted_file_stays_out_while_it_is_broken_and_is_still_known_by_its_text(archive, write):
    archive.sync()
    delete_documents("flood")
    write("archive/flood.txt", BROKEN)
    archive.sync()
    assert texts() == {"hr/salaries": True}
    archive.put("archive/copy.txt", "flood")
    archive.sync()
    assert texts() == {"hr/salaries": True}


def test_a_deleted_film_stays_out_when_it_is_moved(archive, write):
    for name in "party", "wedding":
        write(f"archive/{name}.mp4", bytes(9))
    archive.sync(exclude="*.txt")
    delete_documents("party.mp4")
    Path("archive/party.mp4").rename("archive/hr/party.mp4")
    archive.sync()
    assert texts() == {"wedding.mp4": False}


def test_an_excluded_attachment_is_not_among_the_names_of_its_message(archive, write):
    parts = f"--b\n\n{archive.about('letter')}\n--b\nContent-Disposition: attachment; filename=wages.txt\n\n"
    headers = "From: a@example.org\nContent-Type: multipart/mixed; boundary=b\n\n"
    write("archive/a.eml", f"{headers}{parts}{archive.about('pay')}\n--b--\n")
    archive.sync()
    assert "a.eml" in Engine.open("index").search("wages", lang="en").ids
    archive.sync(exclude="wages*")
    assert list(Engine.open("index").search("wages", lang="en")) == []
