import logging
from itertools import product

import numpy as np
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st
from pytest import approx

from clir.lm.counts import Counts
from clir.lm.models.ngram import NgramModel
from clir.lm.ngrams import Ngrams
from clir.lm.perplexity import Predictions
from clir.lm.smoothing import deleted_estimation, good_turing, linear
from clir.settings.methods import NGRAM_SMOOTHING

SENTENCES = st.lists(st.text("abcd", min_size=1, max_size=7).map(" ".join), min_size=1, max_size=25)
OUTCOMES = "a", "b", "c", "d", "<unk>", "</s>"


def after(history, counts):
    return [f"{history} {history}{word}" for word, count in enumerate(counts) for _ in range(count)]


def interpolated(text, weights):
    counts = Counts.of(text.corpus, len(weights) - 1)
    return NgramModel(text.vocabulary, Ngrams.of(counts, linear.interpolate(counts, np.array(weights))))


@pytest.mark.parametrize(
    ("ngram", "expected"),
    [
        ("dog slept </s>", 2 / 3),
        ("we are </s>", 2 / 4),
        ("a dog slept", 1),
        ("<s> <s> a", 2 / 7),
        ("dog slept late", 0),
    ],
)
def test_maximum_likelihood_matches_a_count_by_hand(trained, p, seven, ngram, expected):
    assert p(trained(seven, smoothing="maximum-likelihood"), ngram) == approx(expected)


@pytest.mark.parametrize(("method", "expected"), [("maximum-likelihood", 0.33), ("add-one", 0.21)])
def test_the_berkeley_restaurant_figures(trained, p, method, expected):
    # With "i", "want", <unk> and </s>, that makes 1,446 outcomes.
    others = " ".join(f"w{number}" for number in range(1442))
    model = trained(["i want"] * 827 + ["i"] * (2533 - 827) + [others], order=2, smoothing=method)
    assert round(p(model, "i want"), 2) == expected
    assert p(model, "i want") == approx(828 / (2533 + 1446) if method == "add-one" else 827 / 2533)


def test_add_alpha_follows_its_formula_and_is_uniform_after_an_unseen_history(trained, p, seven):
    model = trained(seven, smoothing="add-alpha", alpha=0.1)
    assert p(model, "we are </s>", "we are dog", "cat are late") == approx([2.1 / 5.6, 0.1 / 5.6, 1 / 16])


def test_good_turing_gives_the_published_adjusted_counts():
    spectrum = np.array([0, 1_132_844, 263_611, 123_615, 73_788, 49_254, 35_869, 21_693, 0, 12_000])
    adjusted = good_turing.adjusted_counts(spectrum)
    assert adjusted[1:3].round(4).tolist() == [0.4654, 1.4068]
    # N_8 is zero, so Turing's own 7* would be too.
    assert adjusted[6] < adjusted[7] < 7


def test_deleted_estimation_gives_the_published_adjusted_count():
    assert round(deleted_estimation.adjusted_counts(np.array([1.0, 753_777]), np.array([1.0, 353_383]))[1], 3) == 0.469


def test_deleted_estimation_counts_each_half_in_the_other(trained, p):
    def words(name, count):
        return " ".join(f"{name}{number}" for number in range(count))

    # Each half has 100 words once, and its end mark. 40 of the words and the end mark come again in the other.
    model = trained([f"{words('both', 40)} {words(own, 60)}" for own in "ab"], order=1, smoothing="deleted-estimation")
    once, twice = 41 / 101, 2 - (1 - 41 / 101)
    assert p(model, "a0") / p(model, "both0") == approx(once / twice)


def test_linear_interpolation_matches_a_hand_calculation(text_of, p, seven):
    model = interpolated(text_of(seven), [0.1, 0.2, 0.3, 0.4])
    # 14 words, <unk> and </s> can be predicted; the text has 26 words and 7 end marks.
    uniform = 0.1 / 16
    assert p(model, "we are </s>") == approx(uniform + 0.2 * 7 / 33 + 0.3 * 2 / 4 + 0.4 * 2 / 4)
    assert p(model, "dog slept late") == approx(uniform + 0.2 * 1 / 33)
    assert p(model, "cat are late") == approx((uniform + 0.2 * 1 / 33 + 0.3 * 1 / 4) / 0.6)


def test_absolute_discounting_gives_the_freed_mass_to_all_words_and_katz_to_unseen_ones(trained, p):
    sentences = after("the", [15, 11, 10, 5, 2, 1, 1, 1, 1, 1])
    katz = trained(sentences, order=2, smoothing="katz-absolute", discount=0.5)
    assert p(katz, "the the0") == approx(14.5 / 48)
    # Unseen after "the": itself and </s>, at 47.5 / 144 each, and <unk>, with 12 discounts of 0.5.
    assert p(katz, "the the", "the </s>", "the <unk>") == approx(5 / 48 * np.array([47.5, 47.5, 6]) / 101)
    absolute = trained(sentences, order=2, smoothing="absolute-discounting", discount=0.5)
    assert p(absolute, "the the0") == approx(14.5 / 48 + 5 / 48 * (14.5 + 6 / 13) / 144)


def test_witten_bell_keeps_more_for_new_words_after_a_word_with_many_followers(trained, p):
    sentences = after("spite", [985] + [1] * 8) + after("constant", [579] + [1] * 414)
    model = trained(sentences, order=2, smoothing="witten-bell")
    assert (p(model, "spite </s>", "constant </s>") / p(model, "</s>")).round(5).tolist() == [0.00898, 0.29474]


def test_kneser_ney_doubts_a_common_word_that_follows_only_one_other(trained, p):
    sentences = ["san francisco"] * 9 + ["my glasses", "your glasses", "her glasses"]
    model = trained(sentences, order=2, smoothing="kneser-ney", discount=0.5)
    # Ten distinct bigrams end in seven distinct words, and there are eight outcomes.
    assert p(model, "x francisco", "x glasses") == approx(np.array([0.5, 2.5]) / 10 + 0.35 / 8)
    assert p(model, "san francisco") == approx(8.5 / 9 + 0.5 / 9 * p(model, "francisco"))


def test_modified_kneser_ney_falls_back_with_a_note_on_a_tiny_text(trained, p, caplog):
    caplog.set_level(logging.INFO)
    model = trained(["a a a b b", "a"], order=1)
    assert "too small or too repetitive for Kneser-Ney's discounts at order 1" in caplog.text
    # a loses 1.5 of its 4, b and </s> 1 of their 2, and those 3.5 go to four outcomes.
    assert p(model, "a", "b", "<unk>") == approx(np.array([2.5, 1, 0]) / 8 + 3.5 / 8 / 4)


def test_a_uniform_model_has_as_much_perplexity_as_outcomes(text_of, seven):
    assert Predictions.of(interpolated(text_of(seven), [1.0, 1e-12]), text_of(seven)).perplexity == approx(16)


def test_perplexity_counts_the_end_mark_and_forgets_the_sentence_before(trained, text_of, p, seven):
    model = trained(seven)
    steps = [p(model, ngram) for ngram in ("<s> we", "<s> we zebra", "we zebra </s>")]
    found = Predictions.of(model, text_of(["we zebra"] * 2))
    assert found.perplexity == approx(np.prod(steps) ** (-1 / 3))
    assert found.perplexity_without_oov == approx((steps[0] * steps[2]) ** (-1 / 2))


@pytest.mark.parametrize("method", NGRAM_SMOOTHING.names)
@settings(max_examples=settings().max_examples // 2)
@given(SENTENCES, st.integers(1, 6), st.sampled_from(["0", "0,1", "1,2"]), st.booleans(), st.sets(st.just("d")))
@example(["a a a d d"], 4, "0,1", False, {"d"})
def test_every_history_has_a_distribution_that_sums_to_one(trained, p, method, sentences, order, cutoffs, unk, fillers):
    sentences = ["a b c d a b c d", *sentences, "once"]
    model = trained(sentences, tuple(fillers), order=order, smoothing=method, cutoffs=cutoffs, unk_count=int(unk))
    outcomes = [*OUTCOMES, *["once"] * (not unk)]
    seen = [["<s>", *sentence.split()][:length] for sentence in sentences[:3] for length in range(1, 7)]
    for history in [[], *seen, *(history[1:] for history in seen), *product(("a", "d", "zebra"), repeat=2)]:
        probabilities = p(model, *(" ".join([*history, word]) for word in outcomes))
        assert probabilities.sum() == approx(1, abs=1e-5)
        assert probabilities.all() or method == "maximum-likelihood"


@pytest.mark.parametrize("method", NGRAM_SMOOTHING.names)
def test_distributions_sum_to_one_where_the_text_is_large_enough_to_need_no_fallback(trained, p, made_up, method):
    model = trained(made_up(3000), smoothing=method)
    for history in "<s> w1", "w1 w2", "w299 w0", "zebra w2", "w2 zebra":
        outcomes = [*model.vocabulary.terms, "<unk>", "</s>"]
        assert p(model, *(f"{history} {word}" for word in outcomes)).sum() == approx(1, abs=1e-5)


@pytest.mark.parametrize(
    ("method", "parameter", "values"),
    [
        ("add-alpha", "alpha", [0.001, 0.01, 0.03, 0.1, 1]),
        ("absolute-discounting", "discount", [0.1, 0.5, 0.7, 0.9]),
        ("kneser-ney", "discount", [0.1, 0.5, 0.7, 0.9]),
    ],
)
def test_a_fitted_parameter_is_the_best_on_the_held_out_text(trained, text_of, made_up, method, parameter, values):
    def perplexity(**given):
        model = trained(made_up(2000), held_out=made_up(300, 1), order=2, smoothing=method, **given)
        return Predictions.of(model, text_of(made_up(300, 1))).perplexity

    assert perplexity() < min(perplexity(**{parameter: value}) for value in values)


def test_fitted_weights_beat_others_and_weights_by_bucket_beat_those(trained, text_of, made_up):
    text, held_out = text_of(made_up(2000)), made_up(300, 1)
    models = [trained(text, held_out=held_out, smoothing=method) for method in ("recursive", "linear")]
    models += [interpolated(text, weights) for weights in np.random.default_rng(0).dirichlet(np.ones(4), 20)]
    recursive, fitted, *others = (Predictions.of(model, text_of(held_out)).perplexity for model in models)
    assert recursive < fitted < min(others)


def test_a_cut_off_drops_rare_ngrams_and_hands_their_mass_down(trained, p):
    model = trained(after("the", [3, 1]), order=2, smoothing="absolute-discounting", discount=0.5, cutoffs=1)
    assert model.ngrams.trie.sizes == [6, 3]
    assert p(model, "the the0", "the the1") == approx([2.5 / 4, 0] + 1.5 / 4 * p(model, "the0", "the1"))


def test_a_trained_unknown_word_has_the_contexts_of_the_rare_words(trained, p):
    model = trained(["mr smith said", "mr jones said", "mr <unk> said"], smoothing="maximum-likelihood", unk_count=1)
    assert list(model.vocabulary.terms) == ["mr", "said"]
    assert p(model, "<s> mr zebra", "mr smith said") == approx([1, 1])


def test_fillers_are_predicted_but_skipped_in_histories(trained, p):
    model = trained(["we uh are", "we are", "we uh um go"], ("uh", "um"), order=2, smoothing="maximum-likelihood")
    assert p(model, "we are") == p(model, "we um uh um are") == approx(2 / 6)
    assert p(model, "we uh") == approx(2 / 6)
