from functools import cache
from random import Random

import numpy as np
import pytest

from clir.analysis.string_lists import StringLists
from clir.analysis.strings import Strings
from clir.pairs.transliteration.model import END
from clir.pairs.transliteration.search import Transliterators
from clir.pairs.transliteration.training import train_transliterators

CYRILLIC = {"b": "б", "d": "д", "k": "к", "l": "л", "m": "м", "n": "н", "r": "р", "t": "т", "sh": "ш", "x": "кс"}
VOWELS = {"a": "а", "i": "и", "o": "о", "u": "у"}


def names(count, seed):
    """Made-up names in both scripts."""
    random = Random(seed)
    for _ in range(count):
        units = [random.choice([*table.items()]) for _ in range(random.randint(3, 4)) for table in (CYRILLIC, VOWELS)]
        yield tuple(map("".join, zip(*units, strict=True)))


def search(model, word, terms, least=-np.inf):
    return Transliterators([model]).search(np.zeros(1, int), [word], StringLists([terms]), np.array([least]))[1:]


def unrelated(count):
    return [(latin, cyrillic) for (latin, _), (_, cyrillic) in zip(names(count, 1), names(count, 2), strict=True)]


PAIRS = [*names(400, 0), *unrelated(600)]
UNSEEN = [pair for pair in names(300, 3) if pair not in PAIRS]


@pytest.fixture(scope="module")
def models():
    return train_transliterators(PAIRS)


@pytest.mark.parametrize("side", [0, 1])
def test_spelling_is_learnt_both_ways_from_names_hidden_among_translations(models, side):
    terms = Strings.of(sorted({pair[1 - side] for pair in UNSEEN}))
    for pair in UNSEEN[:50]:
        found, odds = search(models[side], pair[side], terms)
        assert terms[found[odds.argmax()]] == pair[1 - side]


def test_the_walk_scores_a_term_as_its_best_alignment_does(models):
    model = models[0]
    scores = {
        (unit, model.rewrites[at]): float(model.scores[at])
        for number, unit in enumerate(model.units)
        for at in range(model.offsets[number], model.offsets[number + 1])
    }

    @cache
    def best(word, term):
        cuts = [(m, n) for m in range(len(word) + 1) for n in range(len(term) + 1) if (word[:m], term[:n]) in scores]
        ways = [scores[word[:m], term[:n]] + best(word[m:], term[n:]) for m, n in cuts]
        return max(ways, default=-np.inf) if word or term else 0

    terms = Strings.of(sorted({cyrillic for _, cyrillic in UNSEEN}))
    for latin, cyrillic in UNSEEN[:10]:
        assert search(model, latin, terms)[1].max() == pytest.approx(best(latin + END, cyrillic + END), rel=1e-5)


def test_a_least_score_loses_no_term_that_reaches_it(models):
    terms = Strings.of(sorted({cyrillic for _, cyrillic in UNSEEN}))
    for latin, _ in UNSEEN[:50]:
        found, odds = search(models[0], latin, terms)
        assert found[odds.argmax()] in search(models[0], latin, terms, odds.max() - 1e-3)[0]
        assert not len(search(models[0], latin, terms, odds.max() + 1)[0])


@pytest.mark.parametrize("word", ["", "猫", "ba" * 50])
def test_a_word_that_cannot_be_spelled_finds_nothing(models, word):
    assert not len(search(models[0], word, Strings.of(["ба", "ба" * 50]))[0])


def test_no_model_comes_of_too_few_pairs_or_of_unrelated_ones():
    assert train_transliterators(PAIRS[:100]) is None
    assert train_transliterators(unrelated(1000)) is None


def test_a_search_finds_a_name_that_training_never_saw(engine_of):
    documents = {f"d{number}": cyrillic for number, (_, cyrillic) in enumerate(UNSEEN[:20])}
    engine = engine_of({"bg": documents}, {("sw", "bg"): PAIRS}, {"translation.variant_weight": 0})
    assert engine.search(UNSEEN[7][0], lang="sw").ids[0] == "d7"
    assert not engine.with_settings({"translation.transliterate": False}).search(UNSEEN[7][0], lang="sw")
