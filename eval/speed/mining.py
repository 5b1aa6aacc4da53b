"""Measures the mining of an archive, beside the latest release."""

import shutil
from pathlib import Path

from clir import Engine
from eval.commands import CLIR, Cost, cost_of
from eval.markdown_tables import print_table
from eval.speed.inputs import Inputs
from eval.speed.measuring import column_medians, shown
from eval.speed.versions import RELEASE, latest_release, this_version
from eval.workbench import training_files

_ROUNDS = 3


def report_mining(inputs: Inputs, archive: Path) -> None:
    """Starts both versions from the release's index, and from its general pair for each of the archive's languages."""
    work = inputs.work / "mining"
    shutil.rmtree(work, ignore_errors=True)
    release = latest_release(inputs).variables
    now = this_version(inputs).variables
    cost_of([*CLIR, "index", archive, "--index", work / "index"], release)
    for lang in set(Engine.open(work / "index").languages) - {"en"}:
        english, other, dictionary = training_files(inputs.data, lang)
        sources = ["--bitext", english, other, "--dictionary", dictionary]
        cost_of([*CLIR, "train", "--langs", "en", lang, *sources, "--models", work / "models"], release)

    def mine(variables: dict[str, str]) -> Cost:
        shutil.rmtree(work / "copy", ignore_errors=True)
        index = shutil.copytree(work / "index", work / "copy" / "index")
        models = shutil.copytree(work / "models", work / "copy" / "models")
        return cost_of([*CLIR, "train", "--mine", "--index", index, "--models", models], variables)

    now_costs = []
    release_costs = []
    for _ in range(_ROUNDS):
        now_costs.append(mine(now))
        release_costs.append(mine(release))
    now_cost = Cost(*column_medians(now_costs))
    release_cost = Cost(*column_medians(release_costs))
    row = ["clir train --mine", shown(now_cost), shown(release_cost), now_cost.seconds / release_cost.seconds]
    print_table("Mining", ["Work", "Now", f"Release {RELEASE}", "Ratio of times"], [row])
    shutil.rmtree(work)
