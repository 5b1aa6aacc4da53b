from itertools import chain, permutations, product

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from statsmodels.stats.anova import AnovaRM

from clir.evaluation.best_merge import best_merge
from clir.evaluation.effects import Factorial, contrast
from clir.evaluation.measures import value_of

LEVELS = {"model": ["a", "b", "c"], "rerank": ["off", "on"], "merger": ["x", "y", "z"]}


def scores(random, topics):
    """Topics differ much, and some systems vary more than others, so the covariance is far from spherical."""
    spread = np.array([0.02, 0.05, 0.2])[:, None, None]
    return random.random((topics, 1, 1, 1)) + random.normal(size=(topics, 3, 2, 3)) * spread


def test_the_f_tests_are_those_of_statsmodels():
    values = scores(np.random.default_rng(1), 12) + np.arange(18).reshape(3, 2, 3) ** 2 / 2000
    cells = product(range(12), *LEVELS.values())
    frame = pd.DataFrame(list(cells), columns=["topic", *LEVELS]).assign(value=values.ravel())
    expected = AnovaRM(frame, "value", "topic", list(LEVELS)).fit().anova_table
    effects = Factorial(LEVELS, values).effects()
    assert [":".join(effect.factors) for effect in effects] == list(expected.index)
    for effect, (f, df, error_df, _) in zip(effects, expected.to_numpy(), strict=True):
        assert (effect.f, effect.df, effect.error_df) == pytest.approx((f, df, error_df))
        assert effect.p == pytest.approx(stats.f.sf(f, effect.epsilon * df, effect.epsilon * error_df))
    assert sum(effect.share for effect in effects) == pytest.approx(1)


def test_epsilon_is_that_of_the_doubly_centred_covariance():
    design = Factorial(LEVELS, scores(np.random.default_rng(2), 30))
    centring = np.eye(3) - 1 / 3
    roots = np.linalg.eigvalsh(centring @ np.cov(design.by_level("model").T) @ centring)
    assert design.effects()[0].epsilon == pytest.approx(roots.sum() ** 2 / (2 * np.square(roots).sum()))


def test_a_factor_of_two_levels_has_the_paired_t_test():
    design = Factorial(LEVELS, scores(np.random.default_rng(3), 20))
    off, on = design.by_level("rerank").T
    expected = stats.ttest_rel(on, off)
    for effect in design.effects()[1], contrast("on or off", on - off):
        assert (effect.p, *effect.interval) == pytest.approx((expected.pvalue, *expected.confidence_interval()))


def test_with_no_true_effect_the_tests_reject_at_their_stated_rate():
    random = np.random.default_rng(4)
    trials = [Factorial(LEVELS, scores(random, 50)).effects() for _ in range(2000)]
    rates = np.mean([[effect.p < 0.05 for effect in effects] for effects in trials], axis=0)
    assert rates == pytest.approx(0.05, abs=0.015)
    assert 0.03 < np.mean([any(effect.p_holm < 0.05 for effect in effects) for effects in trials]) < 0.06


def test_systems_that_never_differ_have_no_effect():
    effects = Factorial(LEVELS, np.ones((5, 3, 2, 3))).effects()
    assert {(effect.p, effect.share) for effect in effects} == {(1, 0)}


def test_no_merge_that_keeps_each_order_beats_the_best_one():
    lists = [["a1", "A2", "A3", "a4"], ["B1", "b2", "b3", "B4"]]
    grades = {doc: 1 for doc in chain(*lists) if doc[0].isupper()}
    values = []
    for turns in set(permutations([0] * 4 + [1] * 4)):
        rests = list(map(iter, lists))
        values.append(value_of("AP", grades, [next(rests[turn]) for turn in turns]))
    assert value_of("AP", grades, best_merge(lists, grades)) == pytest.approx(max(values))
