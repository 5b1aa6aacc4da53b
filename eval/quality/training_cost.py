"""Measures the time and the peak memory of the whole `clir train` command on the largest pair."""

from pathlib import Path
from tempfile import TemporaryDirectory

from eval.commands import CLIR, cost_of, fresh_installation
from eval.markdown_tables import print_table
from eval.workbench import Workbench, training_files


def report_training_cost(bench: Workbench) -> None:
    english, german, dictionary = map(str, training_files(bench.data, "de"))
    rows = []
    with TemporaryDirectory() as scratch:
        command = [*CLIR, "train", "--langs", "en", "de", "--bitext", english, german]
        command += ["--dictionary", dictionary, "--models", str(Path(scratch) / "models")]
        variables = fresh_installation(scratch)
        for kernels in "compiled on the way", "cached":
            cost = cost_of(command, variables)
            rows.append([kernels, f"{cost.seconds:.1f} s", f"{cost.peak_bytes / 2**30:.2f} GiB"])
    print_table("Training en-de", ["Kernels", "Time", "Peak memory"], rows)
