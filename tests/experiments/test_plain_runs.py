import json

import pytest
from scipy import stats

from clir import ClirError, compare_runs

QRELS = {topic: {"a": 1} for topic in "1234"}
RANKS = {"old": [2, 2, 4, 1], "new": [1, 1, 2, 1]}


def run_of(ranks):
    return {topic: {"a": 0.5 - rank, "x": -1, "y": -2, "z": -3} for topic, rank in zip(QRELS, ranks, strict=True)}


@pytest.fixture
def files(write):
    write("qrels", "".join(f"{topic} 0 a 1\n" for topic in QRELS))
    for name, ranks in RANKS.items():
        write(name, "".join(f"{t} Q0 {d} 0 {s} x\n" for t, hits in run_of(ranks).items() for d, s in hits.items()))


def test_runs_are_tested_against_the_named_baseline():
    new, old = compare_runs(QRELS, {n: run_of(RANKS[n]) for n in ("new", "old")}, "RR", baseline="old", test="t")
    assert (old["p"], new["wins"], new["ties"], new["difference"]) == (None, 3, 1, 0.3125)
    assert new["p"] == pytest.approx(stats.ttest_rel([1, 1, 1 / 2, 1], [1 / 2, 1 / 2, 1 / 4, 1]).pvalue)


def test_the_command_gives_the_same_rows_and_writes_the_tables(clir, files, tmp_path):
    printed = clir("eval", "qrels", "new", "--baseline", "old", "-m", "RR", "--json", "--out", "tables").out
    assert json.loads(printed) == compare_runs("qrels", ["old", "new"], "RR")
    # Of the 8 ways to swap the three topics that differ, two are as far from even.
    assert json.loads(printed)[1]["p"] == 0.25
    assert "| new | 0.8750 | +0.3125 |" in (tmp_path / "tables" / "table.md").read_text()


def test_a_baseline_that_is_no_run_is_refused():
    with pytest.raises(ClirError, match=r"the baseline olde is not among the runs\. Did you mean old"):
        compare_runs(QRELS, {"old": run_of(RANKS["old"])}, baseline="olde")
