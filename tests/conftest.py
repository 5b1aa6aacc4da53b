"""Fixtures: small files, corpora and engines, and the demo collection trained and indexed once."""

import json
from dataclasses import dataclass
from itertools import count
from pathlib import Path

import numpy as np
import pytest
from hypothesis import settings

from clir import Engine
from clir.cli import main
from clir.experiments.demo import Demo
from clir.formats.documents import Document
from clir.index.building import add_language
from clir.kernels import offsets_of
from clir.settings import Settings
from clir.storage import Store
from clir.text.corpus import Corpus
from clir.translation.training import train_pair

# The first call of a kernel compiles it.
settings.register_profile("clir", deadline=None, derandomize=True, database=None)
settings.load_profile("clir")


@pytest.fixture
def write(tmp_path):
    def write(name, content):
        path = tmp_path / name
        if isinstance(content, dict):
            content = "".join(json.dumps({"id": doc_id, "text": text}) + "\n" for doc_id, text in content.items())
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return write


@pytest.fixture(scope="session")
def corpus_of():
    def corpus_of(sentences, term_count):
        tokens = np.array([term for sentence in sentences for term in sentence], np.int32)
        return Corpus(tokens, offsets_of([len(sentence) for sentence in sentences]), term_count)

    return corpus_of


@pytest.fixture
def engine_of(tmp_path):
    """Makes an engine of `{lang: {id: text}}` and `{(lang, lang): [(sentence, translation)]}`."""
    numbers = count()

    def engine_of(documents, bitexts=None, settings=None):
        folder, parsed = tmp_path / f"engine{next(numbers)}", Settings.parse(settings)
        for lang, texts in documents.items():
            stream = (Document(doc_id, text, "a test") for doc_id, text in texts.items())
            add_language(Store(folder / "index", "index"), lang, stream, parsed.analysis)
        for langs, pairs in (bitexts or {}).items():
            train_pair(Store(folder / "models", "models"), langs, pairs, [], parsed)
        return Engine.open(folder / "index" if documents else None, folder / "models", settings)

    return engine_of


@pytest.fixture(scope="session")
def demo_folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("demo")
    demo = Demo(folder, {})
    list(demo.train())
    list(demo.index())
    return folder


@pytest.fixture(scope="session")
def demo_engine(demo_folder):
    return lambda settings=None: Engine.open(demo_folder / "index", demo_folder / "models", settings)


@dataclass
class Outcome:
    status: int
    out: str
    err: str


@pytest.fixture
def clir(capsys, monkeypatch, tmp_path):
    """Runs a command in the test's folder."""
    monkeypatch.chdir(tmp_path)

    def clir(*arguments):
        capsys.readouterr()
        try:
            status = main([str(argument) for argument in arguments])
        except SystemExit as stop:
            status = stop.code
        return Outcome(status, *capsys.readouterr())

    return clir


@pytest.fixture(scope="session")
def public_data():
    folder = Path(__file__).parents[2] / "shared" / "data"
    if not folder.is_dir():
        pytest.skip("needs the public data folder that docs/results.md describes, at ../shared/data")
    return folder
