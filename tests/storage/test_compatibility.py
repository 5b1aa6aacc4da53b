"""Stored data must open in every later release. `formats/` has an index and models of each version: never edit them."""

import ctypes
import json
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from clir import ClirError, Engine, build_index, train
from clir.analysis import provenance
from clir.index.language_index import LanguageIndex
from clir.storage.manifest import FORMAT_VERSION
from clir.storage.store import Store

FORMATS = Path(__file__).with_name("formats")


@pytest.mark.parametrize("version", range(1, FORMAT_VERSION + 1))
def test_every_format_version_opens_whole_and_can_be_added_to(clir, tmp_path, version):
    shutil.copytree(FORMATS / str(version), tmp_path, dirs_exist_ok=True)
    assert clir("check").status == 0
    hits = Engine.open("index", "models").search("river flood", lang="en")
    assert [(hit.id, hit.text) for hit in hits] == [("de1", "Hochwasser am Fluss"), ("zh1", "河流的洪水")]
    # Once in three words, and once in the collection's six: log((1 + 4 · 1/6) / (3 + 4)).
    dirichlet = Engine.open("index", None, {"retrieval.model": "dirichlet", "retrieval.mu": 4})
    assert dirichlet.search("Fluss", lang="de", only="de").scores == pytest.approx([-1.435085])
    assert build_index({"de3": "Fluss"}, lang="de", append=True).documents == 3


def test_stored_segments_deletions_and_fields_are_read():
    engine = Engine.open(FORMATS / "2" / "index")
    (hit,) = engine.search("Fluss", lang="de", only="de", where="date=2020")
    assert (hit.id, hit.fields, sorted(engine.index("de").ids)) == ("de1", {"date": "2020-06-30"}, ["de1", "de2"])


def test_the_first_write_migrates_one_language_and_leaves_the_others_as_they_are(clir, tmp_path, small_segments):
    shutil.copytree(FORMATS / "1", tmp_path, dirs_exist_ok=True)
    (chinese,) = Path("index").glob("zh.*/arrays.bin")
    before, texts = chinese.read_bytes(), [Engine.open("index").document(name).text for name in ("de1", "de2")]
    build_index([{"id": "de3", "text": "Fluss", "year": 2020}], lang="de", append=True)
    engine = Engine.open("index", "models")
    assert [engine.document(name).text for name in ("de1", "de2")] == texts
    assert engine.search("river flood", lang="en", where="year=2020").ids == ["de3"]
    assert (chinese.read_bytes(), len(list(Path("index").glob("de.*"))), clir("check").status) == (before, 1, 0)


@pytest.mark.parametrize("version", range(1, FORMAT_VERSION + 1))
def test_every_format_version_has_snippets_and_coded_tokens(version):
    folder = FORMATS / str(version)
    hits = Engine.open(folder / "index", folder / "models").search("river", lang="en")
    assert sorted(hit.snippet.text[slice(*hit.snippet.matches[0])] for hit in hits) == ["Fluss", "河流"]

    index = LanguageIndex("de", Store(folder / "index", "index").read("de"))
    segment, doc = index.locate(index.find("de1"))
    guard, codes, offsets, table = segment.tokens.coded
    guard.check_all()
    # So few tokens take one byte each.
    assert segment.vocabulary.words.at(table[codes[offsets[doc] : offsets[doc + 1]]]) == ["Hochwasser", "am", "Fluss"]


@pytest.mark.parametrize("version", [1, 2])
def test_an_upgrade_stores_the_spans_of_words(clir, tmp_path, monkeypatch, version):
    shutil.copytree(FORMATS / str(version) / "index", tmp_path / "index")
    assert "Analysed 2 de documents" in clir("upgrade", "index").out
    assert clir("upgrade", "index").out == "index is up to date\n"
    monkeypatch.delattr("clir.legacy.segments.CorpusBuilder")
    assert Engine.open("index").search("Fluss", lang="de", only="de")[0].snippet.matches == ((14, 19),)


def test_todays_format_needs_no_upgrade(clir, tmp_path):
    shutil.copytree(FORMATS / str(FORMAT_VERSION) / "index", tmp_path / "index")
    assert clir("upgrade", "index").out == "index is up to date\n"


def test_stored_phrases_are_read():
    engine = Engine.open(FORMATS / "2" / "index", FORMATS / "2" / "models")
    in_phrase, apart = (
        engine.translate(text, lang="en", to="de").words[at].alternatives[0].table
        for text, at in (("high water", 0), ("water high", 1))
    )
    assert in_phrase > apart + 0.1


@pytest.mark.parametrize("version", range(1, FORMAT_VERSION + 1))
def test_the_models_of_every_format_version_tell_a_query_s_language(version):
    engine = Engine.open(None, FORMATS / str(version) / "models")
    assert [engine.detect(text) for text in ("Fluss", "Hochwassers", "河流")] == ["de", "de", "zh"]
    assert engine.detect("river", expected="de") == "en"


def test_a_stored_decoder_translates_and_its_copy_of_the_data_is_added_to(tmp_path):
    models = shutil.copytree(FORMATS / "2" / "models-with-decoder", tmp_path / "models")
    assert Engine.open(None, models).decode("ein Haus", lang="de", to="en")[0].text == "a house"
    assert train(("en", "de"), pairs=[("a tent", "ein Zelt")], models=models, add=True).sentence_pairs == 5


def test_a_pair_of_the_first_format_is_searched_beside_a_new_one(tmp_path):
    shutil.copytree(FORMATS / "1", tmp_path, dirs_exist_ok=True)
    train(("en", "zh"), dictionary={"high water": "洪水"}, models=tmp_path / "models", replace=True)
    engine = Engine.open(tmp_path / "index", tmp_path / "models")
    assert set(engine.search("river, high water", lang="en").ids) == {"de1", "zh1"}


@pytest.mark.parametrize("version", range(1, FORMAT_VERSION + 1))
def test_every_kind_of_language_model_scores_as_it_did_when_it_was_stored(clir, version):
    scored = clir("lm", "score", FORMATS / str(version) / "every-kind.lm", "the river zebra bank", "--json")
    assert json.loads(scored.out)[0]["log10"] == pytest.approx(-4.533039)


@pytest.mark.parametrize(("lang", "library", "role"), [("de", "pystemmer", "stemmer"), ("zh", "rjieba", "segmenter")])
def test_another_stemmer_or_segmenter_is_never_used_in_silence(tmp_path, monkeypatch, caplog, lang, library, role):
    monkeypatch.chdir(tmp_path)
    build_index({"a": "Katze"}, lang=lang)
    train(("sw", lang), dictionary={"paka": "Katze"})
    Engine.open("index", "models").search("paka", lang="sw")
    assert "built with" not in caplog.text

    upgraded = provenance.library_versions() | {library: "99.0"}
    monkeypatch.setattr(provenance, "library_versions", lambda: upgraded)
    assert Engine.open("index", "models").search("paka", lang="sw").ids == ["a"]
    assert caplog.text.count(f"was built with the {role}") == 2

    train(("sw", lang), dictionary={"paka": "Katze"})
    with pytest.raises(ClirError, match=rf"in models was built with the {role} .*99\.0.*, and {lang} in index with"):
        Engine.open("index", "models").search("paka", lang="sw")


@pytest.mark.skipif(sys.platform != "linux", reason="takes root's right to write anywhere as Linux does")
@pytest.mark.parametrize("version", range(1, FORMAT_VERSION + 1))
def test_a_read_only_index_is_searched(tmp_path, version):
    shutil.copytree(FORMATS / str(version) / "index", tmp_path / "index")
    subprocess.run(["chmod", "-R", "a-w", tmp_path], check=True)
    try:
        outcome = subprocess.run(
            [sys.executable, "-m", "clir", "search", "Fluss", "--lang", "de", "--only", "de"],
            cwd=tmp_path,
            preexec_fn=lambda: ctypes.CDLL(None).prctl(24, 1, 0, 0, 0),  # PR_CAPBSET_DROP, CAP_DAC_OVERRIDE
            capture_output=True,
            text=True,
        )
    finally:
        subprocess.run(["chmod", "-R", "u+w", tmp_path], check=True)
    assert (outcome.returncode, " 1. de1" in outcome.stdout) == (0, True)
