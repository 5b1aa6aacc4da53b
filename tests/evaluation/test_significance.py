from fractions import Fraction
from itertools import product

import numpy as np
import pytest
from scipy import stats

from clir.evaluation.significance import bootstrap_interval, holm, randomisation_test, t_test


def systems(count, seed):
    random = np.random.default_rng(seed)
    first = random.random(count)
    return first + random.normal(0.25 / np.sqrt(count), 0.2, count), first


def test_the_randomisation_test_equals_enumeration_in_exact_arithmetic():
    differences = [Fraction(tenths, 10) for tenths in (1, 2, -3, 0, 3, 4, 1, -1, 7)]
    sums = [sum(map(Fraction.__mul__, differences, signs)) for signs in product((1, -1), repeat=len(differences))]
    expected = sum(abs(total) >= abs(sum(differences)) for total in sums) / len(sums)
    assert randomisation_test(np.array(differences, float)) == expected


@pytest.mark.parametrize(("count", "tolerance"), [(12, 1e-12), (60, 0.01)])
@pytest.mark.parametrize("seed", range(3))
def test_p_values_agree_with_scipy(count, tolerance, seed):
    new, old = systems(count, seed)
    expected = stats.permutation_test((new - old,), np.mean, permutation_type="samples", n_resamples=50_000, rng=1)
    assert randomisation_test(new - old) == pytest.approx(expected.pvalue, abs=tolerance)
    assert t_test(new - old) == pytest.approx(stats.ttest_rel(new, old).pvalue)


def test_the_interval_agrees_with_scipy():
    differences = np.subtract(*systems(60, 0))
    expected = stats.bootstrap((differences,), np.mean, method="percentile", rng=1).confidence_interval
    assert bootstrap_interval(differences) == pytest.approx(tuple(expected), abs=0.003)


def test_holm_s_correction_matches_a_hand_calculation():
    assert holm([0.04, 0.01, 0.03, 0.6, 0.7]) == pytest.approx([0.12, 0.05, 0.12, 1, 1])
    assert holm([]) == []


@pytest.mark.parametrize("test", [randomisation_test, t_test])
@pytest.mark.parametrize("differences", [[0, 0, 0], [0.5]])
def test_no_evidence_gives_one(test, differences):
    assert test(np.array(differences, float)) == 1
