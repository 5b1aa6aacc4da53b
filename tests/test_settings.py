import re
from pathlib import Path

import pytest

from clir import ClirError
from clir.lexicon.em import MODELS as ALIGNERS
from clir.lm.smoothing import METHODS as SMOOTHING
from clir.merge.merger import METHODS as MERGING
from clir.retrieval.models import MODELS as RETRIEVAL
from clir.settings import KEYS, Settings


def test_keys_may_be_dotted_or_nested_and_values_typed_or_text():
    settings = Settings.parse({"retrieval": {"mu": "1e3", "de.lambda": 0.25}, "translation.rerank": "False"})
    assert (settings.retrieval.mu, settings.retrieval.lambda_, settings.translation.rerank) == (1000, None, False)
    assert (settings.retrieval_by_lang["de"].mu, settings.retrieval_by_lang["de"].lambda_) == (1000, 0.25)


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"retrieval.muu": 1}, "Did you mean retrieval.mu?"),
        ({"documents.en": "a"}, "A setting begins with one of input, "),
        ({"retreival.mu": 1}, "Did you mean retrieval.mu?"),
        ({"retrieval.mu": 1e-307}, "not nearer to it than 1e-50"),
        ({"retrieval.nearby_weight": 1e308}, "at most 1e+50"),
        ({"merge.method": "best"}, "one of shared-prior, "),
        ({"retrieval.lambda": 1.5}, "from 0 to 1"),
        ({"retrieval.mu": "nan"}, "at least 0"),
        ({"retrieval.mu": True}, "at least 0"),
        ({"lexicon.iterations": 2.5}, "whole number"),
        ({"translation.rerank": "maybe"}, "true or false"),
        ({"retrieval.model": "dirichlet", "retrieval.de.mu": 0}, "Set retrieval.mu above 0"),
    ],
)
def test_a_bad_setting_is_refused_with_the_remedy(given, message):
    with pytest.raises(ClirError, match=re.escape(message)):
        Settings.parse(given)


@pytest.mark.parametrize(
    ("key", "table"),
    [
        ("lexicon.model", ALIGNERS),
        ("lm.smoothing", SMOOTHING),
        ("merge.method", MERGING),
        ("retrieval.model", RETRIEVAL),
    ],
)
def test_the_choices_are_the_methods_that_exist(key, table):
    assert set(KEYS[key].metadata["rule"].names) == set(table)


def test_the_docs_list_every_setting():
    page = (Path(__file__).parents[1] / "docs" / "settings.md").read_text()
    assert set(re.findall(r"\w+\.\w+", " ".join(re.findall(r"(?m)^\| (`.*?) \|", page)))) == set(KEYS)
