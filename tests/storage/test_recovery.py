"""Nothing is deleted on the strength of a missing or damaged file, and a manifest can be made again."""

import shutil
import threading
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

from clir import ClirError, Engine, build_index, delete_documents, train

FORMATS = Path(__file__).with_name("formats")
HARMS = {
    "missing": Path.unlink,
    "empty": lambda path: path.write_bytes(b""),
    "cut": lambda path: path.write_bytes(path.read_bytes()[:100]),
}


def data_in(folder):
    return {path: path.read_bytes() for path in Path(folder).glob("*/arrays.bin")}


def found():
    return sorted(Engine.open("index", "models").search("river", lang="en").ids)


@pytest.fixture
def stores(clir):
    build_index({"e": "river"}, lang="en")
    build_index({"old": "Berg"}, lang="de")
    build_index({"d": "Fluss"}, lang="de", replace=True)
    train(("en", "de"), dictionary={"river": "Fluss"})


@pytest.mark.parametrize("harm", HARMS)
@pytest.mark.parametrize(
    ("kind", "command"),
    [
        ("index", "index --lang fr good.tsv"),
        ("index", "index --lang de good.tsv --replace"),
        ("index", "index --lang fr broken.tsv"),
        ("index", "delete --lang de d"),
        ("index", "search river --lang en"),
        ("models", "train --langs en fr --dictionary good.tsv"),
        ("models", "search river --lang en"),
        ("models", "check"),
    ],
)
def test_a_store_without_a_sound_manifest_is_kept_and_can_be_recovered(clir, write, stores, harm, kind, command):
    write("good.tsv", "a\tb\n")
    write("broken.tsv", "a\tb\nc d\n")
    before = data_in(kind)
    HARMS[harm](Path(kind, "manifest.json"))
    refusal = clir(*command.split())
    assert (refusal.status, f"`clir recover {kind}`" in refusal.err, data_in(kind)) == (2, True, before)
    assert clir("recover", kind).status == 0
    assert (found(), data_in(kind), clir("check").err) == (["d", "e"], before, "")


def test_an_older_manifest_costs_no_later_part(clir, write, stores):
    older = Path("index/manifest.json").read_bytes()
    build_index({"d2": "Fluss"}, lang="de", append=True)
    build_index({"f": "fleuve"}, lang="fr")
    Path("index/manifest.json").write_bytes(older)
    assert "`clir recover index`" in clir("index", "--lang", "it", write("it.tsv", "i\tfiume\n")).err
    assert clir("recover", "index").out == "Recovered de, fr in index\n"
    engine = Engine.open("index")
    assert engine.languages == ("de", "en", "fr", "it")
    assert sorted(engine.search("Fluss", lang="de", only="de").ids) == ["d", "d2"]


def test_a_deleted_language_stays_deleted_and_a_damaged_one_is_named(clir, stores):
    build_index({"f": "fleuve"}, lang="fr")
    delete_documents("f", lang="fr")
    HARMS["cut"](next(Path("index").glob("de.*/arrays.bin")))
    Path("index/manifest.json").unlink()
    outcome = clir("recover", "index")
    assert (outcome.out, "is left out" in outcome.err) == ("Recovered en in index\n", True)
    assert len(data_in("index")) == 2


def test_segments_and_their_deletions_are_recovered_and_a_damaged_one_is_named(clir, stores, small_segments):
    (oldest,) = Path("index").glob("de.*/arrays.bin")
    build_index({"d2": "Fluss", "d3": "Fluss"}, lang="de", append=True)
    delete_documents("d2")
    Path("index/manifest.json").unlink()
    assert (clir("recover", "index").status, found(), clir("check").err) == (0, ["d", "d3", "e"], "")
    HARMS["cut"](oldest)
    for outcome in clir("check"), clir("search", "river"), clir("delete", "d3"):
        assert (outcome.status, f"{oldest} " in outcome.err) == (2, True)


def test_a_part_s_own_manifest_is_checked_and_mended(clir, stores):
    HARMS["cut"](next(Path("index").glob("de.*/part.json")))
    assert found() == ["d", "e"]
    assert "part.json is damaged" in clir("check").err
    assert (clir("recover").status, clir("check").status) == (0, 0)


def test_a_store_of_the_first_format_is_kept_and_can_be_recovered_once_it_has_been_written_to(clir, tmp_path):
    shutil.copytree(FORMATS / "1", tmp_path, dirs_exist_ok=True)
    before = data_in("index")
    Path("index/manifest.json").rename("aside")
    with pytest.raises(ClirError, match=r"manifest\.json is missing"):
        build_index({"e": "river"}, lang="en")
    assert "Release 0.1.0 wrote none" in clir("recover", "index").err
    assert data_in("index") == before

    Path("aside").rename("index/manifest.json")
    build_index({"e": "river"}, lang="en")
    Path("index/manifest.json").unlink()
    assert clir("recover", "index").out == "Recovered de, en, zh in index\n"


def test_writers_of_one_language_lose_none_of_each_other_s_changes(tmp_path, small_segments):
    def change(number):
        build_index({f"new{number}": "Fluss"}, lang="de", index=tmp_path / "index", append=True)
        delete_documents(str(number), index=tmp_path / "index")

    build_index(dict.fromkeys(range(6), "Fluss"), lang="de", index=tmp_path / "index")
    with ThreadPoolExecutor(3) as pool:
        list(pool.map(change, range(6)))
    moved = Engine.open((tmp_path / "index").rename(tmp_path / "moved"))
    assert sorted(moved.search("Fluss").ids) == [f"new{number}" for number in range(6)]


def test_a_first_writer_that_fails_takes_no_other_with_it(tmp_path):
    def write(folder, start, lang, documents):
        start.wait()
        try:
            return build_index(documents, lang=lang, index=folder, append=True).lang
        except ClirError as error:
            return str(error)[:12]

    langs, documents = ("de", "de", "en", "de"), ({"a b": "c"}, {"a": "b"}, {"c": "d"}, {"e": "f"})
    with ThreadPoolExecutor(4) as pool:
        for folder in (tmp_path / str(number) for number in range(40)):
            outcomes = pool.map(write, [folder] * 4, [threading.Barrier(4)] * 4, langs, documents)
            assert list(outcomes) == ["documents, i", "de", "en", "de"]
            assert sorted(Engine.open(folder).search("b f", lang="de", only="de").ids) == ["a", "e"]
