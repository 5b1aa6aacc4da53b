import subprocess
import sys

import pytest

from clir import build_index

pytestmark = pytest.mark.neural

SEARCH = """
import sys, clir
engine = clir.Engine.open("index", "models")
print(*(engine.search(query, lang="en").ids[0] for query in ("rivers", "cats", "credit")), "torch" in sys.modules)
"""


def test_a_real_model_and_the_general_word_list_give_a_table_that_is_searched_without_torch(clir, texts, model_name):
    build_index(texts, lang="de")
    settings = "--set", f"induction.model={model_name}", "--set", "induction.terms=2500"
    outcome = clir("train", "--induce", "--yes", *settings)
    assert "Induced de-en: " in outcome.out
    assert subprocess.check_output([sys.executable, "-c", SEARCH], text=True) == "flood pet money False\n"


def test_a_model_that_is_not_in_the_cache_is_downloaded_only_with_a_yes(clir, texts, monkeypatch):
    monkeypatch.setattr("huggingface_hub.try_to_load_from_cache", lambda *_: None)
    build_index(texts, lang="de")
    outcome = clir("train", "--induce")
    assert (outcome.status, "this downloads the model sentence-transformers/LaBSE" in outcome.err) == (2, True)
