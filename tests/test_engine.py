import pytest

from clir import ClirError, Engine


def test_one_query_finds_every_language(demo_engine):
    hits = demo_engine().search("river bank flood", lang="English", k=4)
    assert {hit.id for hit in hits} == {"en-01", "de-01", "es-01", "ru-01"}
    assert [(hit.rank, hit.lang) for hit in hits] == [(rank, hit.id[:2]) for rank, hit in enumerate(hits, 1)]


@pytest.mark.parametrize("threads", [1, 3])
def test_a_run_ranks_as_searches_do(demo_engine, threads):
    topics = {"1": "river bank flood", "2": "bank loan", "3": "plant"}
    run = demo_engine().run(topics, lang="en", k=7, threads=threads)
    assert list(run) == list(topics)
    assert [list(hits) for hits in run.values()] == [
        list(demo_engine().search(t, lang="en", k=7)) for t in topics.values()
    ]


def test_one_language_needs_no_models(demo_folder):
    engine = Engine.open(demo_folder / "index")
    assert engine.search("Hochwasser Ufer", lang="de", only=["de"])[0].id == "de-01"
    with pytest.raises(ClirError, match="clir train --auto --langs de en"):
        engine.search("Hochwasser", lang="de", only=["de", "en"])


@pytest.mark.parametrize("change", [{"retrieval": {"lambda": 0.1}}, {"translation.method": "best"}])
def test_changed_settings_rank_as_a_new_engine_does_and_leave_the_old_one_alone(demo_engine, change):
    def scores(engine):
        return engine.search("river bank flood", lang="en").scores

    given = {"retrieval.lambda": 0.9, "merge.method": "ratio"}
    engine = demo_engine(given)
    before = scores(engine)
    assert scores(engine.with_settings(change)) == scores(demo_engine(given | change)) != before
    assert scores(engine) == before


def test_topics_without_content_are_named_in_warnings(engine_of, caplog):
    engine = engine_of({"en": {"band": "The Who played", "other": "the rest"}})
    run = engine.run({"empty": "", "signs": "?!", "unknown": "xyzzy", "stop": "The Who"}, lang="en")
    assert {topic: hits.ids[:1] for topic, hits in run.items() if hits} == {"stop": ["band"]}
    assert ": empty, signs, unknown\n" in caplog.text
    assert "kept: stop\n" in caplog.text


def test_ties_go_to_the_greater_id_whatever_the_order_of_the_file(engine_of):
    assert engine_of({"en": {"b": "cat", "c": "cat", "a": "cat"}}).search("cat", lang="en", k=2).ids == ["c", "b"]


def test_a_language_of_empty_documents_finds_nothing(engine_of):
    engine = engine_of({"en": {"a": "cat"}, "de": {"b": "", "c": "!"}}, {("en", "de"): [("cat", "Katze")]})
    assert engine.search("cat dog", lang="en").ids == ["a"]


@pytest.mark.parametrize("only", ["de", ["de", "es", "ru"]])
def test_a_run_holds_no_documents_beyond_its_hits(demo_engine, only):
    demo, topics = demo_engine(), {"1": "river bank flood", "2": "bank loan"}
    run = demo.run(topics, lang="en", only=only, k=2)
    assert len(run["1"]._hits._batch.retrieved.hits.docs) == 4
    for topic, text in topics.items():
        alone = demo.search(text, lang="en", only=only, k=2)
        assert [(hit, hit.explanation) for hit in run[topic]] == [(hit, hit.explanation) for hit in alone]


def test_a_gloss_leaves_alone_the_latin_words_that_another_script_quotes(engine_of):
    engine = engine_of({}, {("en", "ru"): [("river", "река"), ("newsroom", "in")]})
    assert engine.gloss("река in", lang="ru", to="en") == [[("река", "river"), ("in", "in")]]
