import json
import zipfile
from pathlib import Path

import pytest

from clir import ClirError, Engine, build_index, pack_models, train
from clir.storage.store import Store

FIRST = [("the river rose", "der Fluss stieg"), ("the river", "der Fluss"), ("a secret\0plan", "ein Geheimplan")]
SECOND = [("the bank rose", "das Ufer stieg"), ("the bank", "das Ufer")]


@pytest.fixture(autouse=True)
def in_own_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def arrays(folder):
    held = Store(Path(folder), "models").read("de-en").arrays
    return {name: held[name].tobytes() for name in held if not name.startswith("data.")}


def test_adding_gives_the_models_that_all_the_data_at_once_would(write):
    table, settings = write("t.tsv", "en\tde\tp(de|en)\nsea\tMeer\t1\n"), {"lexicon.iterations": 3, "lm.order": 2}
    train(("en", "de"), pairs=FIRST + SECOND, dictionary={"eel": "Aal"}, table=table, models="all", settings=settings)
    train(("de", "en"), pairs=[pair[::-1] for pair in FIRST], dictionary={"Aal": "eel"}, settings=settings)
    train(("en", "de"), table=table, add=True)
    trained = train(("en", "de"), pairs=SECOND + FIRST[:2], table=table, add=True)
    assert (trained.sentence_pairs, trained.dictionary_entries, trained.imported_entries) == (5, 1, 1)
    assert arrays("models") == arrays("all")


def test_a_pair_keeps_its_analysis_and_its_lack_of_language_models():
    train(("en", "de"), pairs=FIRST, lm=False, settings={"analysis.preset": "whitespace"})
    train(("en", "de"), pairs=SECOND, add=True)
    metadata = Store(Path("models"), "models").read("de-en").metadata
    assert (metadata["lm"], metadata["analysis"]["preset"]) == (None, "whitespace")


def test_packed_models_search_alike_by_path_and_by_url_and_hold_no_text(clir, server):
    train(("en", "de"), pairs=FIRST + SECOND)
    build_index({"a": "Fluss", "b": "Ufer am Fluss"}, lang="de")
    assert clir("pack", "--out", "m.zip").out == "Packed de-en into m.zip\n"
    server.pages["/m.zip"], search = Path("m.zip").read_bytes(), ("search", "river bank", "--json", "--models")
    expected = clir(*search, "models").out
    assert (len(json.loads(expected)), clir(*search, "m.zip").out) == (2, expected)
    assert [clir(*search, f"{server.url}/m.zip").out for _ in range(2)] == [expected] * 2
    assert (server.asked, clir("check", "m.zip").status) == (["/m.zip"], 0)
    zipfile.ZipFile("m.zip").extractall("unzipped")
    assert set(Store(Path("unzipped"), "models").read("de-en").arrays) == set(arrays("models"))
    with pytest.raises(ClirError, match="has no copy of its training data"):
        train(("en", "de"), pairs=SECOND, add=True, models="unzipped")
    assert "is a URL" in clir("train", "--auto", "--langs", "en", "de", "--models", f"{server.url}/m.zip").err


def test_a_file_that_is_not_whole_packed_models_is_refused_and_writes_nowhere_else(write, packed, tmp_path):
    train(("en", "de"), pairs=FIRST)
    pack_models("models", "m.zip")
    whole = Path("m.zip").read_bytes()
    outside = packed({"../" * 20 + str(tmp_path / "arrays.bin").lstrip("/"): "?"})
    for content in b"text", whole[:-40], whole[:200] + bytes(50) + whole[250:], outside:
        with pytest.raises(ClirError, match=r"bad\.zip"):
            Engine.open(None, write("bad.zip", content))
    assert not (tmp_path / "arrays.bin").exists()


def test_an_upgrade_trains_a_pair_again_on_the_data_that_it_holds(clir, monkeypatch):
    train(("en", "de"), pairs=FIRST, settings={"lexicon.iterations": 3})
    before = arrays("models")
    monkeypatch.setattr("clir.analysis.provenance.gains_from_new_rules", lambda part, lang: lang == "de")
    assert clir("upgrade", "models").out == "Trained de-en in models again, for the new de rules\n"
    assert arrays("models") == before


def test_a_pair_s_data_is_dropped_only_with_a_yes(clir, write):
    train(("en", "de"), pairs=FIRST)
    before = arrays("models")
    more = [(f"word {n}", f"Wort {n}") for n in range(20)]
    with pytest.raises(ClirError, match="this replaces the de-en models in models, which were trained on 3 sentence"):
        train(("en", "de"), pairs=more)
    command = "train", "--langs", "en", "de", "--dictionary", write("one.tsv", "eel\tAal\n")
    assert (clir(*command).status, arrays("models")) == (2, before)
    assert clir(*command, "--replace").status == 0
    assert train(("en", "de"), pairs=more, yes=True).dictionary_entries == 0


def test_training_again_on_all_the_old_data_needs_no_yes():
    train(("en", "de"), pairs=FIRST)
    mirrored = [pair[::-1] for pair in SECOND + FIRST]
    assert train(("de", "en"), pairs=mirrored, settings={"lexicon.iterations": 2}).sentence_pairs == 5
