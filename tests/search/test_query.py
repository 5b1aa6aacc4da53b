import pytest

from clir import ClirError, Query

DOCUMENTS = {"de": {"money": "Bank Kredit", "shore": "Ufer Fluss"}, "fr": {"rive": "rive fleuve"}}
PAIRS = [("bank", "Bank"), ("bank", "Ufer"), ("river", "Fluss"), ("loan", "Kredit")]


@pytest.fixture
def engine(engine_of):
    return engine_of(DOCUMENTS, {("en", "de"): PAIRS}, {"retrieval.model": "dirichlet"})


def test_a_weight_multiplies_a_word_s_score(engine):
    plain, weighted = (
        {hit.id: [word.score for word in hit.explanation.words] for hit in engine.search(query, lang="en", only="de")}
        for query in ("river loan", Query({"river": 3, "loan": 0.5, "bank": 0}))
    )
    for doc, (river, loan) in plain.items():
        assert weighted[doc] == pytest.approx([3 * river, 0.5 * loan])


@pytest.mark.parametrize(
    ("query", "ids"),
    [
        (Query("bank", pins={"banks": "de:Ufer"}), ["shore"]),
        (Query("bank", pins={"bank": {"Ufer": 0.1, "Kredit": 1}}), ["money", "shore"]),
        (Query("bank", bans={"bank": ["Ufer"]}), ["money"]),
        (Query("bank", pins={"bank": ["Ufer", "Bank"]}, bans={"bank": "Bank"}), ["shore"]),
        (Query("loan", pins={"bank": "Ufer"}), ["money"]),
    ],
)
def test_pins_and_bans_choose_the_translations(engine, query, ids):
    assert engine.search(query, lang="en", only="de").ids == ids


def test_a_given_translation_needs_no_table_and_is_searched_as_a_native_query(engine):
    query = Query("loan", translations={"French": "le fleuve"})
    assert sorted(engine.search(query, lang="en").ids) == ["money", "rive"]
    assert engine.search(query, lang="en", only="fr") == engine.search("le fleuve", lang="fr", only="fr")
    assert [word.word for word in engine.translate(query, lang="en", to="fr").words] == ["fleuve"]


def test_a_run_may_mix_every_kind_of_query(engine):
    topics = {
        "1": "bank",
        "2": Query("bank", translations={"de": {"Fluss": 2}}),
        "3": Query("bank", bans={"bank": "Bank"}),
    }
    alone = {topic: engine.search(query, lang="en", only="de") for topic, query in topics.items()}
    assert list(engine.run(topics, lang="en", only="de").items()) == list(alone.items())


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: Query({"bank": -1}), "the weight of 'bank' cannot be -1"),
        (lambda: Query("bank", pins={"bank": {"Ufer": 2}}), "cannot be 2"),
        (lambda: Query("bank", pins={"bank": "Zebra"}), "no document in de has the word 'Zebra'"),
        (lambda: Query("bank", translations={"ru": "x"}), "but no ru"),
    ],
)
def test_a_mistake_is_named(engine, make, message):
    with pytest.raises(ClirError, match=message):
        engine.search(make(), lang="en", only="de")


@pytest.mark.parametrize("model", ["positional", "bm25"])
def test_candidates_are_all_ranked_and_score_as_in_a_full_search(demo_engine, model):
    engine = demo_engine({"retrieval.model": model})
    full = {hit.id: hit.score for hit in engine.search("river bank flood", lang="en", only="de")}
    hits = engine.search(Query("river bank flood", candidates=["de-07", "de-02"]), lang="en", only="de")
    assert ("de-07" in full, hits.ids) == (False, ["de-02", "de-07"])
    assert hits[0].score == pytest.approx(full["de-02"])
    with pytest.raises(ClirError, match="no document es-01"):
        engine.search(Query("river", candidates=["es-01"]), lang="en", only="de")


def test_a_ban_covers_a_hyphenated_translation_as_a_whole_too(engine_of):
    engine = engine_of({"de": {"a": "Wi-Fi", "b": "Haus"}}, {("en", "de"): [("house", "Haus")]})
    assert engine.search("wifi", lang="en").ids == ["a"]
    assert engine.search(Query("wifi", bans={"wifi": "de:Wi-Fi"}), lang="en").ids == []
