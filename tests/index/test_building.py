import gzip
from itertools import count

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from clir import ClirError, Engine, build_index, delete_documents
from clir.analysis.identification import other_language
from clir.archive import stretches
from clir.experiments.demo import collection_folder
from clir.index import pieces
from clir.index.crew import Crew
from clir.index.language_index import open_languages
from clir.storage.store import Store

WORDS = ["Bank", "bank", "banks", "the", "river", "sinh", "viên", "1", "000", "猫", "图书馆", "圖書", "馆"]
TEXTS = st.lists(st.lists(st.sampled_from(WORDS), max_size=30).map(" ".join), min_size=2, max_size=8)
FEW = settings(max_examples=settings().max_examples // 5)


@pytest.fixture(scope="module")
def folders(tmp_path_factory):
    root = tmp_path_factory.mktemp("indexes")
    return (root / str(number) for number in count())


def arrays(folder):
    (part,) = open_languages(Store(folder, "index")).values()
    return {name: array.tobytes() for name, array in part.arrays.items()}


@pytest.mark.parametrize("lang", ["en", "vi", "zh"])
@FEW
@given(TEXTS, st.integers(1, 99))
def test_an_index_is_the_same_however_it_was_cut_up_or_added_to(folders, lang, texts, size):
    whole, cut, documents = next(folders), next(folders), list(enumerate(texts))
    build_index(documents, lang=lang, index=whole)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(Crew, "partition_bytes", lambda *_: size)
        patch.setattr(pieces, "AT_ONCE", size)
        build_index(documents[:1], lang=lang, index=cut)
        build_index(documents[1:], lang=lang, index=cut, append=True)
    assert arrays(cut) == arrays(whole)
    assert {path.name for path in cut.glob("*/*")} == {"arrays.bin", "part.json"}


@FEW
@given(TEXTS, st.randoms(), st.sampled_from(["dirichlet", "positional", "bm25"]), st.sampled_from(["none", "rm3"]))
def test_neither_the_order_of_documents_nor_the_number_of_threads_changes_a_score(
    folders, texts, random, model, feedback
):
    runs, documents = [], list(enumerate(texts))
    for threads in 1, 3:
        build_index(documents, lang="en", index=(folder := next(folders)))
        engine = Engine.open(folder, None, {"retrieval.model": model, "feedback.method": feedback})
        run = engine.run(enumerate(texts), lang="en", threads=threads)
        runs.append({topic: (hits.ids, hits.scores) for topic, hits in run.items()})
        random.shuffle(documents)
    assert runs[0] == runs[1]


def test_deleting_and_updating_score_as_indexing_what_is_left(clir, write):
    clir("index", "--lang", "en", write("all", {"a": "cat", "b": "cat dog", "c": "cat cow", "d": "cat", "e": "owl"}))
    assert "has 3 documents left" in clir("delete", "--lang", "en", "a", "--ids", write("ids", "d\n")).out
    assert "replaced: 1" in clir("index", "--lang", "en", write("new", {"c": "dog", "f": "cat cat"}), "--update").err
    build_index({"b": "cat dog", "c": "dog", "e": "owl", "f": "cat cat"}, lang="en", index="expected")
    found, expected = (Engine.open(index).search("cat dog cow", lang="en") for index in ("index", "expected"))
    assert (found.ids, found.scores) == (expected.ids, expected.scores)


def test_deleting_an_unknown_id_deletes_nothing_and_deleting_all_removes_the_language(tmp_path):
    for lang in "en", "de":
        build_index({1: "x"}, lang=lang, index=tmp_path, prefix_ids=True)
    build_index({2: "x"}, lang="en", index=tmp_path, append=True)
    with pytest.raises(ClirError, match=r"has no 2\. .* with en: before each"):
        delete_documents(["en:1", 2], lang="en", index=tmp_path)
    assert delete_documents(["en:1", "en:2"], lang="en", index=tmp_path).documents == 0
    assert Engine.open(tmp_path).languages == ("de",)


def test_a_repeated_id_names_both_places_and_can_be_skipped(clir, write):
    files = write("a", {"1": "x", "2": "y"}).name, write("b", {"3": "x", "2": "z"}).name
    assert "b, line 2: the id 2 is already in a, line 2." in clir("index", "--lang", "en", *files).err
    assert "repeating an id: 1" in clir("index", "--lang", "en", *files, "--skip-bad").err
    assert Engine.open("index").search("y z", lang="en")[0].text == "y"
    assert "--update" in clir("index", "--lang", "en", "a", "--append").err


@pytest.mark.parametrize("written", ["en", "de", "es", "ru"])
@pytest.mark.parametrize("lang", ["en", "de", "es", "ru", "zh"])
def test_documents_that_are_plainly_in_another_language_get_a_warning(clir, written, lang):
    outcome = clir("index", "--lang", lang, collection_folder() / f"docs.{written}.jsonl")
    assert (outcome.status, "Check --lang" in outcome.err) == (0, written != lang)


def test_names_and_keywords_are_in_no_language():
    assert other_language("Oslo Lima Cairo steel copper zinc nickel cobalt 1998 " * 9, "de") is None


LINES = [f'{{"id": "d{number}", "text": "Café {number} by the river", "year": {number}}}' for number in range(90)]
BARE = [f'{{"id": "d{number}", "text": "Café {number} by the river"}}' for number in range(90)]
ODD = '"<b>bold</b>"', r'"half \ud83d"', '"a\ufeffb"', "null", '["a", "b"]', f'"AGE-SECRET-KEY-1{"Q" * 30}"'
# Each lies in a stretch of its own.
MENDED = [f'{{"id": "m{number}",{" " * 200}"text": {text}}}' for number, text in enumerate(ODD)]
COLLECTIONS = {
    "sound": "\n".join(LINES).encode(),
    "bare": "\n".join(BARE).encode(),
    "bare, with what must be mended": "\n".join([*BARE[:20], *MENDED, *BARE[20:]]).encode(),
    "bare, with a space in an id": "\n".join([*BARE[:20], '{"id": "a b", "text": "x"}', *BARE[20:]]).encode(),
    "bare, with two on a line": "\n".join([*BARE[:20], ",".join(BARE[20:22]), *BARE[22:]]).encode(),
    "from Windows": ("\ufeff" + "\r\n".join(LINES) + "\r\n").encode(),
    "a broken record": "\n".join([*LINES[:50], LINES[50][:-4], *LINES[51:]]).encode(),
    "a repeated id": "\n".join([*LINES, LINES[3]]).encode(),
    "Latin-1 further on": "\n".join(LINES[:45]).replace("é", "e").encode()
    + "\n".join(["", *LINES[45:]]).encode("cp1252"),
    "broken off": gzip.compress("\n".join(LINES).encode())[:-60],
}


@pytest.mark.parametrize("flags", [(), ("--skip-bad",)])
@pytest.mark.parametrize("kind", COLLECTIONS)
def test_a_collection_read_in_stretches_gives_the_same_index_and_messages(
    clir, write, monkeypatch, tmp_path, kind, flags
):
    command = "index", "--lang", "en", write("docs.jsonl", COLLECTIONS[kind]), *flags, "--index"
    clir(*command, "compiling")
    whole = clir(*command, "whole")
    monkeypatch.setattr(stretches, "_BYTES", 400)
    cut = clir(*command, "cut")
    assert (cut.status, cut.err) == (whole.status, whole.err)
    assert whole.status or arrays(tmp_path / "cut") == arrays(tmp_path / "whole")


def test_names_are_searched_like_a_title_and_stay_out_of_the_text(write, tmp_path):
    filler = "The rooms were painted and the floors were cleaned. " * 5
    write("drive/heating/boiler_manual.txt", f"Open the valve slowly. {filler}")
    write("drive/diary.txt", f"{filler} Then the boiler came.")
    build_index(tmp_path / "drive", sync=True, lang="en", index=tmp_path / "index")
    engine = Engine.open(tmp_path / "index")
    named, mentioning = engine.search("boiler", lang="en")
    assert (named.id, mentioning.id) == ("heating/boiler_manual", "diary")
    assert named.text.startswith("Open the valve")
    assert (named.snippet.text[:14], named.snippet.matches) == ("Open the valve", ())
    snippet = engine.search("heating valve", lang="en")[0].snippet
    assert [snippet.text[start:end] for start, end in snippet.matches] == ["valve"]


def test_deleting_a_named_document_scores_as_indexing_what_is_left(write, tmp_path, small_segments):
    for name in "red_boat", "red_car", "blue_boat":
        write(f"drive/{name}.txt", f"A {name[-3:]} is for sale.")
    build_index(tmp_path / "drive", sync=True, lang="en", index=tmp_path / "changed")
    (tmp_path / "drive/red_car.txt").unlink()
    engines = []
    for index in tmp_path / "changed", tmp_path / "fresh":
        build_index(tmp_path / "drive", sync=True, lang="en", index=index)
        engines.append(Engine.open(index))
    changed, fresh = (engine.search("red boat car", lang="en") for engine in engines)
    assert (changed.ids, changed.scores) == (["red_boat", "blue_boat"], fresh.scores)
    assert engines[0].complete("ca", lang="en") == []
