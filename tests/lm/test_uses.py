"""Generating, reordering, and scoring the words of a query."""

from collections import Counter
from itertools import islice, permutations

import numpy as np
import pytest
from pytest import approx

from clir.analysis.analyser import Token
from clir.lm.generation import Continuations, Sampling
from clir.lm.perplexity import by_sentence
from clir.lm.query_scorer import QueryScorer
from clir.lm.reordering import likeliest_order


@pytest.mark.parametrize(
    ("sampling", "expected"),
    [
        (Sampling(), [2, 4, 1, 3]),
        (Sampling(0), [0, 1, 0, 0]),
        (Sampling(1e-320), [0, 1, 0, 0]),
        (Sampling(0.5), [4, 16, 1, 9]),
        (Sampling(top_k=3), [2, 4, 0, 3]),
        (Sampling(top_p=0.6), [0, 4, 0, 3]),
        (Sampling(top_k=2, top_p=0.5), [0, 1, 0, 0]),
    ],
)
def test_sampling_reshapes_a_distribution(sampling, expected):
    assert sampling.distribution(np.log10([0.2, 0.4, 0.1, 0.3])) == approx(np.array(expected) / sum(expected))


def test_sentences_come_as_often_as_the_model_says_and_again_with_the_seed(trained):
    model = trained(["a b", "a b", "a b", "a c d"], smoothing="maximum-likelihood")
    first, again, other = (list(islice(Continuations(model, []).sentences(Sampling(), s, 9), 600)) for s in (1, 1, 2))
    assert first == again != other
    assert Counter(map(" ".join, first)) == {"a b": approx(450, abs=40), "a c d": approx(150, abs=40)}


def test_generation_goes_on_from_unknown_words_but_gives_none_and_stops(trained):
    model = trained(["x and so on", "y and so on", "so on z"], unk_count=1)
    assert next(Continuations(model, ["zebra"]).sentences(Sampling(0), 0, 2)) == ["and", "so"]


@pytest.mark.parametrize("given", [{"order": 1}, {"order": 2}, {"order": 4}, {"model": "class+character+cache"}])
def test_reordering_finds_the_best_of_all_permutations(trained, made_up, given):
    model = trained(made_up(300), classes=5, **given)

    def log_of(words):
        return sum(token.log10 for token in next(by_sentence(model, [[Token(word, word) for word in words]])))

    for bag in ["w3"], ["w2", "w1", "w5", "w2", "zebra"], ["w4", "w9", "w1", "w3", "w2"]:
        found = likeliest_order(model, bag)
        assert (sorted(found.places), found.exact) == (list(range(len(bag))), True)
        assert found.log == approx(log_of([bag[at] for at in found.places])) == max(map(log_of, permutations(bag)))


def test_a_search_that_is_not_exhaustive_says_so(trained, made_up):
    model = trained(made_up(300))
    assert [likeliest_order(model, [f"w{n}" for n in range(size)]).exact for size in (10, 12)] == [True, False]


def test_in_a_query_no_word_is_impossible_and_an_unknown_one_is_no_likelier_than_a_rare_one(trained):
    model = trained(["Ufer Ufer Ufer Bank Bank x y z v w"], order=2, smoothing="maximum-likelihood", unk_count=1)
    score = QueryScorer(model, over_terms=False).among(["ufer", "BANK", "Zebra"], [""] * 3)
    assert score(np.array([[0], [1], [2]])) == approx([3 / 11, 2 / 11, 2 / 11])
    assert score(np.array([[1, 0]]))[0] > 0
