from math import log

import numpy as np
import pytest

from clir.merge.lists import ScoredList
from clir.merge.merger import Merger
from clir.settings import MergeSettings
from clir.settings.methods import MERGERS

# Likelihood ratios of 90, 6 and 2 in one language, and of 4 and 1 in the other.
LISTS = [ScoredList(np.log([90, 6, 2]) - 20, -20, 10), ScoredList(np.log([4, 1]) - 10, -10, 5)]
DEVIATION = float(np.log([90, 6, 2]).std())
WORKED = {
    # The two languages have 15 documents.
    "shared-prior": {
        "a0": log(90 / 113**0.85),
        "b0": log(4 / 20**0.85),
        "a1": log(6 / 113**0.85),
        "b1": log(1 / 20**0.85),
        "a2": log(2 / 113**0.85),
    },
    "round-robin": {"a0": -1, "b0": -2, "a1": -3, "b1": -4, "a2": -5},
    "rrf": {"b0": 1 / 61, "a0": 1 / 61, "b1": 1 / 62, "a1": 1 / 62, "a2": 1 / 63},
    "raw": {"b0": log(4) - 10, "b1": -10, "a0": log(90) - 20, "a1": log(6) - 20, "a2": log(2) - 20},
    "min-max": {"b0": 1, "a0": 1, "a1": log(3) / log(45), "b1": 0, "a2": 0},
    "z-score": {
        "a0": (log(90) - log(1080) / 3) / DEVIATION,
        "b0": 1,
        "a1": (log(6) - log(1080) / 3) / DEVIATION,
        "b1": -1,
        "a2": (log(2) - log(1080) / 3) / DEVIATION,
    },
    "ratio": {"a0": log(90), "a1": log(6), "b0": log(4), "a2": log(2), "b1": 0},
    "softmax": {"a0": log(90 / 98), "b0": log(4 / 5), "b1": log(1 / 5), "a1": log(6 / 98), "a2": log(2 / 98)},
    "abstaining-softmax": {
        "a0": log(90 / 108),
        "b0": log(4 / 10),
        "b1": log(1 / 10),
        "a1": log(6 / 108),
        "a2": log(2 / 108),
    },
}


def merged(lists, method, k=10):
    def id_of(origin, position):
        return f"{'ab'[origin]}{position}"

    result = Merger(MergeSettings(method)).merge(lists, k, id_of)
    return dict(zip(map(id_of, result.lists, result.positions), result.scores, strict=True))


@pytest.mark.parametrize("method", sorted(set(MERGERS.names) - {"pooled"}))
def test_each_method_matches_a_worked_example(method):
    found = merged(LISTS, method)
    assert list(found) == list(WORKED[method])
    assert found == pytest.approx(WORKED[method])


def test_pooled_matches_a_worked_example(engine_of):
    # "cat" is 3 of the 8 words of both languages together.
    documents = {"en": {"a": "cat x"}, "sw": {"b": "cat cat x y y y"}}
    settings = {"merge.method": "pooled", "translation.method": "none", "retrieval.model": "jelinek-mercer"}
    hits = engine_of(documents, settings=settings | {"retrieval.lambda": 0.5}).search("cat", lang="en")
    assert hits.ids == ["a", "b"]
    assert hits.scores == pytest.approx([log((1 / 4 + 3 / 16) / (3 / 8)), log((1 / 6 + 3 / 16) / (3 / 8))])


@pytest.mark.parametrize(
    ("settings", "pooled", "score"),
    [
        ({}, 0.5, lambda ratio: log(ratio / (2 + ratio) ** 0.85)),
        ({"merge.pooled_weight": 0.1}, 0.1, lambda ratio: log(ratio / (2 + ratio) ** 0.85)),
        ({"merge.method": "abstaining-softmax"}, 0.25, lambda ratio: log(ratio / (1 + ratio))),
    ],
)
def test_the_pooled_background_is_mixed_into_each_language_s_own(engine_of, settings, pooled, score):
    documents = {"en": {"a": "cat x"}, "sw": {"b": "cat cat x y y y"}}
    plain = {"translation.method": "none", "retrieval.model": "jelinek-mercer", "retrieval.lambda": 0.5}
    hits = engine_of(documents, settings=plain | settings).search("cat", lang="en")
    ratios = [0.5 + 0.5 * own / ((1 - pooled) * own + pooled * 3 / 8) for own in (1 / 2, 1 / 3)]
    assert hits.ids == ["a", "b"]
    assert hits.scores == pytest.approx(list(map(score, ratios)))


def test_a_passing_mention_in_a_small_language_does_not_beat_the_page_on_the_subject(engine_of):
    large = {f"en{n}": f"page {n} of the manual" for n in range(300)} | {"subject": "macros record macros run macros"}
    small = {"mention": "one two three four macros", "other": "five six seven eight nine"}
    engine = engine_of({"en": large, "sw": small}, settings={"translation.method": "none"})
    assert engine.search("macros", lang="en").ids == ["subject", "mention"]


def test_a_document_s_prior_does_not_depend_on_the_size_of_its_language():
    lists = [ScoredList(np.log([8.0]), 0, 15), ScoredList(np.log([9.0]), 0, 1000)]
    assert list(merged(lists, "shared-prior")) == ["b0", "a0"]
    assert list(merged(lists, "abstaining-softmax")) == ["a0", "b0"]


def test_the_query_s_own_language_has_no_advantage(engine_of):
    bitext = [("cat", "Katze"), ("dog", "Hund"), ("tree", "Baum")] * 200
    documents = {"en": {"e1": "cat dog", "e2": "tree"}, "de": {"d1": "Katze Hund", "d2": "Baum"}}
    engine = engine_of(documents, {("en", "de"): bitext})
    for query, lang in ("cat", "en"), ("Katze", "de"):
        first, second = engine.search(query, lang=lang)
        assert {first.id, second.id} == {"e1", "d1"}
        assert first.score == pytest.approx(second.score, rel=1e-3)


def test_overwhelming_hits_keep_their_order_under_the_softmax():
    lists = [ScoredList(np.array([ratio, 0.0]), 0, 10) for ratio in (90.0, 60.0)]
    found = merged(lists, "abstaining-softmax")
    assert 0 > found["a0"] > found["b0"]


@pytest.mark.parametrize("method", MERGERS.names)
def test_lists_of_no_hit_or_one_are_merged(method):
    nothing, one = ScoredList(np.empty(0), 0, 3), ScoredList(np.array([-1.0]), -2, 3)
    assert merged([nothing, nothing], method) == {}
    assert np.isfinite(merged([nothing, one], method)["b0"])


@pytest.mark.parametrize("method", MERGERS.names)
def test_the_top_hits_do_not_depend_on_how_many_are_asked_for(demo_engine, method):
    engine = demo_engine({"merge.method": method})
    assert list(engine.search("bank loan", lang="en", k=3)) == engine.search("bank loan", lang="en", k=5000)[:3]
