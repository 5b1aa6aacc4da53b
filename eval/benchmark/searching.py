"""Queries a second, through `Engine.run`; and the time of a whole command."""

import json
import multiprocessing
from collections.abc import Callable, Mapping
from itertools import product
from multiprocessing.connection import Connection
from pathlib import Path
from random import Random
from tempfile import TemporaryDirectory

from benchmark.fast_psq_peer import FastPsq
from benchmark.inputs import MILLION, SPEED_COLLECTION, Inputs
from benchmark.measuring import Opener, Queries, command_costs, query_rates
from benchmark.pisa_peer import pisa_openers
from clir import Engine
from clir.analysis.analyser import shared_analyser
from commands import CLIR, cost_of, fresh_installation
from markdown_tables import print_table

DIRICHLET = {"retrieval.model": "dirichlet", "translation.method": "none"}
PLAIN = {
    "retrieval.model": "dirichlet",
    "translation.rerank": "false", "translation.paraphrase_weight": "0", "translation.variant_weight": "0",
    "translation.transliterate": "false", "retrieval.general_weight": "0",
}  # fmt: skip
_HEADER = ["Queries", "k", "clir", "The peer", "Ratio", "clir, repeated"]


def opener(index: Path, models: Path | None, settings: Mapping[str, str], threads: int = 1) -> Opener:
    def open_afresh() -> Callable[[Queries, int], object]:
        shared_analyser.cache_clear()
        engine = Engine.open(index, models, settings)
        return lambda queries, k: engine.run(queries, lang="en", k=k, threads=threads)

    return open_afresh


def report_one_language(inputs: Inputs) -> None:
    rows = []
    for count in SPEED_COLLECTION, MILLION:
        ours = [opener(inputs.index("en", count), None, settings) for settings in (DIRICHLET, {})]
        pisa = pisa_openers(inputs.documents("en", count), inputs.work / f"pisa-{count}")
        others = [_bm25s(inputs)] if count == SPEED_COLLECTION else []
        for length, k in product(("short", "long"), (10, 1000)):
            rates = query_rates([(each, inputs.queries(length)) for each in ours + pisa + others], k)
            plain, default, *peers = (unseen for unseen, _ in rates)
            cells = [f"{rate:,.0f}" for rate in (plain, max(peers[: len(pisa)]))]
            cells += [f"{peers[-1]:,.0f}" if others else "", f"{plain / max(peers):.2f}", f"{default:,.0f}"]
            rows.append([f"{count:,}", length, f"{k:,}", *cells])
    header = ["Documents", "Queries", "k", "clir", "PISA", "bm25s", "Ratio", "clir's defaults"]
    print_table("English documents, Dirichlet, queries a second", header, rows)


def report_across_languages(inputs: Inputs) -> None:
    psq = FastPsq(inputs)
    rows = []
    if not psq.folder.exists():
        cost_of(psq.index_command())
    peer = psq.searcher()
    for name, settings in ("plain, exact", PLAIN | {"retrieval.least_gain": "0"}), ("plain", PLAIN), ("default", {}):
        for length in "short", "long":
            queries = inputs.queries(length)
            ours = opener(inputs.index("fr"), inputs.models(), settings)
            rates = query_rates([(ours, queries), (lambda: peer, psq.rewritten(queries))], 1000)
            rows.append([name, length, 1000, *_cells(*rates)])
    print_table("French documents, English queries a second against fast-psq", ["Settings", *_HEADER], rows)


def report_threads(inputs: Inputs) -> None:
    # The topics are too few to time well on two threads.
    queries = {str(n): " ".join(line.split()[:20]) for n, line in enumerate(Random(0).sample(inputs.lines("en"), 1000))}
    rows = []
    for name, lang, settings in (
        ("Dirichlet", "en", DIRICHLET),
        ("default", "en", {}),
        ("plain", "fr", PLAIN),
        ("default", "fr", {}),
    ):
        one, two = (opener(inputs.index(lang), inputs.models(), settings, threads) for threads in (1, 2))
        rates = [rate for rate, _ in query_rates([(each, queries) for each in (one, two, _in_two(one))], 1000)]
        rows.append([lang, name, f"{rates[0]:,.0f}", *(f"{rate / rates[0]:.2f}" for rate in rates[1:])])
    header = ["Documents", "Settings", "One thread", "Two threads, over that", "Two processes"]
    print_table("Queries a second, k = 1,000", header, rows)


def _in_two(alone: Opener) -> Opener:
    """Two processes each take half of the queries. They share no lock, and so show what the machine allows."""

    def serve(pipe: Connection) -> None:
        search = alone()
        while True:
            search(*pipe.recv())
            pipe.send(None)

    def open_afresh() -> Callable[[Queries, int], object]:
        for process in multiprocessing.active_children():
            process.kill()
        pipes = [multiprocessing.Pipe() for _ in range(2)]
        for _, theirs in pipes:
            multiprocessing.get_context("fork").Process(target=serve, args=[theirs], daemon=True).start()

        def search(queries: Queries, k: int) -> object:
            for half, (ours, _) in enumerate(pipes):
                ours.send((dict(list(queries.items())[half::2] or queries.items()), k))
            return [ours.recv() for ours, _ in pipes]

        return search

    return open_afresh


def report_start_up(inputs: Inputs) -> None:
    search = [
        *CLIR,
        "search",
        "river pollution",
        "--lang",
        "en",
        "--index",
        inputs.index("fr"),
        "--models",
        inputs.models(),
    ]
    first = {
        "search": search,
        "index": [
            *CLIR,
            "index",
            "--lang",
            "en",
            inputs.documents("en", 1000),
            "--replace",
            "--index",
            inputs.work / "small",
        ],
    }
    usage, cached = command_costs([([*CLIR, "--help"], None), (search, None)], rounds=7)
    rows = [["`clir --help`", f"{usage.seconds:.2f} s"], ["`clir search`, across languages", f"{cached.seconds:.2f} s"]]
    for name, command in first.items():
        with TemporaryDirectory() as folder:
            cost = cost_of(command, fresh_installation(folder))
        rows.append([f"The first `clir {name}`, which compiles", f"{cost.seconds:.1f} s"])
    print_table("Whole commands", ["Command", "Time"], rows)


def _cells(ours: tuple[float, float], theirs: tuple[float, float]) -> list[str]:
    return [f"{ours[0]:,.0f}", f"{theirs[0]:,.0f}", f"{ours[0] / theirs[0]:.2f}", f"{ours[1]:,.0f}"]


def _bm25s(inputs: Inputs) -> Opener:
    import bm25s
    import Stemmer

    def tokens(texts: list[str], as_ids: bool) -> object:
        stemmer = Stemmer.Stemmer("english")
        return bm25s.tokenize(texts, stopwords="en", stemmer=stemmer, return_ids=as_ids, show_progress=False)

    retriever = bm25s.BM25(backend="numba")
    with inputs.documents("en").open(encoding="utf-8") as lines:
        retriever.index(tokens([json.loads(line)["text"] for line in lines], True), show_progress=False)

    def search(queries: Queries, k: int) -> object:
        return retriever.retrieve(tokens(list(queries.values()), False), k=k, n_threads=1, show_progress=False)

    return lambda: search
