from math import log

import numpy as np
import pytest

from clir.settings.methods import MERGERS, RETRIEVAL_MODELS

# Ten words: p(cat|C) = 0.3 and p(dog|C) = 0.2.
DOCS = {"en": {"a": "cat cat dog fish", "b": "cat bird", "c": "dog fish fish bird", "empty": ""}}


def scores(results):
    return {hit.id: hit.score for hit in results}


@pytest.mark.parametrize(
    ("settings", "a", "b"),
    [
        (
            {"model": "dirichlet", "mu": 10},
            log((2 + 3) / 14) + log((1 + 2) / 14),
            log((1 + 3) / 12) + log(2 / 12),
        ),
        (
            {"model": "jelinek-mercer", "lambda": 0.2},
            log(0.8 * 2 / 4 + 0.06) + log(0.8 * 1 / 4 + 0.04),
            log(0.8 * 1 / 2 + 0.06) + log(0.04),
        ),
        (
            {"model": "interpolated", "mu": 10, "lambda": 0.2, "passage_weight": 0, "nearby_weight": 0},
            log(0.8 * 5 / 14 + 0.06) + log(0.8 * 3 / 14 + 0.04),
            log(0.8 * 4 / 12 + 0.06) + log(0.8 * 2 / 12 + 0.04),
        ),
        (
            # Each word is in two of four documents, so idf = log 2. The mean length is 2.5.
            {"model": "bm25", "k1": 1, "b": 0.5},
            log(2) * (2 / (2 + 1.3) + 1 / (1 + 1.3)),
            log(2) * 1 / (1 + 0.9),
        ),
    ],
)
def test_each_model_matches_a_hand_calculation(engine_of, settings, a, b):
    found = scores(engine_of(DOCS, settings={"retrieval": settings}).search("cat dog", lang="en", k=99))
    assert found.keys() == {"a", "b", "c"}
    assert (found["a"], found["b"]) == pytest.approx((a, b))


def test_a_repeated_query_word_counts_twice(engine_of):
    engine = engine_of(DOCS, settings={"retrieval.model": "dirichlet", "retrieval.mu": 10})
    assert scores(engine.search("cat cat", lang="en"))["a"] == pytest.approx(2 * log(5 / 14))


def test_translations_are_summed_inside_the_logarithm_and_given_the_document_word(engine_of):
    # p(house|Haus) = 1 and p(house|Heim) = 1/4; the opposite table would have 1/2 for both.
    bitext = [("house", "Haus"), ("house", "Heim"), *[("home", "Heim")] * 3]
    settings = {"lexicon": {"iterations": 1, "agreement": False}}
    settings["translation"] = {"rerank": False, "paraphrase_weight": 0, "variant_weight": 0}
    settings["retrieval"] = {"model": "jelinek-mercer", "lambda": 0.5, "general_weight": 0}
    engine = engine_of({"de": {"a": "Haus Heim", "b": "Baum Heim"}}, {("en", "de"): bitext}, settings)
    background = (1 + 0.25 * 2) / 4
    expected = {"a": log(0.5 * 1.25 / 2 + 0.5 * background), "b": log(0.5 * 0.25 / 2 + 0.5 * background)}
    assert scores(engine.search("house", lang="en")) == pytest.approx(expected)


def test_smoothing_may_differ_by_language(engine_of):
    settings = {"retrieval.model": "dirichlet", "retrieval.mu": 10, "retrieval.German.mu": 20}
    engine = engine_of({"en": DOCS["en"], "de": DOCS["en"]}, settings=settings)
    assert scores(engine.search("cat", lang="en", only="en"))["a"] == pytest.approx(log(5 / 14))
    assert scores(engine.search("cat", lang="de", only="de"))["a"] == pytest.approx(log(8 / 24))


@pytest.mark.parametrize("method", ["shared-prior", "abstaining-softmax", "ratio", "pooled", "raw"])
def test_a_word_that_a_language_lacks_does_not_favour_it(engine_of, method):
    documents = {"en": {"has": "cat dog y", "other": "z x y"}, "sw": {"lacks": "cat x y", "another": "z x y"}}
    engine = engine_of(documents, settings={"translation.method": "none", "merge.method": method})
    found = scores(engine.search("cat dog", lang="en"))
    assert -np.inf < found["lacks"] < found["has"]


def test_lacking_a_word_costs_a_document_the_same_whether_or_not_its_neighbours_have_it(engine_of):
    documents = {"en": {"near": "cat x y", "other": "dog x y"}, "sw": {"far": "cat x y", "another": "z x y"}}
    engine = engine_of(documents, settings={"translation.method": "none", "merge.method": "ratio"})
    found = scores(engine.search("cat dog", lang="en"))
    assert found["far"] == pytest.approx(found["near"])


@pytest.mark.parametrize(
    "settings",
    [
        *({"retrieval.model": model} for model in RETRIEVAL_MODELS.names),
        *({"merge.method": method} for method in MERGERS.names),
        {"retrieval.rescore_depth": 1},
        {"feedback.method": "rm3", "feedback.stage": "both"},
    ],
)
def test_the_parts_of_an_explanation_sum_to_the_score(demo_engine, settings):
    hits = demo_engine(settings).search("river bank flood xyzzy", lang="en", k=20)
    assert len(hits) > 5
    for hit in hits:
        words = hit.explanation.words
        parts = [word.unmatched + sum(match.score for match in word.matches) + word.proximity for word in words]
        assert parts == pytest.approx([word.score for word in words])
        assert sum(parts) + hit.explanation.merge == pytest.approx(hit.score, abs=1e-9)


def test_an_explanation_names_the_matched_words(demo_engine):
    best = demo_engine().search("river bank flood", lang="en", only="de")[0]
    matched = [(word.word, word.matches[0].word, word.matches[0].count) for word in best.explanation.words]
    assert matched[:2] == [("river", "Fluss", best.text.count("Fluss")), ("bank", "Ufer", best.text.count("Ufer"))]


def test_a_snippet_shows_and_marks_the_matches(engine_of):
    engine = engine_of(
        {"en": {"long": "filler " * 100 + "two Cats\nsat " + "filler " * 100}, "zh": {"z": "我在圖書館。"}}
    )
    for lang, query, marked in ("en", "cat", "Cats"), ("zh", "图书馆", "圖書館"):
        snippet = engine.search(query, lang=lang, only=lang)[0].snippet
        assert [snippet.text[start:end] for start, end in snippet.matches] == [marked]
        assert len(snippet.text) < 250


def test_a_tiny_training_text_still_gives_a_probability(engine_of):
    engine = engine_of({"de": {"a": "Katze"}}, {("en", "de"): [("cat", "Katze")]}, {"retrieval.model": "interpolated"})
    assert engine.search("cat", lang="en").scores == [pytest.approx(0)]
