from collections import Counter
from itertools import pairwise, product
from math import log

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from clir.analysis.strings import Strings
from clir.lm import clustering
from clir.lm.models import KINDS, load_model, stored_arrays
from clir.lm.models.mixture import Mixture
from clir.lm.morphs import Morphs
from clir.lm.perplexity import Predictions
from clir.settings import choices_of

SENTENCES = st.lists(st.text("abcd", min_size=1, max_size=7).map(" ".join), min_size=1, max_size=25)


def cut(morphs, word):
    return [morphs.parts[part] for part in morphs.cut(Strings.of([word])).tokens.tolist()]


def test_the_choices_are_the_kinds_that_exist():
    assert set(choices_of("lm.model")) == set(KINDS)


@pytest.mark.parametrize(
    "kind", ["cache", "trigger", "class", "pos", "hmm", "multilevel", "tree", "ngram+class+cache+trigger"]
)
@settings(max_examples=settings().max_examples // 4)
@given(SENTENCES, st.integers(1, 3), st.integers(1, 9), st.lists(st.sampled_from([*"abx", "</s> <s>"]), max_size=8))
def test_every_history_has_a_distribution_that_sums_to_one(trained, p, kind, sentences, order, size, history):
    model = trained(sentences, model=kind, order=order, classes=size, cache_size=size, trigger_window=size)
    outcomes = [*model.vocabulary.terms, "<unk>", "</s>"]
    assert p(model, *(" ".join([*history, word]) for word in outcomes)).sum() == approx(1, abs=1e-5)


@pytest.mark.parametrize("kind", [*KINDS, "class+morpheme+cache"])
def test_a_stored_model_scores_as_it_did(trained, text_of, made_up, kind):
    model, test = trained(made_up(500), model=kind, classes=5, morphs=20), text_of([*made_up(20, 1), "w1 zebra"])
    stored = load_model(stored_arrays(model))
    assert Predictions.of(stored, test).logs.tolist() == Predictions.of(model, test).logs.tolist()


def test_a_cache_expects_recent_words_and_pairs_even_from_earlier_sentences(trained, p):
    cache = trained(["a b c d"], model="cache", cache_size=6).members[1]
    a, b, c, d = p(cache, *(f"d <s> a b </s> <s> c a {word}" for word in "abcd"))
    assert b > a > c > d
    assert d < p(cache, "d")


def test_triggers_raise_related_words_at_a_distance_and_in_either_order(trained, p):
    random = np.random.default_rng(0)
    filling = [" ".join(f"w{word}" for word in random.integers(0, 50, 30)) for _ in range(400)]
    topics = ["river {} flood", "money {} loan"] * 200
    sentences = [
        topic.format(f"w{at % 50} " * 3) + " " + rest
        for at, (topic, rest) in enumerate(zip(topics, filling, strict=True))
    ]
    model = trained(sentences, model="trigger", trigger_window=5).members[1]
    assert p(model, "river w1 w2 w3 flood") > 5 * p(model, "money w1 w2 w3 flood")
    assert p(model, "loan money") > 5 * p(model, "loan river")
    assert p(model, *(f"river w1 {word}" for word in [*model.vocabulary.terms, "<unk>", "</s>"])).sum() == approx(1)


def test_classes_group_words_by_their_neighbours_and_so_predict_unseen_pairs(trained, p):
    groups = ["the", "a"], ["cat", "dog", "cow"], ["ran", "slept", "ate"]
    sentences = [" ".join(words) for words in product(*groups) if words[1:] != ("cow", "ate")] * 3
    model = trained(sentences, model="class", classes=3, order=2, smoothing="maximum-likelihood")
    classes = [{model.classes[model.vocabulary.terms.find(word)] for word in group} for group in groups]
    assert sorted(map(sorted, classes)) == [[0], [1], [2]]
    assert p(model, "cow ate") == approx(4 / 16)


def test_after_clustering_no_single_move_makes_the_text_likelier(text_of, made_up, monkeypatch):
    monkeypatch.setattr(clustering, "_SETTLED", 0)
    monkeypatch.setattr(clustering, "_MOST_PASSES", 100)
    corpus = text_of([*made_up(25), "w1 w1 w1 w2"]).corpus
    marks = corpus.term_count + 2, corpus.term_count + 1
    pairs = [
        pair for at in range(len(corpus)) for pair in pairwise([marks[0], *corpus.between(at, at + 1).tokens, marks[1]])
    ]

    def likelihood(classes):
        both = Counter((classes[a], classes[b]) for a, b in pairs)
        sides = [Counter(classes[pair[side]] for pair in pairs) for side in (0, 1)]
        return sum(count * log(count / sides[0][a] / sides[1][b]) for (a, b), count in both.items())

    found = clustering.cluster(corpus, 4).tolist()
    moves = ([*found[:word], to, *found[word + 1 :]] for word in range(corpus.term_count) for to in range(4))
    assert max(map(likelihood, moves)) == approx(likelihood(found))


def test_morphs_are_the_stems_and_endings_that_recur():
    stems, endings = ["walk", "jump", "paint", "climb", "shout", "ходи"], ["ing", "ed", "ers", "able", "ful"]
    words = sorted(stem + ending for stem in stems for ending in endings if (stem, ending) != ("ходи", "ing"))
    morphs = Morphs.learn(Strings.of(words), np.full(len(words), 10), 11)
    assert cut(morphs, "ходиing") == ["ходи", "ing "]


@given(st.lists(st.text("aя中😀", min_size=1, max_size=20), min_size=1, max_size=9, unique=True), st.integers(1, 9))
def test_the_parts_of_a_word_spell_it(words, size):
    morphs = Morphs.learn(Strings.of(words), np.ones(len(words)), size)
    assert ["".join(cut(morphs, word)) for word in words] == [f"{word} " for word in words]


def test_a_character_model_is_an_ngram_model_of_spelt_out_text(trained, text_of):
    def spelt(sentences):
        return [" ".join(sentence.replace(" ", "_") + "_") for sentence in sentences]

    sentences, test = ["河水 上涨", "河水 很深", "ab abba"], ["上河 水", "新 abab"]
    found = Predictions.of(trained(sentences, model="character", order=4), text_of(test))
    expected = Predictions.of(trained(spelt(sentences), order=4), text_of(spelt(test))).logs
    assert found.logs == approx(np.add.reduceat(expected, [0, 3, 5, 6, 8, 13]))


def test_a_morpheme_model_prefers_a_new_word_of_known_parts(trained, p):
    words = [stem + ending for stem in ("haus", "baum", "stadt") for ending in ("tür", "wand", "rand")]
    model = trained(words[1:] * 3, model="morpheme", morphs=6)
    assert p(model, "<s> haustür") > 100 * p(model, "<s> tsahürs")


def test_a_mixture_s_weights_are_the_shares_of_its_sources(trained, text_of, p):
    members = [trained([f"{word} " * 999], order=1, smoothing="maximum-likelihood") for word in "ab"]
    mixture = Mixture.fitted(members, text_of(["a " * 3000 + "b " * 1000]))
    assert mixture.weights == approx([0.75, 0.25], abs=0.001)
    assert p(mixture, "a", "b") == approx([0.75, 0.25], abs=0.002)


def test_a_mixture_of_models_with_different_words_still_sums_to_one(trained, p):
    mixture = Mixture([trained(["a b c", "a"], unk_count=1), trained(["c d e"])], np.array([0.3, 0.7]))
    assert p(mixture, *(f"a {word}" for word in [*"acde", "<unk>", "</s>"])).sum() == approx(1)
