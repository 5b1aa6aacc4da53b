"""Measures what it costs to count a search's good matches, and to say how much of the query each hit holds."""

import time

from clir import Engine
from eval.markdown_tables import print_table
from eval.speed.inputs import MILLION, SPEED_COLLECTION, Inputs
from eval.speed.measuring import column_medians

_ROUNDS = 5


def report_counting(inputs: Inputs) -> None:
    """Times queries whose words both sides have seen, which leaves the least other work to hide the cost in."""
    rows = []
    for lang, count in ("en", SPEED_COLLECTION), ("fr", SPEED_COLLECTION), ("en", MILLION):
        engine = Engine.open(inputs.index(lang, count), inputs.models())
        for length in "short", "long":
            queries = list(inputs.queries(length).values())
            _seconds(engine, queries, has_snippets=True, is_judged=True)
            row: list[object] = [f"{count:,}, {lang}", length]
            for has_snippets in True, False:
                rounds = []
                for _ in range(_ROUNDS):
                    plain = _seconds(engine, queries, has_snippets, is_judged=False)
                    judged = _seconds(engine, queries, has_snippets, is_judged=True)
                    rounds.append((plain, judged))
                plain, judged = column_medians(rounds)
                row += [f"{plain * 1000:.2f} ms", judged / plain]
            rows.append(row)
    header = ["Documents", "Queries", "With snippets", "Ratio", "Without", "Ratio"]
    print_table("A search with its total and coverage, against one without", header, rows)


def _seconds(engine: Engine, queries: list[str], has_snippets: bool, is_judged: bool) -> float:
    """Returns the processor time of a query. Results work out their parts only when those are read."""
    start = time.process_time()
    for query in queries:
        results = engine.search(query, lang="en")
        hits = list(results)
        if has_snippets:
            _ = [hit.snippet for hit in hits]
        if is_judged:
            _ = results.total, [(hit.coverage, hit.missing) for hit in hits]
    return (time.process_time() - start) / len(queries)
