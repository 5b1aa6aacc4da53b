import re
from pathlib import Path

import pytest

from clir import ClirError
from clir.settings import KEYS, MAIN_KEYS, Settings
from clir.settings.plugins import MethodTable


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


TABLES = {
    key: table
    for key, setting in KEYS.items()
    if isinstance(table := getattr(setting.metadata["rule"], "kind", setting.metadata["rule"]), MethodTable)
}
DOCS = Path(__file__).parents[2] / "docs"
REFERENCE = DOCS / "reference" / "settings.md"


@pytest.mark.parametrize("key", TABLES)
def test_every_name_of_a_method_has_its_code_and_is_in_the_docs(key):
    pages = "".join(page.read_text("utf-8") for page in DOCS.rglob("*.md") if page.name != "results.md")
    for name in TABLES[key].names:
        assert callable(TABLES[key].code(name))
        assert f"`{name}`" in pages


def test_the_docs_give_every_setting_a_row_of_its_own():
    assert sorted(re.findall(r"(?m)^\| `(\w+\.\w+)` \|", REFERENCE.read_text("utf-8"))) == sorted(KEYS)


def test_the_docs_give_each_default_as_the_code_has_it():
    written = dict(re.findall(r"(?m)^\| `(\w+\.\w+)` \| (.+?) \|", REFERENCE.read_text("utf-8")))
    written = {key: text.strip("`").replace(",", "").replace("10¹²", str(10**12)) for key, text in written.items()}
    # A default of None depends on other settings or on the data, which the docs say in words.
    defaults = {key: value for key, value in Settings().in_full().items() if value is not None}
    assert {key: Settings.parse({key: written[key]}).in_full()[key] for key in defaults} == defaults


def test_the_docs_set_the_main_settings_apart():
    section = REFERENCE.read_text("utf-8").split("\n## ")[1]
    assert tuple(re.findall(r"(?m)^\| `(\w+\.\w+)` \|", section)) == MAIN_KEYS
