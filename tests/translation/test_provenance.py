import json
import pickle

import pytest

from clir import Query
from clir.translation import word_cache

GERMAN = [("library", "Bibliothek"), ("car", "Wagen"), ("automobile", "Wagen"), ("automobile", "Auto")] * 20
RUSSIAN = [("library", "библиотека")] * 20
DOCUMENTS = {
    "de": {
        "table": "Bibliothek",
        "variant": "Staatsbibliothek",
        "name": "Velmora",
        "paraphrase": "Auto",
        "pin": "Ufer",
    },
    "en": {"own": "library"},
    "ru": {"pivot": "библиотека"},
}


@pytest.fixture
def engine(engine_of):
    return engine_of(DOCUMENTS, {("en", "de"): GERMAN, ("en", "ru"): RUSSIAN})


@pytest.mark.parametrize(
    ("query", "lang", "doc", "source"),
    [
        ("library", "en", "table", "table"),
        ("library", "en", "variant", "variant"),
        ("library", "en", "own", "query"),
        ("Velmora", "en", "name", "spelling"),
        ("car", "en", "paraphrase", "paraphrase"),
        ("Bibliothek", "de", "pivot", "pivot"),
        (Query("library", pins={"library": "de:Ufer"}), "en", "pin", "pin"),
        (Query("xyzzy", translations={"de": "Ufer"}), "en", "pin", "outside"),
    ],
)
def test_a_match_and_its_translation_name_their_source(engine, query, lang, doc, source):
    hits = engine.search(query, lang=lang)
    (hit,) = (hit for hit in hits if hit.id == doc)
    (match,) = (match for word in hit.explanation.words for match in word.matches)
    shown = {each.word: each.source for word in hits.translations[hit.lang].words for each in word.alternatives}
    assert (match.source, shown[match.word]) == (source, source)


def thesaurus(word, query_lang, doc_lang):
    return ["Ufer"]


def test_a_source_of_one_s_own_is_named_as_it_was_defined(engine):
    translation = engine.with_settings({"translation.source": ["tables", thesaurus]}).translate(
        "library", lang="en", to="de"
    )
    sources = {each.word: each.source for each in translation.words[0].alternatives}
    assert (sources["Bibliothek"], sources["Ufer"].rpartition(":")[2]) == ("table", "thesaurus")


def test_alternatives_come_in_order_of_weight(demo_engine):
    for translation in demo_engine().search("river bank loan plant", lang="en").translations.values():
        for word in translation.words:
            weights = [round(each.weight, 9) for each in word.alternatives]
            assert weights == sorted(weights, reverse=True)


def test_the_commands_show_the_source(clir, demo_folder):
    folders = "--index", demo_folder / "index", "--models", demo_folder / "models"
    assert "Velmora spelling 1.000" in " ".join(
        clir("translate", "Velmora", "--lang", "en", "--to", "de", *folders).out.split()
    )
    hits = json.loads(clir("search", "river", "--lang", "en", "--only", "de", "--explain", "--json", *folders).out)
    assert hits[0]["explanation"]["words"][0]["matches"][0]["source"] == "table"


def test_a_pickled_translation_keeps_its_readings(demo_engine):
    translation = pickle.loads(pickle.dumps(demo_engine().translate("river bank", lang="en", to="de")))
    assert translation.readings[0].words == ("Fluss", "Ufer")


def test_a_language_has_the_same_rows_whichever_others_are_searched(demo_engine):
    together = demo_engine().search("river bank flood Velmora", lang="en").translations
    for lang, translation in together.items():
        assert demo_engine().search("river bank flood Velmora", lang="en", only=lang).translations[lang] == translation


def test_a_cache_that_keeps_filling_up_changes_no_result(demo_engine, monkeypatch):
    queries = ["river bank", "bank loan", "river flood", "river bank"]
    expected = [demo_engine().search(query, lang="en") for query in queries]
    monkeypatch.setattr(word_cache, "MOST_ROWS", 3)
    monkeypatch.setattr(word_cache, "_WORDS_AT_ONCE", 2)
    engine = demo_engine()
    assert [engine.search(query, lang="en") for query in queries] == expected
