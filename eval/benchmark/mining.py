"""Mining an archive, beside the latest release."""

import shutil
from pathlib import Path
from statistics import median

from benchmark.inputs import Inputs
from benchmark.measuring import shown
from benchmark.versions import RELEASE, latest_release, this_version
from clir import Engine
from commands import CLIR, Cost, cost_of
from markdown_tables import print_table
from workbench import training_files

_ROUNDS = 3


def report_mining(inputs: Inputs, archive: Path | None) -> None:
    """Both versions start from the release's index, and from its general pair for each of the archive's languages."""
    if not archive:
        print("Mining is left out, since no --archive is given.")
        return
    work = inputs.work / "mining"
    shutil.rmtree(work, ignore_errors=True)
    release = latest_release(inputs).variables
    now = this_version(inputs).variables
    cost_of([*CLIR, "index", archive, "--index", work / "index"], release)
    for lang in set(Engine.open(work / "index").languages) - {"en"}:
        english, other, dictionary = training_files(inputs.data, lang)
        given = ["--bitext", english, other, "--dictionary", dictionary]
        cost_of([*CLIR, "train", "--langs", "en", lang, *given, "--models", work / "models"], release)

    def mine(variables: dict[str, str]) -> Cost:
        shutil.rmtree(work / "copy", ignore_errors=True)
        index, models = (shutil.copytree(work / name, work / "copy" / name) for name in ("index", "models"))
        return cost_of([*CLIR, "train", "--mine", "--index", index, "--models", models], variables)

    rounds = [(mine(now), mine(release)) for _ in range(_ROUNDS)]
    ours, theirs = (Cost(*map(median, zip(*costs, strict=True))) for costs in zip(*rounds, strict=True))
    row = ["clir train --mine", shown(ours), shown(theirs), ours.seconds / theirs.seconds]
    print_table("Mining", ["Work", "Now", f"Release {RELEASE}", "Ratio of times"], [row])
    shutil.rmtree(work)
