"""Fixtures: small files, corpora and engines, a server on localhost, and the demo collection built once."""

import gc
import io
import json
import os
import shutil
import tarfile
import tempfile
import threading
import zipfile
from dataclasses import dataclass
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from itertools import count
from pathlib import Path
from urllib.parse import parse_qsl, urlsplit

import numpy as np
import pytest
from hypothesis import settings

from clir import Engine, build_index
from clir.analysis.analyser import Token
from clir.analysis.corpus import Corpus
from clir.cli import main
from clir.experiments.demo import Demo, collection_folder
from clir.formats.reading.options import ReadOptions
from clir.pairs.training import train_pair
from clir.pairs.training_data import TrainingData
from clir.runtime.arrays import offsets_of
from clir.settings import Settings
from clir.storage.store import Store
from clir.translation.lattice import Lattice
from clir.translation.provenance import Source
from clir.translation.rows import Rows

# The first call of a kernel compiles it.
settings.register_profile("clir", deadline=None, derandomize=True, database=None)
settings.register_profile("quick", settings.get_profile("clir"), max_examples=30)
settings.register_profile("long", deadline=None, database=None, max_examples=5000)
settings.load_profile(os.environ.get("HYPOTHESIS_PROFILE", "clir"))


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    for item in items:
        if "browser" in item.fixturenames:
            item.add_marker(pytest.mark.slow)


@pytest.fixture(autouse=True, scope="module")
def old_objects_frozen():
    """Numba and the libraries hold millions of objects, which each collection of garbage would walk again."""
    gc.collect()
    gc.freeze()


@pytest.fixture(autouse=True)
def no_waiting_for_the_disk(monkeypatch):
    """Only a loss of power would show what a sync does, and tests write thousands of files."""
    monkeypatch.setattr(os, "fsync", lambda descriptor: None)


@pytest.fixture(autouse=True)
def private_folders(tmp_path_factory, monkeypatch):
    """No test touches the user's own downloads, history or datasets, or asks a real server."""
    home = Path(tempfile.mkdtemp(dir=tmp_path_factory.getbasetemp()))
    for variable in "CLIR_CACHE", "XDG_STATE_HOME", "IR_DATASETS_HOME", "PYTERRIER_HOME":
        monkeypatch.setenv(variable, str(home / variable))
    for variable in "CLIR_OPUS_API", "CLIR_FREEDICT_API":
        monkeypatch.setenv(variable, "none:")
    monkeypatch.setenv("LANGUAGE", "C")


@pytest.fixture
def write(tmp_path):
    def write(name, content):
        path = tmp_path / name
        path.parent.mkdir(parents=True, exist_ok=True)
        if isinstance(content, dict):
            content = "".join(json.dumps({"id": doc_id, "text": text}) + "\n" for doc_id, text in content.items())
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return write


@pytest.fixture(scope="session")
def how():
    """Options for reading, as in `how("en de", encoding="koi8-r")` or `how(limits={"line": 9})`."""

    def how(langs="", limits=None, **given):
        return ReadOptions.of(Settings.parse({"input": given, "limits": limits or {}}), *langs.split())

    return how


@pytest.fixture(scope="session")
def packed():
    """The bytes of a zip or a tar of `{name: content}`."""

    def packed(files, kind="zip"):
        content = io.BytesIO()
        files = {name: data.encode() if isinstance(data, str) else data for name, data in files.items()}
        if kind == "zip":
            with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
                for name, data in files.items():
                    archive.writestr(zipfile.ZipInfo(name), data, zipfile.ZIP_DEFLATED)
        else:
            with tarfile.open(fileobj=content, mode="w") as archive:
                for name, data in files.items():
                    entry = tarfile.TarInfo(name)
                    entry.size = len(data)
                    archive.addfile(entry, io.BytesIO(data))
        return content.getvalue()

    return packed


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
            build_index(texts, lang=lang, index=folder / "index", settings=settings)
        for langs, pairs in (bitexts or {}).items():
            train_pair(Store(folder / "models", "models"), langs, TrainingData(pairs), parsed)
        return Engine.open(folder / "index" if documents else None, folder / "models", settings)

    return engine_of


@pytest.fixture
def small_segments(monkeypatch):
    """Every write keeps all the segments that there are, as it would if they were far larger than its change."""
    monkeypatch.setattr("clir.index.changes.segments_to_keep", lambda live, deleted, added: len(live))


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


@pytest.fixture
def answer(monkeypatch):
    """Sits a person at a terminal, who gives this answer to every question."""

    def answer(word):
        monkeypatch.setattr("clir.runtime.consent._has_terminal", lambda: True)
        monkeypatch.setattr("sys.stdin", io.StringIO(f"{word}\n" * 10))

    return answer


@pytest.fixture(scope="session")
def public_data():
    folder = Path(__file__).parents[2] / "shared" / "data"
    if not folder.is_dir():
        pytest.skip("needs the public data folder that docs/methods/results.md describes, at ../shared/data")
    return folder


@pytest.fixture(scope="module")
def browser():
    """Playwright keeps an event loop running in this thread, which must not outlast the tests that need it."""
    from playwright.sync_api import sync_playwright

    chromium = shutil.which("chromium") or shutil.which("chromium-browser")
    if not chromium:
        (pytest.fail if os.environ.get("CI") else pytest.skip)("needs chromium on the PATH")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium)


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        url = urlsplit(self.path)
        self.server.asked.append(url.path)
        self.query = dict(parse_qsl(url.query))
        page = self.server.pages.get(url.path)
        if page is None:
            self.send_error(404)
        elif callable(page):
            page(self)
        else:
            self.answer(page)

    def answer(self, body, length=None):
        self.send_response(200)
        self.send_header("Content-Length", str(length or len(body)))
        self.end_headers()
        self.wfile.write(body)

    def log_message(self, *arguments):
        pass


@pytest.fixture
def server(monkeypatch):
    """Serves `pages`, which are bytes or functions of the handler by path, and records the paths `asked` for."""
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        server.pages, server.asked, server.url = {}, [], f"http://127.0.0.1:{server.server_port}"
        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        yield server
        server.shutdown()


@pytest.fixture
def opus(server, monkeypatch, tmp_path):
    """Answers as the database in opustools does. Call it with a corpus's name and its text by language code."""
    rows = []

    def api(handler):
        query = handler.query
        assert query["preprocessing"] == "moses"
        langs = {query[side] for side in ("source", "target") if side in query}
        found = [
            r for r in rows if query.get("corpus", r["corpus"]) == r["corpus"] and langs <= {r["source"], r["target"]}
        ]
        found = [row for row in found if query.get("version") != "latest" or row["latest"] == "True"]
        handler.answer(json.dumps({"corpora": [r["corpus"] for r in found] if "corpora" in query else found}).encode())

    def add(corpus, texts, **stated):
        source, target = sorted(texts)
        path, content = f"/OPUS-{corpus}/v1/moses/{source}-{target}.txt.zip", io.BytesIO()
        with zipfile.ZipFile(content, "w") as archive:
            for ending, text in {"xml": "<cesAlign/>", **texts}.items():
                archive.writestr(f"{corpus}.{source}-{target}.{ending}", text)
        server.pages[path] = content.getvalue()
        pairs = texts[source].count("\n")
        row = {"corpus": corpus, "source": source, "target": target, "alignment_pairs": pairs, "url": server.url + path}
        rows.append(row | {"size": pairs, "version": "v1", "latest": "True"} | stated)

    server.pages["/opusapi"] = api
    monkeypatch.setenv("CLIR_OPUS_API", f"{server.url}/opusapi")
    monkeypatch.setenv("XDG_DATA_DIRS", str(tmp_path / "share"))
    add("Tatoeba", {lang: (collection_folder() / f"bitext.{lang}").read_text("utf-8") for lang in ("en", "de")})
    return add


@pytest.fixture(scope="session")
def lattice_of():
    def lattice_of(queries):
        """Each query is a list of words in one language, and each word is `({term: weight}, query_weight)`."""
        lanes = [[Token("", "", query_weight) for _, query_weight in query] for query in queries]
        words = [weights for query in queries for weights, _ in query]
        terms = np.array([term for weights in words for term in weights], np.int32)
        weights = np.array([weight for weights in words for weight in weights.values()], float)
        rows = Rows.of(offsets_of(list(map(len, words))), terms, weights, weights, Source.TABLE)
        return Lattice.of_lanes(lanes, 1).with_rows(rows)

    return lattice_of
