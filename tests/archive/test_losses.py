"""A document is deleted only when its file is known to be gone or excluded."""

import json
import os
import shutil
import sys
from pathlib import Path

import pytest

from clir import ClirError, Engine, build_index

WORDS = ["ant", "bee", "cat", "dog"]


def records(archive, *words):
    return "".join(json.dumps({"id": word, "text": archive.about(word)}) + "\n" for word in words)


@pytest.mark.parametrize("after", [0, 2])
def test_a_killed_reader_costs_no_message_and_the_next_sync_tries_again(archive, write, killing_the_reader, after):
    write("archive/inbox", archive.mailbox(*WORDS))
    archive.sync(exclude="*.txt")
    write("archive/inbox", archive.mailbox(*WORDS, "eel"))
    for _ in range(2):
        with killing_the_reader(after):
            assert list(archive.sync().skipped) == [f"archive/inbox#message={n}" for n in range(after + 1, 6)]
            assert archive.found() == WORDS
    archive.sync()
    assert archive.found() == [*WORDS, "eel"]


def test_a_limit_that_is_lowered_for_one_sync_costs_nothing(archive, write):
    archive.put("archive/page.html", "old")
    archive.sync(exclude="*.txt")
    write("archive/page.html", archive.about("new") + "<p></p>" * 20_000)
    archive.sync(settings={"limits.reader_seconds": 0.001})
    assert archive.found() == ["old"]
    archive.sync()
    assert archive.found() == ["new"]


@pytest.mark.parametrize("name", ["inbox", "a.jsonl"])
def test_a_raised_limit_reads_what_was_skipped(archive, write, name):
    words = "ant", "b" * 200
    write(f"archive/{name}", archive.mailbox(*words) if name == "inbox" else records(archive, *words))
    for _ in range(3):
        archive.sync(exclude="*.txt", settings={"limits.document": 200})
    assert archive.found() == ["ant"]
    archive.sync(settings={"limits.document": 400})
    assert archive.found() == list(words)


def test_a_newly_installed_extra_reads_what_was_skipped(archive, write, packed, monkeypatch):
    import pyarrow as pa
    import pyarrow.parquet as pq

    pq.write_table(pa.table({"id": ["row"], "text": [archive.about("sheet")]}), "rows.parquet")
    members = {"a.txt": archive.about("zip"), "rows.parquet": Path("rows.parquet").read_bytes()}
    write("archive/a.zip", packed(members))
    with monkeypatch.context() as patch:
        patch.setitem(sys.modules, "pyarrow", None)
        for _ in range(3):
            archive.sync(include="*.zip")
    archive.sync()
    assert archive.found() == ["sheet", "zip"]


def test_a_record_that_breaks_stays_and_one_that_is_removed_beside_a_broken_one_goes(archive, write):
    write("archive/a.jsonl", records(archive, *WORDS))
    archive.sync(exclude="*.txt")
    write("archive/a.jsonl", records(archive, *WORDS).replace('"dog"', "dog"))
    for _ in range(2):
        assert archive.sync().deleted == 0
    write("archive/a.jsonl", records(archive, *WORDS) + "{broken\n")
    archive.sync()
    write("archive/a.jsonl", records(archive, *WORDS[1:]) + "{broken\n")
    archive.sync()
    assert archive.found() == WORDS[1:]


def test_a_lasting_fault_is_tried_again_once(archive, write, clir):
    write("archive/a.jsonl", records(archive, *WORDS) + "{broken\n")
    assert ["skipping" in clir("index", "archive", "--sync").err for _ in range(3)] == [True, True, False]


def test_a_member_that_breaks_stays_and_one_that_is_removed_beside_it_goes(archive, write, packed):
    write("archive/a.zip", packed({f"{word}.txt": archive.about(word) for word in WORDS[:3]}))
    archive.sync(include="*.zip")
    write("archive/a.zip", packed({"ant.txt": archive.about("ant"), "bee.txt": b"\x89PNG"}))
    archive.sync()
    assert archive.found() == ["ant", "bee"]


def test_a_zip_that_is_half_copied_costs_nothing(archive, write, packed):
    whole = packed({f"{word}.txt": archive.about(word) for word in WORDS})
    for content in whole, whole[:200], b"":
        write("archive/a.zip", content)
        archive.sync(include="*.zip")
        assert archive.found() == WORDS


@pytest.mark.parametrize(("path", "mode"), [("hr", 0o644), ("hr", 0), ("hr", 0o311), ("hr/salaries.txt", 0)])
def test_what_may_not_be_looked_at_stays(archive, closed, path, mode):
    archive.put("archive/hr/2020/pay.txt", "pay")
    archive.sync()
    archive.put("archive/hr/salaries.txt", "wages")
    with closed([f"archive/{path}"], mode):
        archive.sync()
    assert archive.found() == ["flood", "pay", "salaries"]
    archive.sync()
    assert archive.found() == ["flood", "pay", "wages"]


@pytest.mark.parametrize("is_left_empty", [False, True])
def test_a_disk_that_is_not_mounted_stays_until_it_is_excluded(archive, monkeypatch, caplog, is_left_empty):
    with monkeypatch.context() as patch:
        patch.setattr(os.path, "ismount", lambda path: Path(path).name == "hr")
        archive.sync()
    shutil.rmtree("archive/hr")
    if is_left_empty:
        Path("archive/hr").mkdir()
    assert (archive.sync(yes=True).deleted, "no disk is mounted" in caplog.text) == (0, True)
    assert archive.sync(exclude="hr").deleted == 1


def test_a_followed_link_stays_while_its_target_is_away_and_goes_with_the_link(archive):
    archive.put("usb/a.txt", "away")
    Path("archive/usb").symlink_to("../usb")
    archive.sync(settings={"input.follow_links": True})
    Path("usb").rename("unplugged")
    assert archive.sync().deleted == 0
    Path("archive/usb").unlink()
    assert archive.sync().deleted == 1


def test_a_link_to_a_deleted_file_of_the_archive_keeps_nothing(archive):
    Path("archive/list.txt").symlink_to("hr/salaries.txt")
    archive.sync()
    Path("archive/hr/salaries.txt").unlink()
    archive.sync()
    assert archive.found() == ["flood"]


def test_a_moved_folder_loses_nothing_to_an_inclusion_or_a_closed_folder(archive, closed):
    archive.put("archive/rain.txt", "rain")
    archive.sync()
    before = archive.words()
    Path("archive").rename("moved")
    with closed(["moved/hr"]):
        archive.sync("moved", include="*.md")
    assert archive.words() == before
    Path("moved/hr/salaries.txt").unlink()
    archive.sync("moved")
    assert archive.words() == {"flood": "flood", "rain": "rain"}


@pytest.mark.parametrize("shared", [0, 3])
def test_files_of_the_same_names_are_no_move(archive, shared):
    for year in "usb/2023", "2024":
        archive.put(f"{year}/report.txt", year[-4:])
        for number in range(shared):
            archive.put(f"{year}/form{number}.txt", "form")
    archive.sync("usb/2023")
    Path("usb").rename("unplugged")
    archive.sync("2024")
    assert archive.found() == ["2023", "2024", *["form"] * shared]


@pytest.mark.parametrize("name", ["docs", "docs/notes.txt"])
def test_sources_of_one_name_never_overwrite_each_other_and_keep_their_ids(archive, name):
    build_index({"notes": archive.about("given")}, lang="en")
    for place in "abc":
        archive.put(f"{place}/docs/notes.txt", place)
        archive.sync(f"{place}/{name}")
    ids = {"notes": "given", "notes@docs/notes.txt": "a", "notes@b/docs/notes.txt": "b", "notes@c/docs/notes.txt": "c"}
    assert archive.words() == ids
    for place in "abc":
        archive.put(f"{place}/docs/notes.txt", 2 * place)
    archive.sync(*(f"{place}/{name}" for place in "cba"))
    assert archive.words() == {doc: word if word == "given" else 2 * word for doc, word in ids.items()}


def test_a_record_keeps_its_id_when_it_moves_to_another_file(archive, write):
    write("archive/b.jsonl", records(archive, "ant", "bee"))
    archive.sync(include="*.jsonl")
    write("archive/a.jsonl", records(archive, "ant"))
    write("archive/b.jsonl", records(archive, "bee"))
    archive.sync()
    assert archive.words() == {"ant": "ant", "bee": "bee"}


@pytest.fixture
def many(archive):
    for number in range(12):
        archive.put(f"archive/letters/{number}.txt", f"letter{number}")
    archive.sync()


def test_a_sync_that_would_delete_much_needs_a_yes(archive, many, clir, answer):
    shutil.rmtree("archive/letters")
    outcome = clir("index", "archive", "--sync")
    assert (outcome.status, "this deletes 12 of 14 documents" in outcome.err, len(archive.found())) == (2, True, 14)
    answer("y")
    assert (clir("index", "archive", "--sync").status, len(archive.found())) == (0, 2)


def test_what_is_moved_or_excluded_needs_no_yes(archive, many):
    Path("archive/letters").rename("archive/post")
    archive.sync("archive/post")
    assert archive.sync().deleted == archive.sync(exclude="post").deleted == 12


def test_a_part_that_was_removed_can_be_excluded(archive, many):
    shutil.rmtree("archive/letters")
    assert archive.sync("archive/letters", exclude="*").deleted == 12


def test_a_mailbox_that_is_cut_short_needs_a_yes(archive, write):
    write("archive/inbox", archive.mailbox(*map(str, range(20))))
    archive.sync()
    write("archive/inbox", archive.mailbox("0"))
    with pytest.raises(ClirError, match="this deletes 19 of 22 documents, from inbox"):
        archive.sync()


def test_an_emptied_folder_needs_a_yes_and_a_missing_one_an_exclusion(archive):
    archive.put("other/a.txt", "other")
    archive.put("third/a.txt", "third")
    archive.sync("archive", "other", "third")
    Path("other/a.txt").unlink()
    shutil.rmtree("archive")
    for path, message in ("other", "other has no files"), ("archive", "archive does not exist"):
        with pytest.raises(ClirError, match=message):
            archive.sync(path, yes=path == "archive")
    archive.sync("other", yes=True)
    archive.sync(exclude="*")
    assert archive.found() == ["third"]


def test_replacing_drops_a_language_whose_only_file_has_gone(archive, write, clir):
    write("archive/de.txt", "Der Fluss stieg in der Nacht, und am Morgen stand das Wasser in jeder Straße.")
    archive.sync()
    Path("archive/de.txt").unlink()
    assert "deleted: 1\nindex has en 2\n" in clir("index", "archive", "--replace").out


def test_replacing_a_detected_language_says_what_would_go_and_needs_a_yes(archive, clir):
    archive.sync()
    command = "index", archive.put("note.txt", "note"), "--replace"
    outcome = clir(*command)
    assert (outcome.status, "(en 2)" in outcome.err, archive.found()) == (2, True, ["flood", "salaries"])
    assert ("deleted: 2" in clir(*command, "--yes").out, archive.found()) == (True, ["note"])


@pytest.mark.parametrize("lang", ["en", None])
@pytest.mark.parametrize("path", ["archive/hr", "archive/hr/salaries.txt"])
def test_replacing_drops_no_file_that_cannot_be_read_without_a_yes(archive, closed, lang, path):
    archive.sync()
    with closed([path]), pytest.raises(ClirError, match="could not be read again"):
        build_index("archive", lang=lang, replace=True)
    assert archive.found() == ["flood", "salaries"]


def test_an_update_from_a_url_takes_what_the_url_has_now(clir, server):
    for text in "old", "new":
        server.pages["/docs.tsv"] = f"a\t{text}\n".encode()
        clir("index", f"{server.url}/docs.tsv", "--lang", "en", "--update")
        assert Engine.open("index").document("a").text == text


def test_writers_of_two_languages_both_leave_their_sources(archive, write, clir):
    def documents():
        build_index(write("de.tsv", "a\tFluss\n"), lang="de")
        yield write("en.tsv", "b\triver\n")

    build_index(documents(), lang="en")
    assert [Path(path).name for path in json.loads(clir("info", "--json").out)["index"]["sources"]] == [
        "de.tsv",
        "en.tsv",
    ]
