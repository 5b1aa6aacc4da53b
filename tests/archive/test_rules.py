"""An index remembers how each folder is read."""

import cProfile
import json
import os
import pstats
import shutil
import subprocess
from pathlib import Path

import pytest

from clir import ClirError, Engine, build_index


def test_an_exclusion_holds_until_it_is_reset_and_info_shows_it(archive, clir):
    clir("index", "archive", "--sync", "--exclude", "hr")
    archive.put("archive/drafts/plan.txt", "plan")
    for flags in ["--sync", "--exclude", "drafts"], ["--sync"], ["--update"], ["--replace"], ["--lang=en", "--replace"]:
        assert (clir("index", "archive", *flags).status, archive.found()) == (0, ["flood"])
    assert f"Source: {Path.cwd() / 'archive'} --exclude hr --exclude drafts" in " ".join(clir("info").out.split())
    clir("index", "archive", "--sync", "--reset", "--exclude", "drafts")
    assert archive.found() == ["flood", "salaries"]


@pytest.mark.parametrize(
    "pattern",
    ["hr", "HR/", "./hr", "archive/hr", "./archive/hr/", "{}/archive/hr", "~/archive/hr", "../{name}/archive/hr",
     "archive/h*", "hr/*.txt", "shortcut/hr", "archive/people", "**/hr/**"],
)  # fmt: skip
def test_any_way_of_naming_a_path_excludes_it_wherever_it_is_reached_from(
    archive, write, packed, monkeypatch, tmp_path, pattern, caplog
):
    monkeypatch.setenv("HOME", str(tmp_path))
    Path("shortcut").symlink_to("archive")
    Path("archive/people").symlink_to("hr")
    Path("archive/a-list.txt").symlink_to("hr/salaries.txt")
    inner = packed({"hr/salaries.txt": archive.about("salaries")}, "tar")
    copies = {"home/archive/hr/salaries.txt": archive.about("salaries"), "old.tar": inner}
    write("archive/backup.zip", packed(copies | {"rain.txt": archive.about("rain")}))
    archive.sync(exclude=pattern.format(tmp_path, name=tmp_path.name))
    assert (archive.found(), "matches nothing" in caplog.text) == (["flood", "rain"], False)
    monkeypatch.chdir("archive")
    archive.sync(".", index="../index")
    monkeypatch.chdir(tmp_path)
    assert archive.found() == ["flood", "rain"]


def test_a_path_excludes_no_other_folder_of_its_name(archive):
    archive.put("archive/manual/hr/start.txt", "start")
    archive.sync(exclude="archive/hr")
    assert archive.found() == ["flood", "start"]


def test_a_new_exclusion_reaches_into_a_zip_and_a_mail_that_have_not_changed(archive, write, packed):
    write("archive/backup.zip", packed({"pay.txt": archive.about("pay"), "rain.txt": archive.about("rain")}))
    parts = f"--b\n\n{archive.about('letter')}\n--b\nContent-Disposition: attachment; filename=pay.txt\n\n"
    headers = "From: a@example.org\nContent-Type: multipart/mixed; boundary=b\n\n"
    write("archive/a.eml", f"{headers}{parts}{archive.about('pay')}\n--b--\n")
    archive.sync()
    assert archive.found().count("pay") == 2
    archive.sync(exclude="pay.txt")
    assert archive.found() == ["flood", "letter", "rain", "salaries"]


@pytest.mark.parametrize(
    "paths", [["archive/flood.txt", "archive/hr"], ["archive/flood.txt", "archive/hr/salaries.txt"]]
)
def test_a_pattern_holds_among_the_paths_that_a_shell_gives(archive, paths):
    for options in {"exclude": "hr"}, {}:
        archive.sync(*paths, **options)
        assert archive.found() == ["flood"]
    archive.sync("archive")
    assert archive.found() == ["flood"]


def test_the_rules_of_a_folder_hold_for_its_parts_and_for_a_folder_around_it(archive):
    archive.sync(exclude="hr")
    archive.sync("archive/hr")
    archive.sync("archive/hr/salaries.txt")
    archive.sync(".")
    assert archive.found() == ["flood"]


def test_a_followed_link_leads_to_nothing_that_is_excluded(archive):
    archive.put("elsewhere/hr/pay.txt", "pay")
    Path("archive/notes.txt").symlink_to("../elsewhere/hr/pay.txt")
    archive.sync(exclude="hr", settings={"input.follow_links": True})
    assert archive.found() == ["flood"]


def test_a_name_with_brackets_or_accents_matches_itself(archive):
    archive.put("archive/pay [old]/a.txt", "old")
    archive.put("archive/Geha\u0308lter/a.txt", "pay")
    archive.sync(exclude=["pay [old]", "Gehälter"])
    assert archive.found() == ["flood", "salaries"]


def test_a_pattern_that_matches_nothing_is_pointed_out_once(archive, clir):
    command = "index", "archive", "--sync", "--exclude", "rh", "--exclude", "hr"
    assert [line for line in clir(*command).err.splitlines() if "pattern" in line] == [
        "warning: the pattern rh matches nothing. Check how it is spelled."
    ]
    assert "pattern" not in clir(*command).err


def test_an_inclusion_is_remembered_and_lets_no_indexed_file_go_out_of_date(archive):
    archive.sync()
    archive.put("archive/a.md", "markdown")
    archive.sync(include="*.md")
    archive.put("archive/new.txt", "new")
    archive.put("archive/flood.txt", "drought")
    Path("archive/hr/salaries.txt").unlink()
    archive.sync()
    assert archive.found() == ["drought", "markdown"]


def test_reading_options_are_remembered_and_a_changed_one_reads_the_files_again(archive, write, clir):
    def put(word):
        write("archive/a.jsonl", json.dumps({"id": "r", "memo": archive.about(word), "note": archive.about("note")}))

    put("first")
    clir("index", "archive", "--sync", "--text-fields", "memo")
    put("second")
    assert (clir("index", "archive", "--sync").status, archive.words()["r"]) == (0, "second")
    clir("index", "archive", "--sync", "--text-fields", "note")
    assert archive.words()["r"] == "note"


def test_a_corrected_encoding_reads_the_file_again(archive, write):
    text = "Река поднялась ночью, и утром вода стояла на улицах."
    write("archive/reka.txt", text.encode("koi8-r"))
    for encoding in "cp1251", "koi8-r":
        archive.sync(settings={"input.encoding": encoding})
    assert Engine.open("index").document("reka").text == text


def test_a_test_collection_is_replaced_with_only_the_options_that_are_given(write, clir):
    path = write("docs.jsonl", json.dumps({"id": "a", "title": "cat", "text": "dog"}))
    assert build_index(path, lang="en", settings={"input.text_fields": "title"}).words == 1
    assert build_index(path, lang="en", replace=True).words == 2


def test_a_language_and_prefixes_hold_for_new_files(archive):
    archive.sync(prefix_ids=True)
    archive.put("archive/letters/a.txt", "first")
    archive.sync("archive/letters", lang="nl")
    archive.put("archive/letters/b.txt", "second")
    archive.sync()
    assert sorted(archive.words()) == ["en:flood", "en:hr/salaries", "nl:letters/a", "nl:letters/b"]


@pytest.mark.parametrize("move", [os.rename, lambda old, new: (shutil.copytree(old, new), shutil.rmtree(old))])
def test_a_moved_folder_takes_its_rules_along(archive, move):
    archive.sync(exclude="archive/hr")
    move("archive", "moved")
    archive.sync("moved")
    assert archive.words() == {"flood": "flood"}


@pytest.mark.parametrize(
    ("command", "path"),
    [
        ("mv archive disk; ln -s disk archive", "archive"),
        ("mkdir top; mv archive top", "top"),
        ("echo more >> archive/rain.txt; mv archive moved", "moved"),
    ],
)
def test_a_folder_is_known_behind_a_link_in_a_new_parent_or_after_a_change(archive, command, path):
    archive.put("archive/rain.txt", "rain")
    archive.sync(exclude="archive/hr")
    subprocess.run(command, shell=True, check=True)
    archive.sync(path)
    assert archive.found() == ["flood", "rain"]


def test_a_folder_that_was_given_up_while_it_was_away_comes_back_with_its_exclusions(archive):
    archive.sync(exclude="hr")
    Path("archive").rename("away")
    assert archive.sync(exclude="*").deleted == 1
    Path("away").rename("archive")
    archive.sync()
    assert archive.found() == ["flood"]


def test_a_renamed_part_keeps_its_own_rules(archive):
    archive.put("archive/hr/holidays.txt", "holidays")
    archive.sync("archive/hr", exclude="salaries.txt")
    archive.sync()
    Path("archive/hr").rename("archive/people")
    archive.sync()
    assert archive.found() == ["flood", "holidays"]


def test_a_copy_of_a_folder_is_read_by_its_rules_and_takes_none_of_its_documents(archive):
    archive.sync(exclude="hr")
    shutil.copytree("archive", "copy")
    archive.sync("copy")
    assert archive.found() == ["flood", "flood"]


@pytest.mark.parametrize("options", [{"update": True}, {"update": True, "lang": "en"}, {"replace": True, "lang": "en"}])
def test_an_exclusion_deletes_in_every_mode(archive, write, packed, options):
    write("archive/hr.zip", packed({"salaries.txt": archive.about("salaries"), "rain.txt": archive.about("rain")}))
    archive.sync()
    build_index("archive", exclude="hr/salaries.txt", **options)
    assert archive.found() == ["flood", "rain"]


@pytest.mark.parametrize("mode", ["update", "replace"])
def test_another_way_of_indexing_keeps_the_options(archive, write, mode):
    write("archive/a.jsonl", json.dumps({"id": "r", "public": archive.about("public"), "text": archive.about("own")}))
    archive.sync(settings={"input.text_fields": "public"})
    build_index("archive", **{mode: True})
    assert archive.words()["r"] == "public"
    archive.sync()
    assert archive.words()["r"] == "public"


def test_a_damaged_catalogue_stops_a_sync_and_is_started_again_only_on_purpose(archive):
    archive.sync(exclude="hr")
    next(Path("index").glob("catalogue.*/arrays.bin")).write_bytes(b"")
    assert archive.found() == ["flood"]
    with pytest.raises(ClirError, match="--sync --reset"):
        archive.sync()
    archive.sync(reset=True, exclude="hr")
    archive.sync()
    assert archive.found() == ["flood"]


def test_many_files_by_name_take_no_more_calls_each_than_a_few(archive):
    def calls_for_each(count):
        paths = [archive.put(f"many{count}/{number}.txt", "word") for number in range(count)]
        archive.sync(*paths, index=f"index{count}", lang="en", exclude="other")
        with cProfile.Profile() as profile:
            archive.sync(*paths, index=f"index{count}", lang="en")
        return pstats.Stats(profile).total_calls / count

    assert calls_for_each(100) < 1.1 * calls_for_each(20)
