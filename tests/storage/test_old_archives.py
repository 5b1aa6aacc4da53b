"""Archives that were synced and mined by each release. `formats/*/archive` was made from `FILES`, in /srv/archive.

Its folder hr was excluded. Its models were trained on a few sentences and a dictionary, and then it was mined.
"""

import os
import shutil
from pathlib import Path

import pytest

from clir import ClirError, Engine, build_index, delete_documents, pack_models, train

FORMATS = Path(__file__).with_name("formats")
PAGES = {
    "en": "The river rose in the night, and {} left the town with {}.",
    "de": "Der Fluss stieg in der Nacht, und {} verließ die Stadt mit {}.",
}
FILES = {
    f"{lang}{number}.txt": page.format(name, f"{number}11 {number}22 {number}33")
    for number, name in enumerate(["Quorblat", "Anna", "Boris", "Carla"])
    for lang, page in PAGES.items()
} | {
    "hr/salaries.txt": "These are the salaries of all those who work in the town.",
    "posts.jsonl": r'{"id": "post", "tag": "Rain \ud83d", "text": "It is raining in all the streets again."}',
}


def lay_out(folder):
    for name, text in FILES.items():
        path = Path(folder, name)
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(text, "utf-8")
        os.utime(path, (1_600_000_000, 1_600_000_000))


@pytest.fixture
def stored(clir, tmp_path):
    def stored(version):
        shutil.copytree(FORMATS / str(version) / "archive", tmp_path, dirs_exist_ok=True)
        lay_out("archive")

    return stored


def ids():
    engine = Engine.open("index")
    return sorted(doc for lang in engine.languages for doc in engine.index(lang).ids)


@pytest.mark.parametrize("version", [2, 3])
def test_what_was_mined_translates_and_folds(stored, clir, version):
    stored(version)
    engine = Engine.open("index", "models", {"merge.fold_translations": True})
    hit = engine.search("Anna", lang="en")[0]
    assert {hit.id, hit.folded[0][1]} == {"en1", "de1"}
    assert "Nacht" in [option.word for option in engine.translate("night", lang="en", to="de").words[0].alternatives]
    assert (engine.document("post").fields["tag"], clir("check").status) == ("Rain \ufffd", 0)


def test_a_stored_catalogue_has_its_patterns_and_deletions(stored):
    stored(3)
    before = ids()
    build_index("archive", sync=True)
    assert (ids(), "de3" in before, "hr/salaries" in before) == (before, False, False)


def test_the_first_sync_of_format_2_takes_in_nothing_that_was_left_out_without_a_yes(stored, write):
    stored(2)
    before = ids()
    delete_documents("de3")
    with pytest.raises(ClirError, match=r"would gain text that was left out or deleted, from archive/hr/salaries\.txt"):
        build_index("archive", sync=True)
    write("archive/new.txt", "This note was written after all of the others were there.")
    os.utime("archive/new.txt", (2**32, 2**32))
    for patterns in "hr", ():
        build_index("archive", sync=True, exclude=patterns)
        assert ids() == sorted({*before, "new"} - {"de3"})
    assert build_index("archive", sync=True, reset=True).added == 1


@pytest.mark.parametrize("options", [{"sync": True}, {"update": True, "lang": "en"}])
def test_nor_does_it_take_in_a_file_that_has_been_edited_since(stored, options):
    stored(2)
    os.utime("archive/hr", (1_600_000_000, 1_600_000_000))
    os.utime("archive/hr/salaries.txt", (2**32, 2**32))
    with pytest.raises(ClirError, match="salaries"):
        build_index("archive", **options)


def test_models_that_format_2_mined_offer_no_deleted_word(stored, clir):
    def answers():
        engine = Engine.open("index", "models")
        said = [engine.suggest("Quorblaz", lang="en"), engine.complete("night, and Quo", lang="en")]
        said += [engine.complete("Quo", lang="de"), engine.gloss("011", lang="de", to="en")]
        said += [list(engine.table("en", "de")), clir("lexicon", "011").out]
        said += [clir("translate", "011", "--lang", "en", "--to", "de").out]
        return ["Quorblat" in repr(answer) for answer in said]

    stored(2)
    assert sum(answers()) >= 6
    delete_documents(["en0", "de0"])
    assert not any(answers())
    # A word of the dictionary is offered once it leads to a hit.
    build_index({"new": "Fischotter"}, lang="de", append=True)
    engine = Engine.open("index", "models")
    assert (engine.complete("ott", lang="en"), engine.complete("Bor", lang="de")) == (["otter"], ["Boris"])


@pytest.mark.parametrize("version", [2, 3])
def test_what_was_mined_tells_no_language_by_a_deleted_word(stored, version):
    stored(version)
    assert Engine.open("index", "models").detect("Quorblat") == "en"
    delete_documents(["en0"])
    assert Engine.open("index", "models").detect("Quorblat") == "de"


def test_a_decoder_of_such_models_writes_no_deleted_word(stored):
    def decoded():
        return Engine.open("index", "models").decode("Nacht, und Anna verließ die Stadt mit 111", lang="de", to="en")

    stored(2)
    train(("en", "de"), add=True, settings={"training.decoder": True})
    assert "night" in repr(decoded())
    delete_documents([f"en{number}" for number in range(4)])
    assert ("Anna" in decoded()[0].text, "night" in repr(decoded())) == (True, False)


def test_models_that_format_2_mined_are_packed_only_with_a_yes(stored, clir):
    stored(2)
    train(("en", "de"), dictionary={"eel": "Aal"}, add=True)
    with pytest.raises(ClirError, match="words of an archive, which were mined or induced into de-en"):
        pack_models("models", "m.zip")
    assert (Path("m.zip").exists(), clir("pack", "--out", "m.zip", "--yes").status) == (False, 0)
    train(("en", "de"), dictionary={"eel": "Aal"}, replace=True)
    assert pack_models("models", "m.zip") == ["de-en"]
