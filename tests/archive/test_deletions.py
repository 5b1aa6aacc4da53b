"""A deletion holds until it is undone, and can be wiped from the disk."""

import shutil
import subprocess
from pathlib import Path

import numpy as np
import pytest

from clir import ClirError, Engine, build_index, delete_documents, purge_index, train, train_auto
from clir.storage.store import Store


def test_a_deleted_file_stays_out_whatever_is_done_to_it_until_that_is_undone(archive, clir, write):
    archive.sync()
    delete_documents("hr/salaries")
    path = Path("archive/hr/salaries.txt")
    for change in (
        lambda: path.chmod(0o640),
        lambda: archive.put(path, "wages"),
        lambda: path.rename("archive/pay.txt"),
        lambda: write("archive/pay.txt", (archive.about("pay") + "\n\n") * 200),
        lambda: archive.put("archive/pay.txt", "pay"),
    ):
        change()
        archive.sync()
        assert archive.found() == ["flood"]
    build_index("archive", replace=True)
    Path("archive").rename("moved")
    archive.sync("moved")
    assert (archive.found(), "Deleted by hand: hr/salaries" in clir("info").out) == (["flood"], True)
    assert clir("delete", "hr/salaries", "--undo").status == 0
    archive.sync("moved")
    assert archive.found() == ["flood", "pay"]
    with pytest.raises(ClirError, match="not among the documents that were deleted by hand"):
        delete_documents("hr/salaries", undo=True)


def test_a_deleted_message_stays_out_and_no_other_takes_its_place(archive, write):
    write("archive/inbox", archive.mailbox("ant", "bee", "cat"))
    archive.sync(exclude="*.txt")
    delete_documents("inbox#message=2")
    for words in ["ant", "bee", "cat", "dog"], ["bee", "cat", "dog"], ["cat", "dog"]:
        write("archive/inbox", archive.mailbox(*words))
        archive.sync()
        assert archive.found() == [word for word in words if word != "bee"]


def test_a_deleted_message_stays_out_when_it_is_filed_in_another_mailbox(archive, write):
    write("archive/inbox", archive.mailbox("ant", "bee"))
    archive.sync(exclude="*.txt")
    delete_documents("inbox#message=2")
    write("archive/inbox", archive.mailbox("ant"))
    write("archive/filed", archive.mailbox("bee", "cat"))
    archive.sync()
    assert archive.found() == ["ant", "cat"]
    delete_documents("inbox#message=2", undo=True)
    archive.sync()
    assert archive.found() == ["ant", "bee", "cat"]


def test_a_deleted_section_stays_out_when_it_is_edited_or_moved(archive, write):
    def put(*words):
        write("archive/book.md", "".join(f"# Part\n\n{archive.about(word) * 35}\n\n" for word in words))
        archive.sync(exclude="*.txt")

    put("ant", "bee", "cat")
    delete_documents("book.md#section=2")
    put("ant", "wasp", "cat")
    assert archive.found() == ["ant", "cat"]
    put("eel", "ant", "wasp", "cat")
    assert archive.found() == ["ant", "cat", "eel"]


def test_a_deleted_section_is_known_by_its_lines(archive, write):
    def put(*words, heading="Part"):
        lines = {word: [f"{archive.about(word) * 5} {number}" for number in range(7)] for word in words}
        write("archive/book.md", "".join(f"# {heading}\n\n" + "\n\n".join(lines[word]) + "\n\n" for word in words))
        archive.sync(exclude="hr")
        return " ".join(document.text for document in Engine.open("index").index("en"))

    put("ant", "bee", "cat")
    delete_documents("book.md#section=2")
    put("eel", "ant", "bee", "cat", heading="Chapter")
    assert archive.found() == ["ant", "cat", "eel", "flood"]
    assert "bee" not in put("ant", "bee")
    assert "ant" in put("ant")


@pytest.mark.parametrize(
    "command",
    [
        "ln -s hr archive/current",
        "cp archive/hr/salaries.txt archive/salaries.txt~",
        "tar cf archive/backup.tar archive/hr",
        "printf '\\nOne more line.' >> archive/hr/salaries.txt; mv archive/hr archive/people",
    ],
)
def test_a_deleted_file_does_not_come_back_by_another_path(archive, command):
    archive.sync()
    delete_documents("hr/salaries")
    subprocess.run(command, shell=True, check=True)
    archive.sync()
    assert archive.found() == ["flood"]


def test_another_letter_from_the_template_of_a_deleted_one_is_taken_in(archive, write):
    write("archive/1.txt", f"{archive.about('invoice')}\nDear Sir,\nPay 10.\nYours")
    archive.sync(exclude="hr")
    delete_documents("1")
    Path("archive/1.txt").unlink()
    write("archive/2.txt", f"{archive.about('invoice')}\nDear Sir,\nPay 20.\nYours")
    archive.sync()
    assert archive.found() == ["flood", "invoice"]


def test_a_message_takes_its_attachments_along_both_ways(archive, write):
    parts = f"--b\n\n{archive.about('letter')}\n--b\nContent-Disposition: attachment; filename=a.txt\n\n"
    headers = "From: a@example.org\nContent-Type: multipart/mixed; boundary=b\n\n"
    path = write("archive/a.eml", f"{headers}{parts}{archive.about('pay')}\n--b--\n")
    archive.sync(exclude="hr")
    assert delete_documents("a.eml").deleted == 2
    path.touch()
    archive.sync()
    assert archive.found() == ["flood"]
    delete_documents("a.eml", undo=True)
    archive.sync()
    assert archive.found() == ["flood", "letter", "pay"]


def test_deleting_one_of_two_copies_keeps_the_other(archive):
    archive.put("archive/copy.txt", "flood")
    archive.sync(exclude="hr")
    delete_documents("copy")
    Path("archive/copy.txt").unlink()
    Path("archive/flood.txt").rename("archive/water.txt")
    archive.sync()
    assert archive.words() == {"water": "flood"}


def test_the_last_document_stays_deleted(archive):
    archive.sync(exclude="hr")
    delete_documents("flood")
    Path("archive/flood.txt").touch()
    assert archive.sync().languages == {}


def test_a_deleted_id_can_be_given_again_from_elsewhere(archive, write):
    archive.sync()
    delete_documents("flood")
    assert build_index(write("more.tsv", "flood\tanother text\n"), lang="en", append=True).added == 1


def stored_bytes(folder, kind):
    """Returns the content of a store as it is on disk, and unpacked."""
    parts = Store(Path(folder), kind).open().values()
    arrays = [np.asarray(array) for part in parts for layer in part.layers for array in layer.arrays.values()]
    files = [path.read_bytes() for path in Path(folder).rglob("*") if path.is_file()]
    return b"".join([*files, *(array.tobytes() for array in arrays)]).lower()


def test_a_mined_name_goes_with_its_pages_and_a_purge_takes_it_off_the_disk(write, clir, small_segments):
    train(("en", "de"), pairs=[("the river rose", "der Fluss stieg"), ("the town", "die Stadt")])
    general = stored_bytes("models", "models")
    for number, name in enumerate(["Quorblat", "Anna", "Boris", "Carla"]):
        numbers = f"{number}11 {number}22 {number}33"
        write(f"archive/en{number}.txt", f"The river rose in the night, and {name} left the town with {numbers}.")
        write(f"archive/de{number}.txt", f"Der Fluss stieg in der Nacht, und {name} verließ die Stadt mit {numbers}.")
    build_index("archive", sync=True)
    (mined,) = train_auto(fetch=False)
    assert (mined.kind, mined.sentence_pairs, stored_bytes("models", "models")) == ("mined", 4, general)

    def answers():
        engine = Engine.open("index", "models")
        alone = Engine.open("index")
        said = [engine.suggest("Quorblaz", lang="en"), list(alone.table("en", "de")), list(alone.table("de", "en"))]
        said += [each.complete("Quo", lang=lang) for each in (engine, alone) for lang in ("en", "de")]
        return ["Quorblat" in repr(answer) for answer in said]

    assert all(answers())
    for lang in "en", "de":
        Path(f"archive/{lang}0.txt").unlink()
    build_index("archive", sync=True)
    assert (any(answers()), b"quorblat" in stored_bytes("index", "index")) == (False, True)
    assert "`clir purge` would remove from the disk: 2" in " ".join(clir("info").out.split())
    before = Engine.open("index", "models").search("night town", lang="en")
    assert (purge_index(), b"quorblat" in stored_bytes("index", "index"), clir("check").status) == (2, False, 0)
    after = Engine.open("index", "models").search("night town", lang="en")
    assert (after.ids, after.scores) == (before.ids, pytest.approx(before.scores))


def test_a_table_goes_out_of_use_with_its_language(write, clir):
    for lang in "en", "de":
        build_index({f"{lang}{n}": f"Ilmach {lang} {'ha ' * n}{n}.\n" * 3 for n in range(4)}, lang=lang)
    train_auto(fetch=False)
    assert Engine.open("index").pairs == (("de", "en"),)
    delete_documents([f"de{n}" for n in range(4)])
    assert Engine.open("index").pairs == ()
    purge_index()
    assert Store(Path("index"), "index").names() == ["edition-groups", "edition-terms", "en"]
    shutil.rmtree("index")
    assert "there is no index" in clir("purge").err
