"""`clir demo`."""

import logging
import os
import sys
from argparse import ArgumentParser, Namespace
from pathlib import Path
from threading import Thread
from urllib.parse import urlencode

from clir.cli.options import add_settings, settings_of
from clir.cli.serve import LOOPBACK, announce, require_server
from clir.runtime.logs import logger_of, quietly

log = logger_of(__name__)

SUMMARY = "train, index, search and evaluate on a small built-in collection"
EXAMPLES = (
    "clir demo",
    "clir demo --serve",
    "clir demo --keep demo && clir repl --index demo/index --models demo/models",
)


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("--keep", type=Path, metavar="DIR", help="leave the index and the models in this folder")
    parser.add_argument("--serve", action="store_true", help="open the search page on it, in place of the tour")
    add_settings(parser)


def execute(options: Namespace) -> None:
    if options.serve:
        _serve(options)
    else:
        _tour(options)


def _serve(options: Namespace) -> None:
    from clir.experiments.demo import Demo, scratch_folder

    require_server()
    from clir.server.access import Access
    from clir.server.running import bound, serve

    with bound(LOOPBACK, 0) as listener, scratch_folder() as scratch:
        demo = Demo(options.keep or scratch, settings_of(options))
        log.info("training and indexing. The first run after installing also compiles, which takes a while.")
        with quietly(logging.INFO):
            list(demo.train())
            list(demo.index())
        query_string = urlencode({"q": demo.topics["1"]})
        serve(demo.engine(), listener, Access(), lambda url: _open(f"{url}?{query_string}"))


def _open(url: str) -> None:
    import webbrowser

    announce(url)
    # Without a screen, a text browser would take over the terminal.
    has_screen = sys.platform != "linux" or {"DISPLAY", "WAYLAND_DISPLAY", "BROWSER"} & os.environ.keys()
    if has_screen:
        Thread(target=webbrowser.open, args=[url], daemon=True).start()


def _tour(options: Namespace) -> None:
    from clir.cli.display import show, show_table
    from clir.cli.hits import show_results
    from clir.experiments.demo import DOC_LANGS, MEASURES, QUERY_LANG, Demo, scratch_folder

    logging.getLogger("clir").setLevel(logging.WARNING)
    with scratch_folder() as scratch:
        demo = Demo(options.keep or scratch, settings_of(options))
        show("1. Train and index", style="bold cyan")
        show("The first run after installing also compiles the kernels, which takes a while.", style="dim")
        for trained in demo.train():
            show(f"{trained.name}: {trained.sentence_pairs} sentence pairs, {trained.dictionary_entries} entries")
        show(", ".join(f"{lang}: {count} documents" for lang, count in demo.index()))

        show()
        show("2. The language model picks a sense from the context", style="bold cyan")
        show_table(["query", "chosen by", *DOC_LANGS[1:]], demo.senses(), "<" * (len(DOC_LANGS) + 1))

        show()
        query = demo.topics["1"]
        show(f"3. Search every language for: {query}", style="bold cyan")
        show_results(demo.engine().search(query, lang=QUERY_LANG, k=5))

        show()
        show(f"4. Evaluate {len(demo.topics)} topics", style="bold cyan")
        rows = []
        for name, values in demo.compare():
            figures = [f"{value:.3f}" for value in values]
            rows.append([name, *figures])
        show_table(["configuration", *MEASURES], rows, "<" + ">" * len(MEASURES))
        show()
        show("The text is model-written and the judgments are model-labelled: they illustrate, and prove nothing.")
