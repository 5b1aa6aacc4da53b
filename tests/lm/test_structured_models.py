"""The models with hidden tags or states, with models inside them, or with a tree. The references are brute force."""

from collections import Counter
from itertools import groupby, product
from math import log10, prod

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from clir import LanguageModel
from clir.lm.context_counts import DISCOUNT
from clir.lm.contexts import Contexts
from clir.lm.models import tree
from clir.lm.models.hidden_markov import baum_welch
from clir.lm.perplexity import Predictions

TAGGED = ["time/N flies/V", "fruit/N flies/N bite/V", "we/P time/V flies/N", "we/P bite/V fruit/N", "bite/N flies/V"]
MIXED = ["a", "b", "7", "42", "1999", "3.4.2001", "Ann", "Lee"]


def conllu(sentences):
    def line(number, word, tag):
        return f"{number}\t{word}\t_\t{tag}\t_\t_\t0\troot\t_\t_\n"

    return "\n".join("".join(line(n, *each.split("/")) for n, each in enumerate(s.split(), 1)) for s in sentences)


def whole(model, text):
    return 10 ** Predictions.of(model, text).logs.sum()


def test_a_sentence_has_the_sum_over_all_its_taggings(tmp_path, trained, text_of):
    (path := tmp_path / "tagged").write_text(conllu(TAGGED))
    options = {"smoothing": "maximum-likelihood", "order": 2}
    model = LanguageModel.train(path, settings={"lm": {"model": "pos", **options}})
    tags = trained([" ".join(each[-1] for each in sentence.split()) for sentence in TAGGED], **options)
    both = Counter(tuple(each.split("/")) for sentence in TAGGED for each in sentence.split())
    totals, words = Counter(tag for _, tag in both.elements()), ["time", "flies", "bite", "flies"]
    totals.update({"N": 3 / 6, "V": 1 / 6, "P": 2 / 6})  # one unknown word, tagged as the rarest words are
    terms = [
        whole(tags, text_of([" ".join(path)])) * prod(both[w, t] / totals[t] for w, t in zip(words, path, strict=True))
        for path in product("NVP", repeat=4)
    ]
    assert np.count_nonzero(terms) > 2
    assert model.score(" ".join(words)) == approx(log10(sum(terms)), abs=1e-5)


def test_tag_trigrams_are_summed_over_too(tmp_path):
    (path := tmp_path / "tagged").write_text(conllu(TAGGED))
    model = LanguageModel.train(path, settings={"lm.model": "pos"})
    own, (end, start) = model._saved.model, (3, 4)
    ids = [*map(own.vocabulary.terms.find, ["flies", "time", "flies"]), -2]
    total = sum(
        prod(own.transitions[tags[at : at + 3]] * own.emissions[word, tags[at + 2]] for at, word in enumerate(ids))
        for tags in ((-1, start, *path, end) for path in product(range(3), repeat=3))
    )
    assert model.score("flies time flies") == approx(log10(total), abs=1e-5)


def test_untagged_text_gets_induced_tags_which_are_word_classes(trained, text_of, made_up):
    options = {"classes": 6, "smoothing": "maximum-likelihood"}
    induced, classes = (trained(made_up(300), model=kind, **options) for kind in ("pos", "class"))
    seen = text_of(made_up(300)[:20])
    assert Predictions.of(induced, seen).logs == approx(Predictions.of(classes, seen).logs, abs=2e-3)


def test_a_text_has_the_sum_over_all_paths_of_hidden_states(trained, text_of, made_up):
    model, text = trained(made_up(200), model="hmm"), text_of(["w1 w2", "w3"])
    contexts = Contexts.of_sentences(text.within(model.vocabulary).corpus)
    emissions = [10 ** state.score(contexts).logs for state in model.states]
    total = sum(
        prod(model.transitions[(-1, *path)[at], state] * emissions[state][at] for at, state in enumerate(path))
        for path in product(range(len(emissions)), repeat=len(contexts))
    )
    assert whole(model, text) == approx(total, rel=1e-9, abs=0)


def test_baum_welch_counts_the_transitions_of_all_paths():
    random = np.random.default_rng(0)
    transitions, emissions = random.dirichlet([1, 1, 1], 4), random.random((5, 3))
    counts, total = np.zeros((3, 3)), 0
    for path in product(range(3), repeat=5):
        weight = prod(transitions[(-1, *path)[at], state] * emissions[at, state] for at, state in enumerate(path))
        np.add.at(counts, (path[:-1], path[1:]), weight)
        total += weight
    counts = counts / total + 0.01
    assert baum_welch(transitions, emissions, 1)[:3] == approx(counts / counts.sum(axis=1, keepdims=True))


def test_the_hidden_state_follows_the_part_of_the_text_that_recent_words_are_from(trained, p):
    model = trained(["river and flood"] * 100 + ["money and loan"] * 100, model="hmm", order=1)
    assert p(model, "river flood and river") > 3 * p(model, "money loan and river")


@settings(max_examples=settings().max_examples // 4)
@given(
    st.lists(st.lists(st.sampled_from(MIXED), min_size=1, max_size=6).map(" ".join), min_size=1, max_size=15),
    st.integers(1, 3),
    st.lists(st.sampled_from([*MIXED, "x", "</s> <s>"]), max_size=5),
)
def test_interleaved_models_sum_to_one_inside_and_outside_a_run(trained, p, sentences, order, history):
    model = trained(sentences, model="interleaved", order=order)
    outcomes = [*model.vocabulary.terms, "<unk>", "</s>"]
    assert p(model, *(" ".join([*history, word]) for word in outcomes)).sum() == approx(1, abs=1e-5)


def test_interleaved_models_are_a_product_of_the_outer_one_and_one_for_each_run(trained, text_of):
    sentences = ["ask Ann Lee for 7 now", "ask Bo for 42 7", "pay Ann 42 in 1999", "ask Lee for 7 now"]
    kinds = {"Ann": "N", "Lee": "N", "Bo": "N", "7": "D", "42": "D", "1999": "Y"}

    def runs(sentence):
        return [(kind, " ".join(run)) for kind, run in groupby(sentence.split(), lambda word: kinds.get(word, word))]

    def outer(sentence):
        return " ".join(kind for kind, _ in runs(sentence))

    options, test = {"order": 2, "smoothing": "maximum-likelihood"}, "pay Bo for 42 7 now"
    expected = whole(trained(list(map(outer, sentences)), **options), text_of([outer(test)]))
    for kind, run in (each for each in runs(test) if each[0].isupper()):
        own = [run for sentence in sentences for other, run in runs(sentence) if other == kind]
        expected *= whole(trained(own, **options), text_of([run]))
    assert expected > 0
    assert whole(trained(sentences, model="interleaved", **options), text_of([test])) == approx(expected, rel=1e-5)


def test_phrases_and_sentences_reach_further_back_than_the_words(trained, text_of):
    text = ["the old grey river rose", "boats left", "the new grey river fell", "boats came"] * 30
    words, levels = (trained(text, held_out=text[:20], model=kind, order=2) for kind in ("ngram", "multilevel"))
    for at in 4, 7:  # rose, and left
        assert 10 ** Predictions.of(words, text_of(text[:2])).logs[at] == approx(0.5, abs=0.05)
        assert 10 ** Predictions.of(levels, text_of(text[:2])).logs[at] > 0.9


def test_a_tree_asks_about_the_one_word_far_back_that_tells(trained, p):
    random = np.random.default_rng(0)
    ends = [("river", "flood"), ("money", "loan")] * 300
    text = [f"{a} {' '.join(f'w{n}' for n in random.integers(0, 3, 4))} so {b}" for a, b in ends]
    model = trained(text, model="tree", classes=20)
    assert p(model, "<s> river w0 w1 w2 w0 so flood") > 0.9 > 0.1 > p(model, "<s> money w0 w1 w2 w0 so flood")


@pytest.mark.parametrize("seed", range(3))
def test_a_question_is_judged_by_counting_again_without_each_token(seed):
    random = np.random.default_rng(seed)
    answers, words = random.integers(0, 8, 40, np.int32), np.sort(random.integers(0, 5, 40, np.int32))
    lower, expected = random.random(40), []
    for at in range(40):
        seen = Counter(np.delete(words, at)[np.delete(answers, at) == answers[at]].tolist())
        own = max(seen[words[at]] - DISCOUNT, 0) + DISCOUNT * len(seen) * lower[at]
        expected.append(own / seen.total() if seen.total() > 1 else lower[at])
    assert tree._leave_one_out(answers, words, lower, np.zeros((8, 3), np.int32)) == approx(expected)
