import math
from collections import Counter, defaultdict
from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from clir.alignment import cooccurrences as cell_module
from clir.alignment import spill as room_module
from clir.alignment.em import train_both_ways
from clir.alignment.pruning import prune
from clir.alignment.spill import Spill
from clir.runtime import threads
from clir.settings import LexiconSettings

TERMS = 5
SENTENCE = st.lists(st.integers(0, TERMS - 1), min_size=1, max_size=6)
BITEXT = st.lists(st.tuples(SENTENCE, SENTENCE), min_size=1, max_size=8)


def plain_em(pairs, iterations, agreement):
    """Both tables as {(generated, given): probability}, and the log likelihoods; None is NULL."""
    tables, history = [defaultdict(lambda: 1 / TERMS) for _ in "ab"], []
    for _ in range(iterations):
        counts, likelihoods = [Counter(), Counter()], [0, 0]
        for pair in pairs:
            for side in 0, 1:
                table, opposite, generated, given = tables[side], tables[1 - side], pair[side], pair[1 - side]
                for g in generated:
                    total = sum(table[g, e] for e in [None, *given])
                    likelihoods[side] += math.log(total / (len(given) + 1))
                    counts[side][g, None] += table[g, None] / total
                    for e in given:
                        agreed = opposite[e, g] / sum(opposite[e, x] for x in [None, *generated]) if agreement else 1
                        counts[side][g, e] += table[g, e] / total * agreed
        tables = [{(g, e): n / sum(m for (_, x), m in c.items() if x == e) for (g, e), n in c.items()} for c in counts]
        history.append(likelihoods)
    return tables, history


@pytest.fixture(scope="module")
def train(corpus_of):
    def train(pairs, terms=TERMS, spill=None, **settings):
        history = []
        corpora = (corpus_of(side, terms) for side in zip(*pairs, strict=True))
        models = train_both_ways(
            *corpora, LexiconSettings(**settings), lambda _, *values: history.append(values), spill or Spill()
        )
        return models, history

    return train


def cells(table, values):
    rows = np.repeat(np.arange(len(table.offsets) - 1), np.diff(table.offsets))
    return dict(zip(zip(rows.tolist(), table.given.tolist(), strict=True), values.tolist(), strict=True))


@pytest.mark.parametrize("agreement", [False, True])
@given(BITEXT)
def test_em_matches_a_plain_implementation(train, agreement, pairs):
    models, history = train(pairs, iterations=3, agreement=agreement)
    expected_tables, expected_history = plain_em(pairs, 3, agreement)
    assert np.array(history) == pytest.approx(np.array(expected_history), abs=1e-3)
    for table, expected, opposite in zip(prune(models, 0), expected_tables, expected_tables[::-1], strict=True):
        expected = {cell: probability for cell, probability in expected.items() if cell[1] is not None}
        assert cells(table, table.p_generated_given) == pytest.approx(expected, abs=1e-5)
        assert cells(table, table.p_given_generated) == pytest.approx(
            {(g, e): opposite[e, g] for g, e in expected}, abs=1e-5
        )


@pytest.mark.parametrize(
    ("iterations", "null_word", "expected"), [(1, False, 0.5), (2, False, 0.6364), (2, True, 0.6243)]
)
def test_the_textbook_example_gives_its_worked_values(train, iterations, null_word, expected):
    (the, house, book, a), (das, haus, buch, ein) = range(4), range(4)
    pairs = [([the, house], [das, haus]), ([the, book], [das, buch]), ([a, book], [ein, buch])]
    table, _ = prune(train(pairs, terms=4, iterations=iterations, agreement=False, null_word=null_word)[0], 0)
    assert cells(table, table.p_generated_given)[the, das] == pytest.approx(expected, abs=5e-5)


def test_a_repeated_word_counts_each_time(train):
    table, _ = prune(train([([0, 0, 1], [0])], iterations=1, agreement=False)[0], 0)
    assert cells(table, table.p_generated_given) == pytest.approx({(0, 0): 2 / 3, (1, 0): 1 / 3})


@given(BITEXT)
def test_the_likelihood_never_falls(train, pairs):
    for likelihoods in zip(*train(pairs, iterations=10, agreement=False)[1], strict=True):
        assert all(later >= earlier - 1e-4 for earlier, later in pairwise(likelihoods))


@given(BITEXT, st.sampled_from([0, 0.1, 0.4]))
def test_pruned_tables_sum_to_one(train, pairs, least):
    for table in prune(train(pairs)[0], least):
        assert np.bincount(table.given, table.p_generated_given)[table.given] == pytest.approx(1, abs=1e-5)


def test_pruning_keeps_a_pair_that_is_likely_in_either_direction(train):
    pairs = [([0], [0])] * 50 + [([1], [0])] + [([0], [1])] + [([2], [1])] * 50
    table, _ = prune(train(pairs, agreement=False)[0], 0.1)
    assert set(cells(table, table.p_generated_given)) == {(0, 0), (1, 0), (2, 1)}


def test_tables_do_not_depend_on_the_number_of_cores(train, monkeypatch):
    pairs = np.random.default_rng(0).integers(0, 200, (500, 2, 8)).tolist()
    counts = []
    monkeypatch.setattr(threads, "_LEAST_SPAN_FOR_THREADS", 0)
    for cores in 1, 7:
        monkeypatch.setattr(threads, "core_count", lambda cores=cores: cores)
        counts.append(train(pairs, terms=200)[0].counts[0].tobytes())
    assert counts[0] == counts[1]


@pytest.mark.parametrize("agreement", [False, True])
def test_a_table_kept_on_disk_in_blocks_is_the_one_kept_in_memory(train, monkeypatch, tmp_path, agreement):
    pairs = np.random.default_rng(0).integers(0, 200, (500, 2, 8)).tolist()
    whole, _ = train(pairs, terms=200, agreement=agreement)
    monkeypatch.setattr(cell_module, "_BLOCK_CELLS", 1000)
    monkeypatch.setattr(room_module, "_BLOCK", 100)
    cut, _ = train(pairs, terms=200, spill=Spill(0, tmp_path), agreement=agreement)
    assert (cut.counts[1].flags.owndata, whole.counts[1].flags.owndata, list(tmp_path.iterdir())) == (False, True, [])
    for one, other in zip(prune(whole, 0.02), prune(cut, 0.02), strict=True):
        assert cells(one, one.p_generated_given) == cells(other, other.p_generated_given)
