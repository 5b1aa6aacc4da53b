"""Makes the benchmark's inputs from Europarl, each when it is first needed."""

import json
from collections.abc import Callable, Iterable
from functools import cache
from pathlib import Path

from clir import build_index, read_topics, train
from clir.formats.output import write_text
from eval.europarl import europarl_lines
from eval.speed.growing import LINES_IN_A_DOCUMENT, growing_documents, growing_text

SPEED_COLLECTION = 100_000
MILLION = 1_000_000
TABLE_CUT = 0.01


class Inputs:
    """Texts, documents, indexes and models, which are kept in the folder `work` and reused if they are there."""

    def __init__(self, data: Path, work: Path) -> None:
        self.data = data
        self.work = work
        self.lines = cache(self._read_lines)

    def text(self, lang: str, lines: int) -> Path:
        return self._made(f"text-{lines}.{lang}", lambda: (f"{line}\n" for line in self.lines(lang)[:lines]))

    def growing_text(self, lang: str, lines: int) -> Path:
        return self._made(f"growing-{lines}.{lang}", lambda: growing_text(self.lines(lang), self.lines("en"), lines))

    def documents(self, lang: str, count: int = SPEED_COLLECTION) -> Path:
        """Returns a file of JSON Lines.

        Up to the size of the speed collection, each document is a run of lines. More have a growing vocabulary.
        """

        def records() -> Iterable[str]:
            lines = self.lines(lang)
            if count > SPEED_COLLECTION:
                yield from growing_documents(lines, count)
                return
            for number in range(count):
                start = number * LINES_IN_A_DOCUMENT
                text = " ".join(lines[start : start + LINES_IN_A_DOCUMENT])
                yield json.dumps({"id": f"d{number}", "text": text}, ensure_ascii=False) + "\n"

        return self._made(f"documents-{count}.{lang}.jsonl", records)

    def queries(self, length: str) -> dict[str, str]:
        return read_topics(self.data / "europarl" / f"queries.{length}.tsv")

    def index(self, lang: str, count: int = SPEED_COLLECTION) -> Path:
        folder = self.work / f"index-{count}-{lang}"
        if not folder.exists():
            build_index(self.documents(lang, count), lang=lang, index=folder)
        return folder

    def models(self) -> Path:
        """Returns the folder of the models of English and French, which are trained on the first 100,000 pairs."""
        folder = self.work / "models"
        if not folder.exists():
            bitext = (self.text("en", 100_000), self.text("fr", 100_000))
            settings = {"lexicon.min_probability": TABLE_CUT}
            train(("en", "fr"), bitext=bitext, models=folder, settings=settings)
        return folder

    def _read_lines(self, lang: str) -> list[str]:
        return europarl_lines(self.data, lang)

    def _made(self, name: str, parts: Callable[[], Iterable[str]]) -> Path:
        path = self.work / name
        if not path.exists():
            write_text(path, parts())
        return path
