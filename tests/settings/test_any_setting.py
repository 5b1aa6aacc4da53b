"""No value that the settings accept may crash the interpreter, or give scores that are not numbers."""

import math
from contextlib import suppress

import numpy as np
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from clir import ClirError, Engine, build_index, train
from clir.experiments.demo import collection_folder
from clir.runtime.top import SortSpace, sort_best
from clir.settings import KEYS, choices_of
from clir.settings.rules import Number

EXTREMES = 0, 1e-320, 1e-307, 1e-50, 1e-30, 1e-9, 0.5, 1 - 1e-16, 1, 2, 2**31, 2**63, 1e30, 1e50, 1e308
# These take time in proportion, so their highest values would not end.
MOST = {"lexicon.iterations": 3}
QUERIES = {"1": "river bank flood", "2": "the", "3": "zzz", "4": "bank " * 40 + "interest rate", "5": ""}


def values_of(key):
    if not isinstance(rule := KEYS[key].metadata["rule"], Number):
        return st.sampled_from(choices_of(key))
    high = MOST.get(key, rule.high)
    edges = [value for value in (rule.low, high, *EXTREMES) if rule.low <= value <= high]
    inner = st.integers(int(rule.low), int(min(high, 50 + rule.low))) if rule.whole else st.floats(rule.low, high)
    return st.sampled_from([value for value in edges if not rule.whole or not value % 1]) | inner


def settings_among(*sections):
    """Every method is drawn, with a few of the numbers."""
    keys = [key for key in KEYS if key.startswith(sections)]
    numbers = st.lists(st.sampled_from([key for key in keys if isinstance(KEYS[key].metadata["rule"], Number)]))
    methods = {key: values_of(key) for key in keys if choices_of(key)}
    return numbers.flatmap(
        lambda chosen: st.fixed_dictionaries({key: values_of(key) for key in chosen}, optional=methods)
    )


def assert_sound(engine):
    for results in engine.run(QUERIES, lang="en", k=30).values():
        assert all(map(math.isfinite, results.scores))
        assert results.scores == sorted(results.scores, reverse=True)
        for hit in results[:1]:
            assert all(math.isfinite(word.score) for word in hit.explanation.words)


@settings(max_examples=settings.default.max_examples * 5 // 2)
@given(settings_among("retrieval.", "translation.", "feedback.", "merge."))
@example({"retrieval.model": "dirichlet", "retrieval.mu": 1e-307})
@example({"retrieval.model": "jelinek-mercer", "retrieval.lambda": 1e-320})
@example({"retrieval.nearby_weight": 1e308})
@example({"retrieval.mu": 0, "retrieval.lambda": 1e-50, "retrieval.nearby_weight": 1e50, "retrieval.length_weight": 10})
def test_any_settings_of_searching_are_refused_or_give_sound_scores(demo_engine, given):
    try:
        engine = demo_engine(given)
    except ClirError:
        return
    assert_sound(engine)


@settings(max_examples=settings.default.max_examples // 4)
@given(settings_among("lexicon.", "lm.", "resources."))
def test_any_settings_of_training_are_refused_or_give_sound_scores(tmp_path_factory, given):
    folder, data = tmp_path_factory.mktemp("any"), collection_folder()
    with suppress(ClirError):
        train(("en", "de"), bitext=(data / "bitext.en", data / "bitext.de"), models=folder / "models", settings=given)
        build_index(data / "docs.de.jsonl", lang="de", index=folder / "index", settings=given)
    if (folder / "index").exists():
        assert_sound(Engine.open(folder / "index", folder / "models"))


@pytest.mark.parametrize("odd", [math.inf, -math.inf, math.nan])
def test_sorting_stays_inside_its_arrays_whatever_the_scores(odd):
    scores, keys = np.array([1.0, odd, 3.0, odd, 2.0]), np.arange(5)
    sort_best(scores, keys, 5, 5, SortSpace.of(5))
    assert sorted(keys) == [0, 1, 2, 3, 4]
