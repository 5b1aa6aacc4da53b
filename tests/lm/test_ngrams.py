from collections import Counter
from itertools import product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from clir.lm.counts import Counts
from clir.lm.heldout import HeldOut
from clir.lm.smoothing import METHODS, katz, linear
from clir.lm.training import train_lm
from clir.settings import LmSettings

SEVEN = (
    "we are home|we are late again|home we are|here we are|a dog slept|cat and dog slept|a dog slept under the table"
)
WORDS = [*sorted(set(SEVEN.replace("|", " ").split())), "<unk>", "</s>", "<s>"]
TEXT = st.lists(st.lists(st.integers(0, 3), max_size=6), min_size=1, max_size=15)


def ids(text):
    return [WORDS.index(word) for word in text.split()]


def probability(model, ngram):
    return model.score(np.array([ngram], np.int32))[0]


@pytest.fixture
def seven(corpus_of):
    return corpus_of([ids(sentence) for sentence in SEVEN.split("|")], len(WORDS) - 3)


@given(TEXT, st.integers(1, 4))
def test_counts_match_a_counter(corpus_of, sentences, order):
    padded = [(6, *sentence, 5) for sentence in sentences]
    expected = Counter(s[at : at + n] for s in padded for n in range(1, order + 1) for at in range(len(s) - n + 1))
    del expected[(6,)]
    counts = Counts.of(corpus_of(sentences, 4), order)
    assert counts.counts.sum() == expected.total()
    for ngram, count in expected.items():
        assert counts.counts[counts.trie.match(np.array([ngram]))[1][0, -1]] == count


@pytest.mark.parametrize(
    ("ngram", "expected"), [("dog slept </s>", 2 / 3), ("we are </s>", 2 / 4), ("a dog slept", 1), ("<s> a", 2 / 7)]
)
def test_maximum_likelihood_matches_a_count_by_hand(seven, ngram, expected):
    counts = Counts.of(seven, 3)
    assert counts.maximum_likelihood[counts.trie.match(np.array([ids(ngram)]))[1][0, -1]] == pytest.approx(expected)


def test_linear_interpolation_matches_a_hand_calculation(seven):
    model = linear.interpolate(Counts.of(seven, 3), np.array([0.1, 0.2, 0.3, 0.4]))
    # 14 words, <unk> and </s> can be predicted; the text has 26 words and 7 end marks.
    uniform = 0.1 / 16
    assert probability(model, ids("we are </s>")) == pytest.approx(uniform + 0.2 * 7 / 33 + 0.3 * 2 / 4 + 0.4 * 2 / 4)
    assert probability(model, ids("dog slept late")) == pytest.approx(uniform + 0.2 * 1 / 33)
    assert probability(model, ids("cat are late")) == pytest.approx((uniform + 0.2 * 1 / 33 + 0.3 * 1 / 4) / 0.6)


def test_katz_shares_the_freed_mass_among_unseen_words(corpus_of):
    the, followers = 0, [15, 11, 10, 5, 2, 1, 1, 1, 1, 1]
    sentences = [[the, word] for word, count in enumerate(followers, 1) for _ in range(count)]
    model = katz.back_off(Counts.of(corpus_of(sentences, 11), 2), [0.5, 0.5])
    assert probability(model, [the, 1]) == pytest.approx(14.5 / 48)
    # Unseen after "the": itself and </s>, at 47.5 / 144 each, and <unk>, with 12 discounts of 0.5.
    assert probability(model, [the, the]) == pytest.approx(5 / 48 * 47.5 / (47.5 + 47.5 + 6))


@pytest.mark.parametrize("method", METHODS)
@given(TEXT, st.integers(1, 3))
def test_every_history_has_a_distribution_that_sums_to_one(corpus_of, method, sentences, order):
    model, _ = train_lm(corpus_of(sentences, 4), LmSettings(order, method))
    ngrams = np.array([(*history, word) for history in product(range(7), repeat=order - 1) for word in range(6)])
    probabilities = model.score(ngrams).reshape(-1, 6)
    assert (probabilities > 0).all()
    assert probabilities.sum(axis=1) == pytest.approx(1, abs=1e-5)


def test_a_uniform_model_has_as_much_perplexity_as_outcomes(seven):
    assert linear.interpolate(Counts.of(seven, 3), np.array([1.0, 0, 0, 0])).perplexity(seven) == pytest.approx(16)


def test_perplexity_counts_the_end_mark_and_forgets_the_sentence_before(seven, corpus_of):
    model, _ = train_lm(seven, LmSettings())
    steps = [probability(model, ids(ngram)) for ngram in ("<s> we", "<s> we are", "we are </s>")]
    assert model.perplexity(corpus_of([ids("we are")] * 2, 14)) == pytest.approx(np.prod(steps) ** (-1 / 3))


def test_fitted_weights_are_the_best_on_the_held_out_text(corpus_of):
    random = np.random.default_rng(0)
    held_out = HeldOut.of(corpus_of((random.geometric(0.4, (2000, 6)).cumsum(axis=1) % 60).tolist(), 60), 3)
    fitted = linear.interpolate(held_out.counts, linear.fit_weights(held_out)).perplexity(held_out.fitting)
    for weights in random.dirichlet(np.ones(4), 20):
        assert fitted < linear.interpolate(held_out.counts, weights).perplexity(held_out.fitting)
