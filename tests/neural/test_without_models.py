"""What holds without the extra."""

import json
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

from clir import Engine, Query
from clir.dense.choosing import new_encoder
from clir.dense.encoder import without_shouting
from clir.dense.hubness import hubness_of
from clir.dense.ivf import InvertedFile, cluster
from clir.retrieval.hybrid import similarity_weights
from clir.runtime.model_names import names_network
from clir.search.pipeline import Scope
from clir.settings import DenseSettings, Settings
from clir.settings.methods import RETRIEVAL_MODELS

WITH_VECTORS = Path(__file__).parents[1] / "storage" / "formats" / "1" / "index-with-vectors"


@pytest.fixture
def no_extra(monkeypatch, tmp_path):
    monkeypatch.setitem(sys.modules, "torch", None)
    shutil.copytree(WITH_VECTORS, tmp_path / "index")


def test_a_statistical_search_does_not_even_try_to_import_the_extra():
    program = f"""
import sys
tried = []
class Finder:
    def find_spec(name, *_):
        tried.append(name)
sys.meta_path.insert(0, Finder)
from clir.cli import main
assert main(["search", "Fluss", "--lang", "de", "--index", {str(WITH_VECTORS)!r}]) == 0
assert "numba" in tried and not {{"torch", "transformers", "sentence_transformers"}} & set(tried)
"""
    subprocess.run([sys.executable, "-c", program], check=True)


@pytest.mark.parametrize(
    "command",
    [
        "index --lang en more.tsv --set dense.model=some/model",
        "index --lang de more.tsv --append",
        "embed --replace",
        "search Fluss --lang de --set dense.method=hybrid",
        "search Fluss --lang de --set dense.method=rescore",
        "lm perplexity some/model more.tsv",
    ],
)
def test_asking_for_the_extra_gives_the_command_that_installs_it(clir, no_extra, write, stored, command):
    write("more.tsv", "9\tRegen\n")
    before, outcome = stored(), clir(*command.split())
    assert (outcome.status, "pip install '.[neural]'" in outcome.err, stored()) == (2, True, before)


def test_vectors_are_described_checked_deleted_and_removed_without_a_model(clir, no_extra, stored):
    def described():
        return json.loads(clir("info", "--json").out)["index"]["parts"]["de"]["vectors"]

    assert (clir("check").status, described()["passages"], described()["dimensions"]) == (0, 2, 384)
    second = stored()["dense.vectors"][2 * 384 :]
    assert clir("delete", "--lang", "de", "de1").status == 0
    assert stored()["dense.vectors"] == second
    assert clir("embed", "--remove").out == "de in index has no vectors\n"
    assert (described(), Engine.open("index").search("Bank", lang="de").ids) == (None, ["de2"])


def test_documents_that_get_no_vectors_beside_some_that_have_them_are_noted(clir, no_extra, write):
    assert "clir embed" in clir("index", "--lang", "en", write("en.tsv", "9\train\n")).err


@pytest.mark.parametrize("model", RETRIEVAL_MODELS.names)
def test_documents_score_the_same_from_their_tokens_as_from_the_postings(engine_of, model):
    documents = {"a": "河流的洪水和河流", "b": "银行", "c": "洪水银行利息很高", "d": "猫"}
    pairs = [("river", "河流"), ("flood", "洪水"), ("bank", "银行"), ("bank", "河流"), ("bank interest", "银行利息")]
    unscored = dict.fromkeys(["passage_weight", "nearby_weight", "opening_weight", "length_weight"], 0)
    plain = {"retrieval": {"model": model, **unscored}, "feedback.method": "rm3"}
    pipeline = engine_of({"zh": documents}, {("en", "zh"): pairs}, plain)._assembly.pipeline("en", None)
    found = (
        pipeline.search({"1": Query("flood"), "2": Query("river bank zebra")}, 9, Scope())["2"].evidence(0).retrieved
    )
    docs, scores = found.best(1, 9)
    assert len(docs) >= 3 and found.scorer(1).scores(docs) == pytest.approx(scores)


def test_a_short_query_s_similarity_counts_for_less_unless_a_weight_is_given():
    sizes = np.array([0.0, 1, 4, 9, 16])
    assert similarity_weights(sizes, DenseSettings()).tolist() == [0, 3, 12, 27, 36]
    assert similarity_weights(sizes, DenseSettings(weight=9)).tolist() == [0, 9, 18, 27, 36]


@pytest.mark.parametrize("at_once", [1, 3, 99])
def test_hubness_is_a_passages_mean_cosine_with_ten_other_documents_less_the_mean(monkeypatch, at_once):
    monkeypatch.setattr("clir.dense.hubness._PASSAGES_AT_ONCE", at_once)
    # The second document has a passage like the first document, and one like no other.
    vectors = np.array([[1, 0, 0], [1, 0, 0], [0, 1, 0], [0, 0, 1]], np.float16)
    raw = np.array([0.5**0.5, 1, 0, 0]) / 10
    assert hubness_of(vectors, np.array([0, 1, 3, 4]), np.arange(3)) == pytest.approx(raw - raw.mean())


def test_text_that_is_all_in_capitals_is_lowered_and_acronyms_are_not():
    texts = ["THE RIVER ROSE", "NATO UN", "The NFL and NATO", "黑豹队在 NFL 联盟 排名第六"]
    assert list(map(without_shouting, texts)) == ["the river rose", *texts[1:]]


def test_a_mistyped_path_is_not_taken_for_a_model_on_the_hub(write, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write("saved/config.json", "{}")
    names = "owner/name", "owner/name-1.5B", "saved", "saved/typo", "typo", "typo/news.arpa.gz", "a/b/c", "x" * 999
    assert [name for name in names if names_network(name)] == ["owner/name", "owner/name-1.5B", "saved"]


def test_looking_in_every_cell_finds_the_nearest_vectors_and_a_few_cells_find_most():
    random = np.random.default_rng(0)
    vectors = random.normal(size=(30, 40))[random.integers(30, size=3000)] + 0.5 * random.normal(size=(3000, 40))
    vectors = (vectors / np.linalg.norm(vectors, axis=1)[:, None]).astype(np.float16)
    cells, query = InvertedFile(vectors, *cluster(vectors)), vectors[0].astype(np.float32)
    exact = np.argsort(-(vectors.astype(np.float64) @ query))[:10]
    assert set(cells.nearest(query, 10, 1000)) == set(exact)
    assert len(set(cells.nearest(query, 10, 8)) & set(exact)) >= 9


@pytest.mark.parametrize(
    ("model", "prefixes"),
    [
        ("intfloat/multilingual-e5-base", ("query:", "passage:")),
        ("/models/e5-small-v2", ("query:", "passage:")),
        ("intfloat/multilingual-e5-large-instruct", (None, None)),
    ],
)
def test_an_e5_model_gets_its_prefixes_unasked(monkeypatch, model, prefixes):
    monkeypatch.setattr("clir.dense.choosing.Encoder", lambda recipe, resources: recipe)
    recipe = new_encoder(Settings.parse({"dense.model": model}), [])
    assert (recipe.query_prefix, recipe.document_prefix) == prefixes
