import sys

import pytest

from clir import ClirError, Engine, build_index, train
from clir.analysis import analyser, provenance, stem

PLAIN = {"translation.method": "none"}


def build(folder):
    # The plural of людина has another stem.
    build_index({"a": "люди", "b": "річка"}, lang="uk", index=folder)


def uninstall(patch):
    for module in analyser, provenance:
        patch.setattr(module, "has_lemmatiser", lambda: False)


def test_without_the_extra_a_language_works_with_a_note(clir, write, monkeypatch):
    uninstall(monkeypatch)
    assert "all-languages" in clir("index", "--lang", "uk", write("docs", "a\tрічка\n")).err
    assert Engine.open("index", settings=PLAIN).search("річки", lang="uk").ids == ["a"]


@pytest.mark.neural
def test_lemmas_find_an_irregular_form_and_work_with_stores_that_have_none(clir, tmp_path, monkeypatch):
    with monkeypatch.context() as patch:
        uninstall(patch)
        build(tmp_path / "index")
        train(("en", "uk"), dictionary={"person": "людина"})
    assert Engine.open("index", settings=PLAIN).search("людина", lang="uk").ids == []
    assert "Analysed 2 uk documents" in clir("upgrade").out
    assert Engine.open("index", settings=PLAIN).search("людина", lang="uk").ids == ["a"]
    assert Engine.open("index", "models").search("person", lang="en").ids == ["a"]


@pytest.mark.neural
def test_a_store_with_lemmas_names_the_extra_that_it_needs(tmp_path, monkeypatch):
    build(tmp_path)
    monkeypatch.setitem(sys.modules, "simplemma", None)
    stem._lemmatiser.cache_clear()
    with pytest.raises(ClirError, match="all-languages"):
        Engine.open(tmp_path).search("озеро", lang="uk")
