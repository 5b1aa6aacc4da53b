import json

import pytest

from clir import ClirError, Query, Run

DOCUMENTS = {"de": {"money": "Bank Kredit", "shore": "Ufer Fluss"}, "fr": {"rive": "rive fleuve", "pret": "banque"}}
PAIRS = [("bank", "Bank"), ("loan", "Kredit")]


@pytest.fixture
def engine(engine_of):
    return engine_of(DOCUMENTS, {("en", "de"): PAIRS}, {"retrieval.model": "dirichlet"})


@pytest.fixture
def run(clir, engine, write):
    """The ids that `clir run` finds for each topic."""

    def run(topics, *translations):
        options = [part for given in translations for part in ("--translations", given)]
        folders = "--index", "engine0/index", "--models", "engine0/models"
        outcome = clir("run", "--topics", write("topics", topics), "--lang", "en", "--out", "run", *folders, *options)
        return outcome.err if outcome.status else {t: sorted(hits.ids) for t, hits in Run.load("run").items()}

    return run


def test_a_mixed_search_weighs_the_outside_translation_against_the_tables(engine):
    def scores(weight):
        query = Query("loan", translations={"de": "Fluss"}, candidates=["money", "shore"])
        hits = engine.with_settings({"translation.outside_weight": weight}).search(query, lang="en", only="de")
        return {hit.id: hit.score for hit in hits}

    tables, outside = scores(0), scores(1)
    assert (next(iter(tables)), next(iter(outside))) == ("money", "shore")
    assert scores(0.25) == pytest.approx({doc: 0.75 * tables[doc] + 0.25 * outside[doc] for doc in tables})


def test_a_wordy_translation_has_no_advantage_in_the_merge_and_alone_is_as_if_typed(engine):
    def scores(german, only=None):
        return engine.search(Query("shore", translations={"de": german, "fr": "rive"}), lang="en", only=only).scores

    assert scores("Ufer Fluss") == pytest.approx(scores("Ufer"))
    assert scores("Ufer Fluss", "de") == engine.search("Ufer Fluss", lang="de", only="de").scores


def test_a_topic_with_no_translation_is_left_to_the_tables(engine, caplog):
    run = engine.run({"1": "bank", "2": "bank"}, lang="en", only="de", translations={"de": {"01": "Ufer"}})
    assert [hits.ids for hits in run.values()] == [["shore"], ["money"]]
    assert "topics with no de translation, which are left to the tables: 2" in caplog.text


def test_translations_of_other_topics_are_refused(engine):
    with pytest.raises(ClirError, match="the de translations"):
        engine.run({"1": "bank"}, lang="en", only="de", translations={"de": {"7": "Ufer"}})


def test_a_run_takes_a_file_for_each_language(run, write):
    write("fr", "1\tla rive\n")
    write("de", "1\tdas Ufer\n")
    assert run("1\tbank\n", "fr=fr") == {"1": ["money", "rive"]}
    assert run("1\tbank\n", "fr=fr", "German=de") == {"1": ["rive", "shore"]}
    assert "given twice for fr" in run("1\tbank\n", "fr=fr", "French=de")
    assert "not a language and a file" in run("1\tbank\n", "fr")


def test_a_run_takes_the_topic_file_s_own_translations(run):
    versions = [
        ("eng", "original", "bank"), ("fra", "human translation", "rive"), (" fra ", "sockeye", "banque"),
        ("deu", "sockeye", "Ufer"),
    ]  # fmt: skip
    topic = {"topic_id": "1", "topics": [{"lang": a, "source": b, "topic_title": c} for a, b, c in versions]}
    assert run(json.dumps(topic), "human") == {"1": ["money", "rive"]}
    assert run(json.dumps(topic), "machine") == {"1": ["pret", "shore"]}
    assert run(json.dumps(topic), "fr=human", "machine") == {"1": ["rive", "shore"]}
    assert "no human translation into de" in run(json.dumps(topic), "de=human", "fr=human")
