"""Compares `clir eval` with the output that trec_eval's own test suite records."""

import json
import re
import subprocess
from pathlib import Path

from eval.commands import CLIR
from eval.markdown_tables import print_table
from eval.workbench import Workbench

# The judgments, the run, trec_eval's output, and the least grade that it was told is relevant.
_CASES = (
    ("qrels.test", "results.test", "out.test.aq", 1),
    ("qrels.test.with-comments", "results.test", "out.test.aq", 1),
    ("qrels.test", "results.trunc", "out.test.aqc", 1),
    ("qrels.rel_level", "results.test", "out.test.aql", 2),
)
_NAMES = {"map": "AP", "ndcg": "nDCG", "recip_rank": "RR", "P_": "P", "recall_": "R", "ndcg_cut_": "nDCG"}


def report_trec_eval_agreement(bench: Workbench) -> None:
    folder = bench.data / "formats"
    rows = []
    for qrels, run, output, least_grade in _CASES:
        expected = _recorded(folder / "runs" / output, least_grade)
        measures = sorted({measure for measure, _ in expected})
        flags = [f"--measure={measure}" for measure in measures]
        command = ["eval", str(folder / "qrels" / qrels), str(folder / "runs" / run), "--json", "--per-topic", *flags]
        printed = subprocess.run([*CLIR, *command], capture_output=True, check=True).stdout
        (scores,) = json.loads(printed).values()
        by_topic = scores["per_topic"] | {"all": scores}
        equal = sum(f"{by_topic[topic][measure]:.4f}" == value for (measure, topic), value in expected.items())
        rows.append([f"`{qrels}`", f"`{run}`", f"{equal} of {len(expected)}"])
    print_table("Agreement with trec_eval", ["Judgments", "Run", "Values equal to four decimals"], rows)


def _recorded(path: Path, least_grade: int) -> dict[tuple[str, str], str]:
    """Returns the values that trec_eval printed, by clir's name for the measure and by topic."""
    values = {}
    for line in path.read_text().splitlines():
        name, topic, value = line.split(maxsplit=2)
        family, cutoff = re.findall(r"^(.*?)(\d*)$", name)[0]
        measure = _NAMES.get(family)
        if not measure:
            continue
        if measure != "nDCG":
            measure += f"(rel={least_grade})"
        if cutoff:
            measure += f"@{cutoff}"
        values[measure, topic] = value
    return values
