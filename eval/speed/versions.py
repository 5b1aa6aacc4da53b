"""Installs this version and the latest release side by side, each with models and indexes that it made itself."""

import shutil
import subprocess
from functools import cached_property
from importlib.resources import files
from pathlib import Path

from eval import CHECKOUT
from eval.commands import CLIR, cost_of, fresh_installation
from eval.speed.inputs import TABLE_CUT, Inputs
from eval.tasks import document_files
from eval.workbench import LANGS, training_files

RELEASE = "0.2.0"
_RELEASE_COMMIT = "ffdc8c2"


class Version:
    def __init__(self, package: Path, work: Path, inputs: Inputs) -> None:
        self._package = package
        self._work = work
        self._inputs = inputs

    def install(self) -> dict[str, str]:
        """Returns the variables that have a command use a new copy of it, with no kernels compiled yet."""
        shutil.rmtree(self._work / "code", ignore_errors=True)
        return fresh_installation(str(self._work / "code"), self._package)

    @cached_property
    def variables(self) -> dict[str, str]:
        return self.install()

    def ten_languages(self) -> tuple[Path, Path]:
        """Returns an index of XQuAD's paragraphs in ten languages, and the models that pair English with those."""
        data = self._inputs.data
        index = self._work / "index"
        models = self._work / "models"
        if not models.exists():
            for lang in LANGS:
                english, other, dictionary = training_files(data, lang)
                entries = ["--dictionary", dictionary] if dictionary.exists() else []
                self._run("train", "--langs", "en", lang, "--bitext", english, other, *entries, "--models", models)
        if not index.exists():
            documents = document_files(data, "xquad")
            for lang in LANGS:
                self._run("index", "--lang", lang, documents[lang], "--index", index)
        return index, models

    def europarl(self, lang: str) -> tuple[Path, Path]:
        """Returns an index of the 100,000 documents in one language, and the models of English and French."""
        index = self._work / f"europarl-{lang}"
        models = self._work / "europarl-models"
        if not index.exists():
            self._run("index", "--lang", lang, self._inputs.documents(lang), "--index", index)
        if not models.exists():
            bitext = self._inputs.text("en", 100_000), self._inputs.text("fr", 100_000)
            cut = f"lexicon.min_probability={TABLE_CUT}"
            self._run("train", "--langs", "en", "fr", "--bitext", *bitext, "--set", cut, "--models", models)
        return index, models

    def _run(self, *arguments: object) -> None:
        cost_of([*CLIR, *arguments], self.variables)


def this_version(inputs: Inputs) -> Version:
    return Version(Path(str(files("clir"))), inputs.work / "now", inputs)


def latest_release(inputs: Inputs) -> Version:
    """Returns the latest release, whose code is taken from the project's git history."""
    folder = inputs.work / "released"
    folder.mkdir(parents=True, exist_ok=True)
    archive = subprocess.check_output(["git", "archive", _RELEASE_COMMIT, "clir"], cwd=CHECKOUT)
    subprocess.run(["tar", "-x"], input=archive, cwd=folder, check=True)
    return Version(folder / "clir", folder, inputs)
