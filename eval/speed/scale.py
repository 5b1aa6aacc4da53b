"""Measures how time and memory grow with the number of documents."""

import shutil

from clir.index.language_index import LanguageIndex
from clir.storage.store import Store
from eval.commands import CLIR
from eval.markdown_tables import print_table
from eval.speed.inputs import Inputs
from eval.speed.measuring import command_costs, query_rates, shown, size_of
from eval.speed.searching import opener

# Each number of documents has the memory that indexing gets, in MB. The ids of ten million take more than the default.
_SIZES = {100_000: 1000, 1_000_000: 1000, 10_000_000: 3000}
_SEARCHES = ("short", 10), ("long", 1000)


def report_scale(inputs: Inputs) -> None:
    rows = []
    folder = inputs.work / "scaled"
    for size, memory in _SIZES.items():
        command = [*CLIR, "index", "--lang", "en", inputs.documents("en", size), "--index", folder]
        command += ["--set", f"resources.memory_mb={memory}"]
        (indexing,) = command_costs([(command, folder)], rounds=1)
        search = [*CLIR, "search", "fishing quotas", "--lang", "en", "--index", folder]
        (searching,) = command_costs([(search, None)], rounds=3)
        query_times = []
        for length, k in _SEARCHES:
            (rate,) = query_rates([(opener(folder, None, {}), inputs.queries(length))], k)
            query_times.append(f"{1000 / rate.unseen:.1f} ms")
        terms = len(LanguageIndex("en", Store(folder, "index").read("en")).postings.term_totals)
        on_disk = f"{size_of(folder) / 1e6:,.0f} MB"
        rows.append([f"{size:,}", f"{terms:,}", shown(indexing), on_disk, shown(searching), *query_times])
    shutil.rmtree(folder)
    names = (f"{length.capitalize()}, k = {k:,}" for length, k in _SEARCHES)
    header = ["Documents", "Terms", "Indexing", "On disk", "One `clir search`", *names]
    print_table("English documents, with the defaults", header, rows)
