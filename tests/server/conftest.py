"""A small archive in five languages, and servers over it: as a command, and in a thread."""

import os
import re
import subprocess
import sys
import threading
import time
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from urllib.parse import urlsplit

import pytest
import requests
from playwright.sync_api import expect

from clir import build_index, train
from clir.experiments.demo import collection_folder
from clir.server.access import Access
from clir.server.app import make_app
from clir.server.running import bound, server_of, url_of

# The first use of a kernel compiles it.
PATIENCE_MS = 60_000
MARKUP = '<img src=x onerror="document.title=1"><script>document.title=2</script>&amp;'
DOCUMENTS = {
    "de": [
        {"id": "flood", "title": "Hochwasser", "date": "2021-07-15T08:00", "type": "News", "url": "https://a.example/1",
         "text": "🌧️𝄞 Nach dem Regen ist der Fluss über die Ufer getreten."},
        {"id": "loan", "title": "Kredite", "date": "2023-02-01", "type": "News",
         "text": "Die Bank am Fluss erhöht die Zinsen für neue Kredite."},
        {"id": "book", "text": "Das Kind schläft. " * 500 + "Die Brücke ist alt. " + "Das Kind schläft. " * 300},
    ],
    "en": [
        {"id": "shore", "title": "A walk", "date": "2021-01-01", "type": "Diary", "text": "We sat on the river bank."},
        {"id": "money", "date": "2019-05-05", "type": "Diary", "text": "The bank by the river gave us a loan."},
        *({"id": f"t{n}", "text": "train " + "late " * n} for n in range(23)),
        *({"id": f"{n}{MARKUP}".replace(" ", "/"), "title": MARKUP, "date": MARKUP, "url": "javascript:alert(1)",
           "section": f"{MARKUP}!", "<b x": MARKUP, "<i>": "x", "kind": MARKUP, "text": f"zebra {MARKUP}"}
          for n in "ab"),
        {"id": "zoo", "text": "zebra"},
    ],
    "es": [{"id": "rio", "text": "El agua del río llegó a la orilla."}],
    "ar": [{"id": "nahr", "title": "نهر (1)", "text": "NASA صورة نهر كبير.\nPhoto by Ann."}],
    "zh": [{"id": "he", "text": "河流很长。"}, {"id": "zoo", "text": "动物园"}],
}  # fmt: skip


@pytest.fixture(scope="session")
def markup():
    return MARKUP


@pytest.fixture(scope="session")
def archive(tmp_path_factory):
    """Spanish has a decoder."""
    folder, data = tmp_path_factory.mktemp("archive"), collection_folder()
    for lang in "de", "es":
        given = {
            "bitext": (data / "bitext.en", data / f"bitext.{lang}"),
            "dictionary": data / f"dictionary.en-{lang}.tsv",
        }
        train(("en", lang), **given, models=folder / "models", settings={"training.decoder": lang == "es"})
    train(("en", "ar"), dictionary={"river": "نهر", "picture": "صورة"}, models=folder / "models")
    train(("en", "zh"), dictionary={"river": "河流"}, models=folder / "models")
    for lang, documents in DOCUMENTS.items():
        build_index(documents, lang=lang, index=folder / "index", settings={"input.keep_markup": True})
    return folder


@dataclass
class Client:
    url: str
    process: subprocess.Popen | None = None

    def ask(self, route, headers=None, method="GET", body=None, **parameters):
        with requests.Session() as session:
            session.trust_env = False
            return session.request(method, self.url + route, parameters, body, headers, timeout=200)

    def __call__(self, route, **parameters):
        response = self.ask(f"api/{route}", **parameters)
        assert response.status_code == 200, response.text
        return response.json()


@pytest.fixture(scope="session")
def started():
    @contextmanager
    def started(*arguments, **variables):
        command, pipe = [sys.executable, "-m", "clir", *map(str, arguments)], subprocess.PIPE
        with subprocess.Popen(command, stdout=pipe, stderr=pipe, text=True, env=os.environ | variables) as process:
            try:
                url = re.search(r"http://\S+?/", process.stdout.readline())
                assert url, process.stderr.read()
                yield Client(url[0], process)
            finally:
                process.kill()

    return started


@pytest.fixture(scope="session")
def served(archive, started):
    with started("serve", "--port", 0, "--index", archive / "index", "--models", archive / "models") as client:
        yield client


@pytest.fixture
def in_thread(monkeypatch):
    """Serves an engine until the test ends."""
    monkeypatch.setattr("clir.server.live_engine._SECONDS_BETWEEN_LOOKS", 0.02)
    with ExitStack() as stack:

        def in_thread(engine, access=None, syncer=None):
            listener, server = (
                stack.enter_context(bound("127.0.0.1", 0)),
                server_of(make_app(engine, access or Access(), syncer)),
            )
            listener.listen(200)
            (thread := threading.Thread(target=server.run, args=[[listener]])).start()
            stack.callback(thread.join)
            stack.callback(setattr, server, "should_exit", True)
            return Client(url_of(listener))

        yield in_thread


@pytest.fixture
def eventually():
    def eventually(holds):
        deadline = time.monotonic() + 60
        while not holds():
            assert time.monotonic() < deadline
            time.sleep(0.01)

    return eventually


@pytest.fixture
def page(browser, served):
    """No test may raise an error in it, break its security policy, or load anything from elsewhere."""
    expect.set_options(timeout=PATIENCE_MS)
    with browser.new_context(base_url=served.url) as context:
        page = context.new_page()
        faults = []
        page.set_default_timeout(PATIENCE_MS)
        page.on("pageerror", lambda error: faults.append(error))
        page.on("console", lambda line: line.type == "verbose" or "Failed to load" in line.text or faults.append(line))
        page.on("request", lambda request: urlsplit(request.url).hostname == "127.0.0.1" or faults.append(request.url))
        yield page
        assert faults == []
