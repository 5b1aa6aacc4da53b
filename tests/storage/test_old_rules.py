"""Stores of older rules beside new ones. Each `formats/*/languages` was made from this file's texts by its release."""

import shutil
from pathlib import Path

import pytest

from clir import ClirError, Engine, LanguageModel, Query, build_index, train
from clir.analysis.analyser import analyser_for
from clir.analysis.languages import rules
from clir.storage.store import Store

FORMATS = Path(__file__).with_name("formats")
OLD = FORMATS / "1" / "languages"
DOCUMENTS = {
    "ko": {"ko1": "학교는 오늘 쉰다", "ko2": "도서관 옆에 AI를 배운다"},
    "ja": {"ja1": "学校は休みです", "ja2": "新しい食べ物と図書館のサーバー"},
    "he": {"he1": "בבתי הספר לומדים", "he2": "הספרייה של צה״ל"},
    "vi": {"vi1": "Trường học hoà bình", "vi2": "Thư viện có 3,141 sách v6.2.8"},
    "zu": {"zu1": "isikole eFrance", "zu2": "umtapo omkhulu 747 400"},
}
WORDS = {
    "ko": {"school": "학교는", "library": "도서관"},
    "ja": {"school": "学校", "library": "図書館", "food": "食べ物"},
    "he": {"school": "הספר", "library": "הספרייה"},
    "vi": {"school": "trường học", "library": "thư viện"},
    "zu": {"school": "isikole", "library": "umtapo"},
}


def make(folder, index=True, models=True):
    for lang in DOCUMENTS:
        if index:
            build_index(DOCUMENTS[lang], lang=lang, index=folder / "index", replace=True)
        if models:
            train(("en", lang), dictionary=WORDS[lang], models=folder / "models", replace=True)


@pytest.fixture
def old(tmp_path):
    return shutil.copytree(OLD, tmp_path, dirs_exist_ok=True)


@pytest.mark.parametrize("lang", DOCUMENTS)
def test_the_old_rules_still_give_the_terms_that_were_stored(lang):
    engine = Engine.open(OLD / "index")
    for doc, text in DOCUMENTS[lang].items():
        stored = {term for term in engine.index(lang).term_counts(doc) if " " not in term}
        assert {term for _, term in engine.analyse(text, lang=lang)} == stored


@pytest.mark.parametrize("version", range(1, rules.VERSION + 1))
def test_a_text_added_to_a_store_of_any_version_gets_the_terms_that_it_got_then(tmp_path, version):
    shutil.copytree(folder := FORMATS / str(version) / "languages", tmp_path, dirs_exist_ok=True)
    then = Engine.open(folder / "index", folder / "models")
    for lang, texts in DOCUMENTS.items():
        build_index({f"{doc}b": text for doc, text in texts.items()}, lang=lang, index=tmp_path / "index", append=True)
        now = Engine.open(tmp_path / "index").index(lang)
        assert [now.term_counts(f"{doc}b") for doc in texts] == list(map(then.index(lang).term_counts, texts))
        assert then.search("library", lang="en", only=lang).ids[0] == f"{lang}2"


@pytest.mark.parametrize(("index", "models"), [(False, False), (False, True), (True, False)])
def test_old_and_new_stores_are_searched_together_in_silence(old, caplog, index, models):
    make(old, index, models)
    caplog.clear()
    engine = Engine.open(old / "index", old / "models")
    for query, number in ("school", 1), ("library", 2):
        assert sorted(engine.search(query, lang="en", k=5).ids) == sorted(f"{lang}{number}" for lang in DOCUMENTS)
    assert engine.search("food", lang="en", only="ja").ids[0] == "ja2"
    assert [record for record in caplog.records if record.levelname == "WARNING"] == []
    # Its own language by the index's rules, and the others by the table's.
    assert sorted(engine.search("図書館", lang="ja", only="ja,ko,vi", k=3).ids) == ["ja2", "ko2", "vi2"]


def test_a_new_table_finds_every_form_in_an_old_index_and_obeys_pins_and_bans(old):
    build_index({"ko3": "학교에서"}, lang="ko", index=old / "index", append=True)
    make(old, index=False)
    engine = Engine.open(old / "index", old / "models")
    assert engine.analyse("학교에서", lang="ko") == [("학교에서", "학교에서")]
    queries = "school", Query("school", bans={"school": "학교에서"}), Query("school", pins={"school": "도서관"})
    assert [sorted(engine.search(query, lang="en", only="ko").ids) for query in queries] == [
        ["ko1", "ko3"],
        [],
        ["ko2"],
    ]


def test_an_upgrade_gives_the_index_of_a_fresh_build_and_names_the_pairs_to_train(clir, old):
    assert "no stems (old)" in clir("info").out
    assert "en-ko in models works as it is. Train it again for the new ko rules." in clir("upgrade").out
    make(old / "fresh", models=False)
    upgraded, fresh = (Store(folder / "index", "index").open() for folder in (old, old / "fresh"))
    assert [part.arrays.checksum for part in upgraded.values()] == [part.arrays.checksum for part in fresh.values()]
    assert clir("upgrade", "index").out == "index is up to date\n"


@pytest.mark.parametrize("name", ["ko.arpa", "ko.lm"])
def test_a_language_model_keeps_the_rules_that_it_was_trained_with(name, tmp_path):
    LanguageModel.load(OLD / name).save(tmp_path / "again.arpa")
    LanguageModel.train(DOCUMENTS["ko"].values(), lang="ko").save(tmp_path / name)
    files = OLD / name, tmp_path / "again.arpa", tmp_path / name
    unknown = [[word.oov for word in LanguageModel.load(file).score_words("학교는 학교를")[:2]] for file in files]
    assert unknown == [[False, True], [False, True], [False, False]]


def test_a_store_with_later_rules_is_refused(tmp_path, monkeypatch):
    monkeypatch.setattr(analyser_for("en"), "version", rules.VERSION + 1)
    build_index({"a": "cat"}, lang="en", index=tmp_path)
    with pytest.raises(ClirError, match="built by a newer clir"):
        Engine.open(tmp_path).search("cat", lang="en")


def test_a_number_is_found_as_an_old_index_read_it(old):
    build_index({"vi3": "phiên bản 1.234"}, lang="vi", index=old / "index", append=True)
    train(("en", "fr"), dictionary={"cat": "chat"}, models=old / "models")
    build_index({"en1": "7.125"}, lang="en", index=old / "index")
    engine = Engine.open(old / "index", old / "models")
    assert [engine.search(query, lang="en", only="en,vi").ids for query in ("1.234", "7.125")] == [["vi3"], ["en1"]]


@pytest.mark.parametrize(
    ("old", "new", "message"), [("of ko", "of ??", "names no language"), ("n 1", "n 9", "no version 9")]
)
def test_an_arpa_file_with_a_note_that_cannot_be_followed_is_refused(tmp_path, old, new, message):
    LanguageModel.load(OLD / "ko.arpa").save(path := tmp_path / "m.arpa")
    path.write_text(path.read_text("utf-8").replace(old, new, 1).replace("clir ", "clir\u00a0"), "utf-8")
    with pytest.raises(ClirError, match=message):
        LanguageModel.load(path)
