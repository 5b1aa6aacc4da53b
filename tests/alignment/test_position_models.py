import math
from collections import Counter
from fractions import Fraction
from itertools import pairwise, product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from clir.alignment import posteriors
from clir.alignment.em import train_both_ways, train_directions
from clir.alignment.hmm import Hmm
from clir.alignment.ibm2 import Ibm2
from clir.alignment.pruning import prune
from clir.alignment.spill import Spill
from clir.runtime import threads
from clir.settings import LexiconSettings

TERMS = 5
BITEXT = st.lists(st.tuples(*[st.lists(st.integers(0, TERMS - 1), min_size=1, max_size=4)] * 2), min_size=1, max_size=4)
LATER = ["ibm2", "hmm"]


class PlainModel:
    """One direction, by listing every alignment. None is NULL, and positions start at 0."""

    def __init__(self, table, positions):
        self.table, self.kind = table, type(positions)
        self.weights, self.null = positions.weights.tolist(), positions.null_probability

    def classes(self, j, last, height, width):
        if self.kind is Hmm:
            reach = len(self.weights) // 2
            return [max(-reach, min(i - last, reach)) + reach for i in range(width)]
        distances = (abs(Fraction(2 * i + 1, 2 * width) - Fraction(2 * j + 1, 2 * height)) for i in range(width))
        return [int(distance * len(self.weights)) for distance in distances]

    def choices(self, links, width):
        """For each link, the class that it took and those on offer."""
        last = -1
        for j, i in enumerate(links):
            if i is not None:
                offered, last = self.classes(j, last, len(links), width), i
                yield offered[i], offered

    def joint(self, generated, given, links):
        p = math.prod(self.table[g, None if i is None else given[i]] for g, i in zip(generated, links, strict=True))
        for taken, offered in self.choices(links, len(given)):
            p *= (1 - self.null) * self.weights[taken] / sum(self.weights[c] for c in offered)
        return p * self.null ** links.count(None)

    def alignments(self, generated, given):
        every = product([None, *range(len(given))], repeat=len(generated))
        return {links: self.joint(generated, given, links) for links in every}

    def expect(self, pairs):
        """The log likelihood, each pair's posteriors by (j, i), and the next weights."""
        likelihood, posteriors, taken, predicted = 0, [], Counter(), Counter()
        for generated, other in pairs:
            alignments = self.alignments(generated, other)
            total = sum(alignments.values())
            likelihood += math.log(total)
            posteriors.append(Counter())
            for links, p in alignments.items():
                posteriors[-1].update(dict.fromkeys(enumerate(links), p / total))
                for chosen, offered in self.choices(links, len(other)):
                    taken[chosen] += p / total
                    for c in offered:
                        predicted[c] += p / total * self.weights[c] / sum(self.weights[x] for x in offered)
        weights = [w * taken[c] / predicted[c] if predicted[c] else w for c, w in enumerate(self.weights)]
        return likelihood, posteriors, [w / max(weights) for w in weights]


def table_of(model):
    rows = np.repeat(np.arange(len(model.null)), np.diff(model.cells.offsets))
    cells = zip(rows.tolist(), model.cells.given.tolist(), model.counts.tolist(), strict=True)
    return {(g, e): count / model.totals[e] for g, e, count in cells} | {(g, None): p for g, p in enumerate(model.null)}


def plain_table(pairs, posteriors, opposite_posteriors):
    counts, totals = Counter(), Counter()
    for number, (generated, other) in enumerate(pairs):
        for (j, i), p in posteriors[number].items():
            e = None if i is None else other[i]
            count = p * opposite_posteriors[number][i, j] if opposite_posteriors and i is not None else p
            counts[generated[j], e] += count
            totals[e] += count
    return {(g, e): count / totals[e] for (g, e), count in counts.items()}


@pytest.fixture(scope="module")
def train(corpus_of):
    def train(pairs, terms=TERMS, **settings):
        history = []
        corpora = [corpus_of(side, terms) for side in zip(*pairs, strict=True)]
        return (
            train_directions(*corpora, LexiconSettings(**settings), lambda *row: history.append(row)),
            corpora,
            history,
        )

    return train


@pytest.fixture(scope="module")
def shifted_pairs():
    """Word for word, with each sentence's first word moved to its end."""
    return [(words, words[1:] + words[:1]) for words in np.random.default_rng(0).integers(0, 40, (300, 9)).tolist()]


@pytest.mark.parametrize("agreement", [False, True])
@pytest.mark.parametrize(("before", "name", "model"), [("ibm1", "ibm2", Ibm2), ("ibm2", "hmm", Hmm)])
@settings(max_examples=15)
@given(BITEXT)
def test_em_goes_on_from_the_model_before_as_enumeration_does(train, before, name, model, agreement, pairs):
    sides = pairs, [pair[::-1] for pair in pairs]
    plain = [
        PlainModel(table_of(d.table), model()) for d in train(pairs, model=before, iterations=2, agreement=agreement)[0]
    ]
    directions, _, history = train(pairs, model=name, iterations=2, agreement=agreement)
    for _, *reported in history[-2:]:
        likelihoods, posteriors, weights = zip(*map(PlainModel.expect, plain, sides), strict=True)
        assert reported == pytest.approx(likelihoods, abs=1e-3)
        for side in 0, 1:
            plain[side].table = plain_table(sides[side], posteriors[side], agreement and posteriors[1 - side])
            plain[side].weights = weights[side]
    for direction, expected in zip(directions, plain, strict=True):
        assert {cell: table_of(direction.table)[cell] for cell in expected.table} == pytest.approx(
            expected.table, abs=1e-4
        )
        assert direction.positions.weights == pytest.approx(expected.weights, abs=1e-4)


@pytest.mark.parametrize("name", LATER)
def test_a_pair_longer_than_the_classes_of_jumps_matches_enumeration(train, name):
    pairs = [([0, 1], np.random.default_rng(0).integers(0, TERMS, 37).tolist()), ([0], [1, 2]), ([1], [3])]
    (direction, _), corpora, _ = train(pairs, model=name, iterations=1)
    likelihood, _, weights = PlainModel(table_of(direction.table), direction.positions).expect(pairs)
    assert direction.positions.expect(posteriors.Posteriors(direction.table, *corpora)) == pytest.approx(
        likelihood, abs=1e-4
    )
    direction.positions.maximise()
    assert direction.positions.weights == pytest.approx(weights, abs=1e-4)


@pytest.mark.parametrize("name", ["ibm1", *LATER])
@settings(max_examples=30)
@given(BITEXT)
def test_no_alignment_is_likelier_than_viterbis(train, name, pairs):
    (direction, _), corpora, _ = train(pairs, model=name, iterations=1)
    table, found = table_of(direction.table), iter(direction.viterbi(*corpora).tolist())
    for generated, other in pairs:
        links = tuple(None if (i := next(found)) < 0 else i for _ in generated)
        if direction.positions:
            alignments = PlainModel(table, direction.positions).alignments(generated, other)
            assert alignments[links] == pytest.approx(max(alignments.values()), rel=1e-4)
        else:
            for g, i in zip(generated, links, strict=True):
                best = max(table[g, e] for e in [None, *other])
                assert table[g, None if i is None else other[i]] == pytest.approx(best, rel=1e-4)


@settings(max_examples=15)
@given(BITEXT)
def test_model_2_with_a_table_goes_on_as_enumeration_does(train, pairs):
    table, prior = table_of(train(pairs, iterations=2, agreement=False)[0][0].table), {}
    for _ in range(2):
        posteriors, counts = [], Counter()
        for generated, other in pairs:
            lengths, positions = (len(other), len(generated)), [None, *range(len(other))]
            joint = {
                links: math.prod(
                    table[generated[j], None if i is None else other[i]] * prior.get((i, j, lengths), 1)
                    for j, i in enumerate(links)
                )
                for links in product(positions, repeat=len(generated))
            }
            posteriors.append(Counter())
            total = sum(joint.values())
            for links, p in joint.items():
                posteriors[-1].update(dict.fromkeys(enumerate(links), p / total))
            counts.update({(i, j, lengths): p for (j, i), p in posteriors[-1].items()})
        table, prior = plain_table(pairs, posteriors, None), counts
    found = table_of(train(pairs, model="ibm2-table", iterations=2, agreement=False)[0][0].table)
    assert {cell: found[cell] for cell in table} == pytest.approx(table, abs=1e-4)


@pytest.mark.parametrize("name", [*LATER, "ibm2-table"])
@settings(max_examples=15)
@given(BITEXT)
def test_the_likelihood_never_falls_within_a_stage(train, name, pairs):
    _, *sides = zip(*train(pairs, model=name, iterations=6, agreement=False)[2][-6:], strict=True)
    assert all(later >= earlier - 1e-4 for side in sides for earlier, later in pairwise(side))


def test_iterations_are_numbered_through_the_stages(train):
    assert [row[0] for row in train([([0], [1])], model="hmm", iterations=2)[2]] == [1, 2, 3, 4, 5, 6]


def test_the_hmm_tells_repeated_words_apart_by_their_neighbours(train, shifted_pairs):
    (direction, _), corpora, _ = train(shifted_pairs, terms=40, model="hmm")
    assert (direction.viterbi(*corpora).reshape(-1, 9) == [8, 0, 1, 2, 3, 4, 5, 6, 7]).all()


@pytest.mark.parametrize("name", LATER)
def test_pruned_tables_hold_the_translations(corpus_of, shifted_pairs, name):
    corpora = (corpus_of(side, 40) for side in zip(*shifted_pairs, strict=True))
    for table in prune(train_both_ways(*corpora, LexiconSettings(name), lambda *_: None, Spill()), 0.05):
        assert table.given.tolist() == list(range(40))
        assert table.p_generated_given == pytest.approx(1)


def test_long_pairs_and_many_iterations_do_not_underflow(train, shifted_pairs):
    long = np.random.default_rng(1).integers(0, 40, (2, 400)).tolist()
    directions, _, history = train([*shifted_pairs[:50], long], terms=40, model="hmm", iterations=12)
    assert np.isfinite(history).all()
    assert all(np.isfinite(direction.table.counts).all() for direction in directions)


def test_models_do_not_depend_on_the_number_of_cores(train, shifted_pairs, monkeypatch):
    monkeypatch.setattr(posteriors, "_LEAST_BATCH_LINKS", 20_000)
    results = []
    monkeypatch.setattr(threads, "_LEAST_SPAN_FOR_THREADS", 0)
    for cores in 1, 7:
        monkeypatch.setattr(threads, "core_count", lambda cores=cores: cores)
        (direction, _), _, history = train(shifted_pairs, terms=40, model="hmm", iterations=2)
        results.append((direction.table.counts.tobytes(), direction.positions.weights.tobytes(), history))
    assert results[0] == results[1]


def test_batches_change_nothing_but_rounding(train, shifted_pairs, monkeypatch):
    (whole, _), corpora, _ = train(shifted_pairs, terms=40, model="hmm", iterations=2)
    links = whole.viterbi(*corpora)
    monkeypatch.setattr(posteriors, "_LEAST_BATCH_LINKS", 1)
    assert len(list(posteriors.batches(*corpora, len(whole.table.counts)))) > 10
    (batched, _), _, _ = train(shifted_pairs, terms=40, model="hmm", iterations=2)
    assert batched.table.counts == pytest.approx(whole.table.counts, rel=1e-3)
    assert (batched.viterbi(*corpora) == links).all()
