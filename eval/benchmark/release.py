"""This version beside release 0.1.0, with the default settings and XQuAD's paragraphs in ten languages."""

import os
import shutil
import subprocess
import sys
from dataclasses import dataclass
from importlib.resources import files
from pathlib import Path
from statistics import median

from benchmark.inputs import Inputs
from benchmark.measuring import size_of
from commands import CLIR, Cost, cost_of, fresh_installation
from markdown_tables import print_table
from tasks import document_files
from workbench import LANGS, training_files

_RELEASE = "32068c5"
_ROUNDS = 3


@dataclass(frozen=True)
class _Version:
    """Its models and its index are its own."""

    package: Path
    work: Path

    def install(self) -> dict[str, str]:
        shutil.rmtree(self.work / "code", ignore_errors=True)
        return fresh_installation(str(self.work / "code"), self.package)

    def build(self, data: Path) -> None:
        if (self.work / "index").exists():
            return
        variables, documents = self.install(), document_files(data, "xquad")
        for lang in LANGS:
            english, other, dictionary = training_files(data, lang)
            given = ["--bitext", english, other, *["--dictionary", dictionary] * dictionary.exists()]
            cost_of([*CLIR, "train", "--langs", "en", lang, *given, "--models", self.work / "models"], variables)
        for lang in LANGS:
            cost_of([*CLIR, "index", "--lang", lang, documents[lang], "--index", self.work / "index"], variables)

    def search(self, variables: dict[str, str]) -> Cost:
        folders = "--index", self.work / "index", "--models", self.work / "models"
        return cost_of([*CLIR, "search", "Who led the Panthers in sacks?", "--lang", "en", *folders], variables)

    def question(self, variables: dict[str, str], topics: Path) -> float:
        script = Path(__file__).with_name("questions.py")
        command = [sys.executable, script, self.work / "index", self.work / "models", topics]
        return float(subprocess.check_output(list(map(str, command)), env=os.environ | variables))


def released_package(commit: str, folder: Path) -> Path:
    """Writes the package as it was at a commit into a folder. It needs the project's git history."""
    folder.mkdir(parents=True, exist_ok=True)
    archive = subprocess.check_output(["git", "archive", commit, "clir"], cwd=Path(__file__).parents[2])
    subprocess.run(["tar", "-x"], input=archive, cwd=folder, check=True)
    return folder / "clir"


def report_release(inputs: Inputs) -> None:
    released = inputs.work / "released"
    package = released_package(_RELEASE, released)
    versions = _Version(Path(str(files("clir"))), inputs.work / "now"), _Version(package, released)
    topics, rounds = inputs.data / "collections" / "xquad" / "topics.en.tsv", []
    for version in versions:
        version.build(inputs.data)
    for version in versions * _ROUNDS:
        variables = version.install()
        first, later = version.search(variables), version.search(variables)
        question, size = version.question(variables, topics), size_of(version.work / "models")
        rounds.append([1000 * question, first.seconds, later.seconds, later.peak_bytes / 1e6, size / 1e6])
    units = {
        "A new question, with snippets": "{:.1f} ms",
        "The first `clir search`, which compiles": "{:.1f} s",
        "A later one": "{:.2f} s",
        "Its peak memory": "{:,.0f} MB",
        "The ten pairs' models": "{:,.0f} MB",
    }
    now, then = (map(median, zip(*rounds[at::2], strict=True)) for at in range(2))
    rows = [
        [name, unit.format(ours), unit.format(theirs), f"{ours / theirs:.2f}"]
        for (name, unit), ours, theirs in zip(units.items(), now, then, strict=True)
    ]
    print_table("Ten languages, with the defaults", ["Work", "Now", "Release 0.1.0", "Ratio"], rows)
