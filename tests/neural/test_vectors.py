"""Storing vectors, and keeping them in step with the documents and the model."""

import json
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

from clir import ClirError, Engine, build_index, delete_documents, embed_documents
from clir.dense.encoder import EmbeddingRecipe, Encoder
from clir.settings import ResourceSettings
from clir.storage.manifest import FORMAT_VERSION

pytestmark = pytest.mark.neural

HYBRID = {"dense.method": "hybrid"}
OTHER_MODEL = "sentence-transformers/all-MiniLM-L6-v2"


@pytest.fixture
def embedded_texts(monkeypatch):
    seen, documents = [], Encoder.documents
    monkeypatch.setattr(
        Encoder, "documents", lambda self, texts, lang: seen.extend(texts) or documents(self, texts, lang)
    )
    return seen


def scores(engine):
    results = engine.search("Überschwemmung", lang="de")
    return dict(zip(results.ids, results.scores, strict=True))


def test_an_index_that_gains_vectors_is_the_one_that_was_built_with_them(embedded, texts, stored):
    build_index(texts, lang="de", index="later")
    assert embed_documents(index="later") == {"de": 4}
    assert stored("later") == stored()


@pytest.mark.parametrize("keeps_segments", [False, True])
def test_vectors_follow_changes_and_only_new_text_is_embedded(embedded, texts, embedded_texts, request, keeps_segments):
    if keeps_segments:
        request.getfixturevalue("small_segments")
    changes = {"pet": "Der Hund bellt.", "sport": texts["sport"]}
    build_index({"new": "Der Damm ist gebrochen."}, lang="de", append=True)
    build_index(changes, lang="de", update=True)
    delete_documents("money", lang="de")
    assert embed_documents() == {"de": 4}
    assert embedded_texts == ["Der Damm ist gebrochen.", "Der Hund bellt."]

    del texts["money"]
    build_index(texts | changes | {"new": "Der Damm ist gebrochen."}, lang="de", index="fresh", settings=HYBRID)
    assert scores(embedded("hybrid")) == pytest.approx(scores(Engine.open("fresh", None, HYBRID)), abs=1e-3)


def test_appending_with_a_model_embeds_the_earlier_documents_too(tmp_path, texts):
    build_index(texts, lang="de", index=tmp_path)
    build_index({"new": "Brot"}, lang="de", index=tmp_path, append=True, settings=HYBRID)
    assert Engine.open(tmp_path, None, HYBRID).search("kitten", lang="en").ids[0] == "pet"


@pytest.mark.parametrize(
    ("given", "message"),
    [
        (f"dense.model={OTHER_MODEL}", "has vectors from sentence-transformers/paraphrase.*, not .*all-MiniLM"),
        ("dense.passage_tokens=32", "passage_tokens=48, not 32"),
        ("dense.document_prefix=passage:", "document_prefix=none, not passage:"),
    ],
)
@pytest.mark.parametrize("command", ["search Fluss --lang de", "index --lang de more.tsv --append", "embed"])
def test_other_vectors_than_those_asked_for_are_refused(embedded, clir, write, stored, command, given, message):
    write("more.tsv", "9\tRegen\n")
    before, outcome = stored(), clir(*command.split(), "--set", given, "--set", "dense.method=hybrid")
    assert (outcome.status, stored()) == (2, before)
    assert re.search(message, outcome.err)


def test_replacing_changes_the_model_and_two_models_are_not_merged(embedded, clir, texts):
    build_index({"1": "A cat."}, lang="en", settings=HYBRID)
    assert clir("embed", "--lang", "en", "--model", OTHER_MODEL, "--replace").status == 0
    assert embedded("alone").search("kitten", lang="en", only="en").ids == ["1"]
    with pytest.raises(ClirError, match=r"en in index has vectors from .*all-MiniLM"):
        embedded("alone").search("kitten", lang="en")


def test_a_folder_is_known_by_its_weights_and_not_by_its_name(embedded, reference, tmp_path):
    from sentence_transformers import SentenceTransformer

    reference.save("copy")
    SentenceTransformer(OTHER_MODEL).save("other")
    assert scores(embedded("hybrid", model="copy")) == pytest.approx(scores(embedded("hybrid")))
    with pytest.raises(ClirError, match=f"not {tmp_path / 'other'}"):
        scores(embedded("hybrid", model="other"))
    shutil.rmtree("copy")


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"dense.model": "./nowhere/at/all"}, "neither a folder here nor the name of a model"),
        ({"dense.model": "empty"}, "could not be loaded"),
        ({"dense.passage_tokens": 200}, "at most 124 tokens"),
        ({"resources.device": "cuda:99"}, "no device cuda:99"),
    ],
)
def test_a_model_that_cannot_serve_leaves_the_index_as_it_was(embedded, stored, given, message):
    Path("empty").mkdir()
    before = stored(), sorted(Path("index").iterdir())
    with pytest.raises(ClirError, match=message):
        embed_documents(replace=True, settings=given)
    assert (stored(), sorted(Path("index").iterdir())) == before


def test_a_failed_download_is_one_message_and_leaves_the_index_as_it_was(embedded, stored, server, write, tmp_path):
    before, hub = stored(), {"HF_ENDPOINT": server.url, "HF_HOME": str(tmp_path / "hub"), "HF_HUB_OFFLINE": "0"}
    command = "index", "--lang", "de", write("new.tsv", "9\tRegen\n"), "--replace", "--set", "dense.model=some/model"
    outcome = subprocess.run(
        [sys.executable, "-m", "clir", "-q", *command], env=os.environ | hub, capture_output=True, text=True
    )
    assert (outcome.returncode, stored(), bool(server.asked)) == (2, before, True)
    assert re.fullmatch(r"error: the model some/model could not be fetched .*\n", outcome.stderr)


def test_ctrl_c_while_embedding_leaves_the_index_as_it_was(embedded, stored, clir, monkeypatch):
    def interrupt(*_):
        raise KeyboardInterrupt

    before = stored(), sorted(Path("index").iterdir())
    monkeypatch.setattr(Encoder, "documents", interrupt)
    assert (clir("embed", "--replace").status, (stored(), sorted(Path("index").iterdir()))) == (130, before)


@pytest.mark.parametrize("version", range(1, FORMAT_VERSION + 1))
def test_vectors_of_every_format_version_are_found(version):
    folder = Path(__file__).parents[1] / "storage" / "formats" / str(version) / "index-with-vectors"
    for exact_passages in 0, 9:
        engine = Engine.open(folder, None, HYBRID | {"dense.exact_passages": exact_passages})
        assert [engine.search(text, lang="fr").ids[0] for text in ("inondation", "banque")] == ["de1", "de2"]


@pytest.fixture
def saved_model(reference, tmp_path):
    reference.save(str(tmp_path / "model"))
    return tmp_path / "model"


def test_documents_get_the_first_prompt_that_is_not_empty(saved_model, reference):
    config = saved_model / "config_sentence_transformers.json"
    config.write_text(json.dumps(json.loads(config.read_text()) | {"prompts": {"query": "q: ", "passage": "p: "}}))
    encoder = Encoder(EmbeddingRecipe(str(saved_model), 48, None, None), ResourceSettings())
    expected = reference.encode(["p: river"], normalize_embeddings=True)
    np.testing.assert_allclose(encoder.documents(["river"], "en").vectors, expected, atol=1e-5)


def test_a_model_s_own_code_is_refused_and_not_run(saved_model, tmp_path):
    (saved_model / "own.py").write_text(f"open({str(tmp_path / 'ran')!r}, 'w')\nclass Module: pass\n")
    (saved_model / "modules.json").write_text(json.dumps([{"idx": 0, "name": "0", "path": "", "type": "own.Module"}]))
    with pytest.raises(ClirError, match="runs no code that comes with a model"):
        Encoder(EmbeddingRecipe(str(saved_model), 48, None, None), ResourceSettings())
    assert not (tmp_path / "ran").exists()


@pytest.mark.parametrize("exact_passages", [1, 1000])
def test_a_restricted_engine_finds_no_hidden_document_by_its_vector(tmp_path, texts, exact_passages):
    records = [{"id": name, "text": text, "name": name} for name, text in texts.items()]
    build_index(records, lang="de", index=tmp_path, settings=HYBRID)
    engine = Engine.open(tmp_path, None, {"dense.method": "alone", "dense.exact_passages": exact_passages})
    restricted = engine.restricted("name!=flood")
    assert engine.search("Überschwemmung", lang="de").ids[0] == "flood"
    assert "flood" not in restricted.search("Überschwemmung", lang="de").ids
    hits = restricted.search("Darlehen", lang="de")
    assert (hits[0].id, hits[0].snippet.text) == ("money", texts["money"])
    assert hits.ids == [name for name in engine.search("Darlehen", lang="de").ids if name != "flood"]
