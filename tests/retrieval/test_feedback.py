from math import log

import pytest

from clir import ClirError

RM3 = {"feedback.method": "rm3"}
BITEXT = {("en", "de"): [("cat", "Katze"), ("whiskers", "Bart"), ("dog", "Hund")]}
GERMAN = {"cat": "Katze Bart", "whiskers": "Bart", "dog": "Hund"}


def test_rm3_matches_a_hand_calculation(engine_of):
    documents = {"en": {"a": "cat fur", "b": "cat paw paw paw", "c": "fur dog"}}
    settings = {"retrieval.model": "jelinek-mercer", "feedback.terms": 3, "feedback.weight": 0.4} | RM3
    hits = engine_of(documents, settings=settings).search("cat", lang="en")
    # p(cat|a) = 3/8 and p(cat|b) = 1/4, so the two documents count 0.6 and 0.4.
    cat, fur, paw = 0.6 / 2 + 0.4 / 4, 0.6 / 2, 0.4 * 3 / 4
    expected = (0.6 + 0.4 * cat) * log(1 / 8) + 0.4 * fur * log(3 / 8) + 0.4 * paw * log(3 / 16)
    assert {hit.id: hit.score for hit in hits}["c"] == pytest.approx(expected)


def test_stop_words_and_numbers_are_never_added(engine_of):
    engine = engine_of({"en": {"a": "the cat fur 1990", "b": "the 1990"}}, settings=RM3)
    (hit,) = engine.search("cat", lang="en")
    assert {word.word for word in hit.explanation.words if word.from_feedback} == {"cat", "fur"}


def test_feedback_after_translation_adds_the_documents_words(engine_of):
    engine = engine_of({"de": GERMAN}, BITEXT)
    assert engine.search("cat", lang="en").ids == ["cat"]
    assert engine.with_settings(RM3).search("cat", lang="en").ids == ["cat", "whiskers"]


def test_feedback_before_translation_translates_the_words_that_it_adds(engine_of):
    documents = {"en": {"e": "cat dog"}, "de": {"cat": "Katze", "whiskers": "Bart", "dog": "Hund"}}
    engine = engine_of(documents, BITEXT, RM3 | {"feedback.stage": "before"})
    assert engine.search("cat", lang="en", only="de").ids == ["cat", "dog"]


def test_feedback_before_translation_needs_documents_in_the_query_s_language(engine_of):
    with pytest.raises(ClirError, match="needs documents in en"):
        engine_of({"de": GERMAN}, BITEXT, RM3 | {"feedback.stage": "before"}).search("cat", lang="en")


@pytest.mark.parametrize("query", ["", "xyzzy"])
def test_a_query_without_hits_gets_no_feedback(demo_engine, query):
    assert not demo_engine(RM3 | {"feedback.stage": "both"}).search(query, lang="en")
