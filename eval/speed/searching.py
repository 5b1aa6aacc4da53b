"""Measures queries a second, through `Engine.run`, and the time of a whole command."""

import json
import multiprocessing
from collections.abc import Mapping
from itertools import product
from multiprocessing.connection import Connection
from pathlib import Path
from random import Random
from tempfile import TemporaryDirectory

from clir import Engine
from clir.analysis.analyser import shared_analyser
from eval.commands import CLIR, cost_of, fresh_installation
from eval.markdown_tables import print_table
from eval.speed.fast_psq_peer import FastPsq
from eval.speed.inputs import MILLION, SPEED_COLLECTION, Inputs
from eval.speed.measuring import Opener, Queries, Search, command_costs, query_rates
from eval.speed.pisa_peer import pisa_openers

_DIRICHLET = {"retrieval.model": "dirichlet", "translation.method": "none"}
_PLAIN = {
    "retrieval.model": "dirichlet",
    "translation.rerank": "false",
    "translation.paraphrase_weight": "0",
    "translation.variant_weight": "0",
    "translation.transliterate": "false",
    "retrieval.general_weight": "0",
}
_HEADER = ["Queries", "k", "clir", "The peer", "Ratio", "clir, repeated"]


def opener(index: Path, models: Path | None, settings: Mapping[str, str], threads: int = 1) -> Opener:
    def open_afresh() -> Search:
        shared_analyser.cache_clear()
        engine = Engine.open(index, models, settings)
        return lambda queries, k: engine.run(queries, lang="en", k=k, threads=threads)

    return open_afresh


def report_one_language(inputs: Inputs) -> None:
    rows = []
    for count in SPEED_COLLECTION, MILLION:
        index = inputs.index("en", count)
        clir = [opener(index, None, _DIRICHLET), opener(index, None, {})]
        pisa = pisa_openers(inputs.documents("en", count), inputs.work / f"pisa-{count}")
        bm25s = [_bm25s(inputs)] if count == SPEED_COLLECTION else []
        for length, k in product(("short", "long"), (10, 1000)):
            rivals = [(rival, inputs.queries(length)) for rival in clir + pisa + bm25s]
            dirichlet, default, *peer_rates = [rate.unseen for rate in query_rates(rivals, k)]
            best_of_pisa = max(peer_rates[: len(pisa)])
            row = [f"{count:,}", length, f"{k:,}", f"{dirichlet:,.0f}", f"{best_of_pisa:,.0f}"]
            row.append(f"{peer_rates[-1]:,.0f}" if bm25s else "")
            row += [f"{dirichlet / max(peer_rates):.2f}", f"{default:,.0f}"]
            rows.append(row)
    header = ["Documents", "Queries", "k", "clir", "PISA", "bm25s", "Ratio", "clir's defaults"]
    print_table("English documents, Dirichlet, queries a second", header, rows)


def report_across_languages(inputs: Inputs) -> None:
    psq = FastPsq(inputs)
    rows = []
    if not psq.folder.exists():
        cost_of(psq.index_command())
    peer_search = psq.searcher()
    searches = {"plain, exact": _PLAIN | {"retrieval.least_gain": "0"}, "plain": _PLAIN, "default": {}}
    for name, settings in searches.items():
        for length in "short", "long":
            queries = inputs.queries(length)
            open_clir = opener(inputs.index("fr"), inputs.models(), settings)
            clir, peer = query_rates([(open_clir, queries), (lambda: peer_search, psq.rewritten(queries))], 1000)
            rates = [f"{clir.unseen:,.0f}", f"{peer.unseen:,.0f}"]
            rows.append([name, length, 1000, *rates, f"{clir.unseen / peer.unseen:.2f}", f"{clir.repeated:,.0f}"])
    print_table("French documents, English queries a second against fast-psq", ["Settings", *_HEADER], rows)


def report_threads(inputs: Inputs) -> None:
    # The topics are too few to time well on two threads.
    lines = Random(0).sample(inputs.lines("en"), 1000)
    queries = {str(number): " ".join(line.split()[:20]) for number, line in enumerate(lines)}
    rows = []
    for name, lang, settings in (
        ("Dirichlet", "en", _DIRICHLET),
        ("default", "en", {}),
        ("plain", "fr", _PLAIN),
        ("default", "fr", {}),
    ):
        one_thread = opener(inputs.index(lang), inputs.models(), settings, threads=1)
        two_threads = opener(inputs.index(lang), inputs.models(), settings, threads=2)
        rivals = [(rival, queries) for rival in (one_thread, two_threads, _in_two_processes(one_thread))]
        alone, threaded, forked = [rate.unseen for rate in query_rates(rivals, 1000)]
        rows.append([lang, name, f"{alone:,.0f}", f"{threaded / alone:.2f}", f"{forked / alone:.2f}"])
    header = ["Documents", "Settings", "One thread", "Two threads, over that", "Two processes"]
    print_table("Queries a second, k = 1,000", header, rows)


def _in_two_processes(alone: Opener) -> Opener:
    """Gives half of the queries to each of two processes. They share no lock, and so show what the machine allows."""

    def serve(pipe: Connection) -> None:
        search = alone()
        while True:
            search(*pipe.recv())
            pipe.send(None)

    def open_afresh() -> Search:
        for process in multiprocessing.active_children():
            process.kill()
        pipes = [multiprocessing.Pipe() for _ in range(2)]
        for _, child_end in pipes:
            multiprocessing.get_context("fork").Process(target=serve, args=[child_end], daemon=True).start()

        def search(queries: Queries, k: int) -> object:
            topics = list(queries.items())
            for half, (parent_end, _) in enumerate(pipes):
                # The one query that warms them up goes to both.
                share = topics[half::2] or topics
                parent_end.send((dict(share), k))
            return [parent_end.recv() for parent_end, _ in pipes]

        return search

    return open_afresh


def report_start_up(inputs: Inputs) -> None:
    search: list[object] = [*CLIR, "search", "river pollution", "--lang", "en"]
    search += ["--index", inputs.index("fr"), "--models", inputs.models()]
    index = [*CLIR, "index", "--lang", "en", inputs.documents("en", 1000)]
    index += ["--replace", "--index", inputs.work / "small"]
    usage, cached = command_costs([([*CLIR, "--help"], None), (search, None)], rounds=7)
    rows = [["`clir --help`", f"{usage.seconds:.2f} s"], ["`clir search`, across languages", f"{cached.seconds:.2f} s"]]
    for name, command in ("search", search), ("index", index):
        with TemporaryDirectory() as folder:
            cost = cost_of(command, fresh_installation(folder))
        rows.append([f"The first `clir {name}`, which compiles", f"{cost.seconds:.1f} s"])
    print_table("Whole commands", ["Command", "Time"], rows)


def _bm25s(inputs: Inputs) -> Opener:
    import bm25s
    import Stemmer

    def tokens(texts: list[str], as_ids: bool) -> object:
        stemmer = Stemmer.Stemmer("english")
        return bm25s.tokenize(texts, stopwords="en", stemmer=stemmer, return_ids=as_ids, show_progress=False)

    retriever = bm25s.BM25(backend="numba")
    with inputs.documents("en").open(encoding="utf-8") as lines:
        texts = [json.loads(line)["text"] for line in lines]
    retriever.index(tokens(texts, as_ids=True), show_progress=False)

    def search(queries: Queries, k: int) -> object:
        query_tokens = tokens(list(queries.values()), as_ids=False)
        return retriever.retrieve(query_tokens, k=k, n_threads=1, show_progress=False)

    return lambda: search
