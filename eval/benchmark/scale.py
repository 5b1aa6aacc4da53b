"""How time and memory grow with the number of documents."""

import shutil

from benchmark.inputs import Inputs
from benchmark.measuring import command_costs, query_rates, shown, size_of
from benchmark.searching import opener
from clir.index.language_index import LanguageIndex
from clir.storage.store import Store
from commands import CLIR
from markdown_tables import print_table

# With the memory that each gets, in MB. The ids of ten million take more than the default.
_SIZES = {100_000: 1000, 1_000_000: 1000, 10_000_000: 3000}
_SEARCHES = ("short", 10), ("long", 1000)


def report_scale(inputs: Inputs) -> None:
    rows = []
    folder = inputs.work / "scaled"
    for size, memory in _SIZES.items():
        command = [*CLIR, "index", "--lang", "en", inputs.documents("en", size), "--index", folder]
        (cost,) = command_costs([([*command, "--set", f"resources.memory_mb={memory}"], folder)], rounds=1)
        (search,) = command_costs([([*CLIR, "search", "fishing quotas", "--lang", "en", "--index", folder], None)], 3)
        ours = opener(folder, None, {})
        each = [f"{1000 / query_rates([(ours, inputs.queries(length))], k)[0][0]:.1f} ms" for length, k in _SEARCHES]
        terms = len(LanguageIndex("en", Store(folder, "index").read("en")).postings.term_totals)
        rows.append([f"{size:,}", f"{terms:,}", shown(cost), f"{size_of(folder) / 1e6:,.0f} MB", shown(search), *each])
    shutil.rmtree(folder)
    names = (f"{length.capitalize()}, k = {k:,}" for length, k in _SEARCHES)
    header = ["Documents", "Terms", "Indexing", "On disk", "One `clir search`", *names]
    print_table("English documents, with the defaults", header, rows)
