import math
from collections import Counter
from itertools import combinations, permutations, product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from clir.alignment.em import train_directions
from clir.alignment.fertility import model as fertility
from clir.alignment.posteriors import Posteriors
from clir.runtime import threads
from clir.settings import LexiconSettings

TERMS = 4
SENTENCES = [st.lists(st.integers(0, TERMS - 1), min_size=1, max_size=size) for size in (4, 3)]
BITEXT = st.lists(st.tuples(*SENTENCES), min_size=1, max_size=3)
MODELS = ["ibm3", "ibm4", "ibm5"]


class Story:
    """One pair as Brown et al. tell it. An alignment has each token's given position plus one, and 0 for NULL."""

    def __init__(self, direction, generated, other):
        self.model, self.generated, self.given = direction.positions, generated, other
        self.posteriors = lambda: Posteriors(direction.table, generated, other)
        self.height, self.width = len(generated.tokens), len(other.tokens) + 1
        self.t = self.posteriors().values.reshape(self.height, self.width).astype(float)

    def alignments(self):
        every = product(range(self.width), repeat=self.height)
        return [alignment for alignment in every if 2 * alignment.count(0) <= self.height]

    def joint(self, alignment):
        model, nulls = self.model, alignment.count(0)
        words, p1 = self.height - nulls, model.null_probability
        p = math.comb(words, nulls) * p1**nulls * (1 - p1) ** (words - nulls)
        p *= math.prod(model.fertilities[e, alignment.count(i)] for i, e in enumerate(self.given.tokens, 1))
        return p * math.prod(self.t[j, i] for j, i in enumerate(alignment)) * self.places(alignment)

    def places(self, alignment):
        model, p, centre, vacant = self.model, 1, -1, list(range(self.height))
        previous = model.class_count - 1
        for i, e in enumerate(self.given.tokens, 1):
            if not (tablet := [j for j, column in enumerate(alignment) if column == i]):
                continue
            if model.number == 3:
                d = model.distortions[model.layout.starts(self.given, self.generated)[0] + (i - 1) * self.height :]
                p *= sum(math.prod(d[j] for j in order) for order in permutations(tablet))
                continue
            rows = model.distortions.reshape(model.class_count + 1, model.class_count, -1)
            for k, j in enumerate(tablet):
                d = rows[-1 if k else previous, model.classes[0][self.generated.tokens[j]]]
                origin = tablet[k - 1] if k else centre
                if model.number == 4:
                    p *= d[model.reach + j - origin]
                    continue
                d, zero = np.diff(d, prepend=0), model.reach - sum(place <= origin for place in vacant)
                choices = [x for x in vacant[: len(vacant) - (len(tablet) - k - 1)] if not k or x > origin]
                p *= d[zero + vacant.index(j) + 1] / sum(d[zero + vacant.index(x) + 1] for x in choices)
                vacant.remove(j)
            centre, previous = math.ceil(sum(tablet) / len(tablet)), model.classes[1][e]
        return p

    def neighbourhood(self, alignment):
        moves = {(*alignment[:j], i, *alignment[j + 1 :]) for j in range(self.height) for i in range(self.width)}
        swaps = {
            tuple(alignment[{a: b, b: a}.get(j, j)] for j in range(self.height))
            for a, b in combinations(range(self.height), 2)
        }
        return {other: self.joint(other) for other in moves | swaps if 2 * other.count(0) <= self.height}


@pytest.fixture(scope="module")
def train(corpus_of):
    def train(pairs, name, terms=TERMS, **more):
        corpora = [corpus_of(side, terms) for side in zip(*pairs, strict=True)]
        return train_directions(*corpora, LexiconSettings(name, **more), lambda *_: None)[0], corpora

    return train


@pytest.fixture(scope="module")
def story_of(train):
    def story_of(pairs, name):
        direction, corpora = train(pairs, name, iterations=1, agreement=False)
        return Story(direction, *(corpus.between(0, 1) for corpus in corpora))

    return story_of


@pytest.fixture(scope="module", autouse=True)
def every_neighbour_counts():
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(fertility, "_LEAST_GAIN", 0.0)
        yield


@pytest.fixture(scope="module")
def doubling_pairs():
    """Word for word, but that word 0 gives two tokens and word 1 none."""
    sentences = [np.random.default_rng(seed).permutation(12)[:6].tolist() for seed in range(200)]
    return [([g for e in words for g in {0: [0, 1], 1: []}.get(e, [e])], words) for words in sentences]


@pytest.mark.parametrize("name", MODELS)
@settings(max_examples=10)
@given(BITEXT)
def test_every_alignment_is_as_likely_as_the_generative_story_makes_it(story_of, name, pairs):
    story = story_of(pairs, name)
    for alignment in story.alignments()[::3]:
        found = story.model._expect(story.posteriors(), np.array(alignment, np.int32), climbs=False)
        assert found == pytest.approx(math.log(story.joint(alignment)), abs=1e-3)


@pytest.mark.parametrize("name", MODELS)
@settings(max_examples=15)
@given(BITEXT)
def test_counts_are_sums_over_the_neighbours_of_a_summit(story_of, name, pairs):
    story = story_of(pairs, name)
    summit = tuple((story.model.viterbi(story.posteriors()) + 1).tolist())
    near, links, fertilities = story.neighbourhood(summit), np.zeros_like(story.t), Counter()
    total = sum(near.values())
    for alignment, p in near.items():
        links[range(story.height), alignment] += p / total
        for i, e in enumerate(story.given.tokens, 1):
            fertilities[e, alignment.count(i)] += p / total
    assert max(near.values()) <= 1.002 * near[summit]
    story.model._counts.fill(0)
    assert story.model.expect(posteriors := story.posteriors()) == pytest.approx(math.log(total), abs=1e-3)
    assert posteriors.values == pytest.approx(links.ravel(), abs=1e-4)
    of_places, counted = np.split(story.model._counts, [story.model.distortions.size])
    assert {cell: counted.reshape(TERMS, -1)[cell] for cell in fertilities} == pytest.approx(fertilities, abs=1e-4)
    assert of_places.sum() == pytest.approx(links[:, 1:].sum(), abs=1e-4)


@pytest.mark.parametrize(("name", "is_deficient"), [("ibm3", True), ("ibm4", True), ("ibm5", False)])
def test_only_model_5_gives_all_its_probability_to_possible_places(story_of, name, is_deficient):
    story = story_of([([0, 0, 0, 0], [1, 2]), ([0, 1, 2], [3, 1]), ([2, 0, 0], [2, 1, 0])], name)
    total = sum(story.places(alignment) for alignment in set(permutations([0, 1, 2, 2])))
    assert total < 0.99 if is_deficient else total == pytest.approx(1)


@pytest.mark.parametrize("name", MODELS)
def test_fertilities_are_learnt(train, doubling_pairs, name):
    direction, _ = train(doubling_pairs, name, terms=12, iterations=3, agreement=False, null_word=False)
    assert direction.positions.fertilities.argmax(axis=1).tolist() == [2, 0, *[1] * 10]


@pytest.mark.parametrize("name", ["ibm2", "ibm2-table", "hmm", "ibm5"])
def test_without_null_every_token_has_a_link(train, name):
    direction, corpora = train([([0, 1, 3], [0]), ([2, 3], [1, 2]), ([3], [3])], name, null_word=False)
    assert direction.viterbi(*corpora).min() >= 0


def test_a_word_may_have_more_tokens_than_the_table_has_fertilities(train):
    direction, corpora = train([([0] * 40, [0]), ([1], [1, 2])], "ibm5", iterations=1)
    assert np.count_nonzero(direction.viterbi(*corpora)[:40] == 0) >= 20
    assert np.isfinite(direction.table.counts).all()


def test_the_models_do_not_depend_on_the_number_of_cores(train, doubling_pairs, monkeypatch):
    monkeypatch.setattr(fertility, "_LINKS_AT_ONCE", 500)
    results = []
    monkeypatch.setattr(threads, "_LEAST_SPAN_FOR_THREADS", 0)
    for cores in 1, 7:
        monkeypatch.setattr(threads, "core_count", lambda cores=cores: cores)
        direction, _ = train(doubling_pairs, "ibm5", terms=12, iterations=1)
        results.append((direction.table.counts.tobytes(), direction.positions.distortions.tobytes()))
    assert results[0] == results[1]
