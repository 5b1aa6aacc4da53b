"""A program that was written against a release keeps working."""

import runpy
from pathlib import Path

HERE = Path(__file__).parent


def test_all_that_each_release_offered_is_still_offered_and_nothing_more_is_required(clir):
    now = set(runpy.run_path(HERE / "offers.py")["offers"]())
    records = list(HERE.glob("*.txt"))
    assert records
    for record in records:
        then = set(record.read_text("utf-8").splitlines())
        assert sorted(line for line in then - now if not line.startswith("required ")) == []
        required = (line for line in now - then if line.startswith("required "))
        assert [line for line in required if line.replace("required", "call", 1).split(":")[0] in then] == []
