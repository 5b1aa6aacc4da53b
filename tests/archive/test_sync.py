"""`clir index FOLDER --sync`."""

import os
import shutil
from pathlib import Path

import pytest

from clir import Engine, build_index

ENGLISH = "The river rose in the night, and by morning the water stood in every street of the old town."
GERMAN = "Der Fluss stieg in der Nacht, und am Morgen stand das Wasser in jeder Straße der alten Stadt."
FRENCH = "La rivière a monté pendant la nuit, et au matin l'eau couvrait toutes les rues de la vieille ville."


@pytest.fixture
def archive(write, clir):
    write("archive/flood.txt", ENGLISH)
    write("archive/de/Hochwasser am Fluss.txt", GERMAN)
    return Path("archive")


def sync(*paths, **options):
    built = build_index(list(paths or ["archive"]), sync=True, **options)
    return built.added, built.updated, built.deleted


def held():
    engine = Engine.open("index")
    return {lang: sorted(engine.index(lang).ids) for lang in engine.languages}


def test_it_adds_updates_and_deletes_by_what_changed(archive, clir, write):
    assert clir("index", archive, "--sync").out == "Documents added: 2, updated: 0, deleted: 0\nindex has de 1, en 1\n"
    assert held() == {"de": ["de/Hochwasser%20am%20Fluss"], "en": ["flood"]}
    write("archive/flood.txt", ENGLISH.replace("river", "creek"))
    write("archive/crue.txt", FRENCH)
    shutil.rmtree("archive/de")
    assert sync() == (1, 1, 1)
    assert held() == {"en": ["flood"], "fr": ["crue"]}
    assert Engine.open("index").search("creek", lang="en").ids == ["flood"]


def test_a_file_that_has_not_changed_is_not_read_and_nothing_is_written(archive, clir):
    sync()
    before = Path("index/manifest.json").read_bytes()
    assert "files that have not changed: 2" in clir("index", archive, "--sync").err
    assert Path("index/manifest.json").read_bytes() == before


def test_a_change_that_keeps_the_size_and_the_time_is_seen(archive, write):
    sync()
    before = Path("archive/flood.txt").stat()
    os.utime(write("archive/flood.txt", ENGLISH.replace("river", "creek")), ns=(before.st_atime_ns, before.st_mtime_ns))
    assert sync() == (0, 1, 0)


def test_a_file_that_changes_its_language_moves(archive, write):
    sync()
    write("archive/flood.txt", GERMAN)
    sync()
    # Only its name is still searched in English.
    assert held() == {"de": ["de/Hochwasser%20am%20Fluss", "flood"], "en": ["flood"]}
    assert Engine.open("index").index("en").terms() == ["flood", "floodtxt", "txt"]


def test_only_the_records_that_differ_are_replaced(archive, write):
    write("archive/news.jsonl", {"1": ENGLISH, "2": ENGLISH, "3": FRENCH})
    sync()
    write("archive/news.jsonl", {"1": ENGLISH, "2": f"{ENGLISH} Again.", "4": GERMAN})
    assert sync() == (1, 1, 1)


@pytest.mark.parametrize("is_left_empty", [False, True])
def test_a_missing_or_empty_folder_deletes_nothing(archive, clir, is_left_empty):
    sync()
    before = held()
    shutil.rmtree(archive)
    if is_left_empty:
        (archive / "de").mkdir(parents=True)
    outcome = clir("index", archive, "--sync")
    assert (outcome.status, "archive" in outcome.err, held()) == (2, True, before)


def test_documents_from_elsewhere_are_left_alone_and_names_may_repeat(archive, write):
    build_index({"mine": ENGLISH}, lang="en")
    write("other/flood.txt", f"{ENGLISH} Elsewhere.")
    assert (sync(), sync("other"), sync(), sync("other", "archive")) == ((2, 0, 0), (1, 0, 0), (0, 0, 0), (0, 0, 0))
    assert held()["en"] == ["flood", "flood@other/flood.txt", "mine"]


def test_a_part_of_the_folder_keeps_its_ids_and_a_moved_folder_is_known(archive, write):
    sync()
    write("archive/de/neu.txt", GERMAN)
    assert sync("archive/de") == (1, 0, 0)
    before = held()
    archive.rename("moved")
    assert (sync("moved")[::2], held()) == ((0, 0), before)
    assert "de/neu" in before["de"]


def test_excluding_removes_and_including_only_narrows(archive, write):
    sync()
    write("archive/notes.md", ENGLISH)
    write("archive/more.txt", ENGLISH)
    assert sync(include="*.MD") == (1, 0, 0)
    assert sync(exclude=["de", "more.*"]) == (0, 0, 1)
    assert held() == {"en": ["flood", "notes.md"]}


def test_a_given_language_overrules_detection_and_holds_for_that_file(archive, write):
    sync()
    sync("archive/flood.txt", lang="fr")
    write("archive/flood.txt", f"{ENGLISH} Again.")
    sync()
    assert held() == {"de": ["de/Hochwasser%20am%20Fluss"], "fr": ["flood"]}


def test_a_record_s_own_language_is_believed_and_a_short_text_goes_with_the_rest(clir):
    texts = [{"id": 1, "text": GERMAN}, {"id": 2, "text": GERMAN, "lang": "lb"}, {"id": 3, "text": "Bank 1998"}]
    build_index([*texts, {"id": 4, "text": GERMAN}])
    assert held() == {"de": ["1", "3", "4"], "lb": ["2"]}


def test_a_short_text_never_goes_with_another_script(clir):
    build_index(dict(enumerate(["河水在夜里上涨了，早上街道都被淹没了。"] * 50 + [ENGLISH, "sales manager"])))
    assert held()["en"] == ["50", "51"]


def test_detection_keeps_to_the_languages_that_are_given(archive, clir, write):
    write("archive/crue.txt", FRENCH)
    clir("index", archive, "--lang", "de,en")
    assert (list(held()), sum(map(len, held().values()))) == (["de", "en"], 3)


def test_a_link_out_of_the_folder_is_followed_only_when_asked(archive, clir, write):
    (archive / "out.txt").symlink_to(write("secret.txt", FRENCH))
    (archive / "de" / "loop").symlink_to("..")
    os.mkfifo(archive / "pipe")
    assert "out.txt is a link that leads out" in clir("index", archive, "--sync").err
    assert list(held()) == ["de", "en"]
    assert sync(settings={"input.follow_links": True}) == (1, 0, 0)


def test_an_index_inside_the_folder_is_not_read(archive):
    assert [sync(index="archive/index") for _ in range(2)] == [(2, 0, 0), (0, 0, 0)]


def test_nor_is_one_that_has_no_lock_files(archive):
    sync(index="archive/old")
    for lock in Path("archive/old").glob(".clir-lock*"):
        lock.unlink()
    built = build_index("archive", sync=True)
    assert (built.added, built.skipped) == (2, {})


def test_a_manifest_is_replaced_though_a_reader_holds_it_for_a_moment(archive, monkeypatch):
    refusals = [PermissionError("in use")] * 2
    rename = Path.replace

    def as_on_windows(draft, target):
        if refusals:
            raise refusals.pop()
        return rename(draft, target)

    monkeypatch.setattr(Path, "replace", as_on_windows)
    assert (sync(), refusals) == ((2, 0, 0), [])


def test_a_language_that_was_replaced_is_read_again(archive, write):
    write("archive/news.jsonl", {"1": ENGLISH, "2": FRENCH})
    sync()
    build_index({"other": FRENCH}, lang="fr", replace=True)
    assert sync() == (1, 0, 0)


@pytest.mark.parametrize(
    ("stated", "text", "lang"),
    [
        ("kr", "밤사이 강물이 불어났다", "ko"),
        ("se", "Floden steg under natten och på morgonen stod vattnet på gatorna.", "sv"),
        ("unk", GERMAN, "de"),
        ("Lua", ENGLISH, "en"),
        ("en", FRENCH, "fr"),
        ("ja", "Toyota", "ja"),
        ("sm", "Ua oso le vaitafe i le po, ma ua lofia uma auala.", "sm"),
    ],
)
def test_the_text_decides_only_where_a_record_s_language_is_plainly_wrong(clir, stated, text, lang):
    build_index([{"id": 1, "text": text, "language": stated}])
    assert held() == {lang: ["1"]}


def test_a_short_text_is_not_believed_to_be_in_a_language_that_others_state_wrongly(clir):
    texts = ["Floden steg under natten och på morgonen stod vattnet på gatorna i den gamla staden.", "Stockholm 2020"]
    build_index([{"id": n, "text": text, "lang": "se"} for n, text in enumerate(texts)])
    assert held() == {"sv": ["0", "1"]}
