"""Makes the benchmark's inputs from Europarl, each when it is first needed."""

import json
import lzma
from collections.abc import Callable, Iterable
from functools import cache
from pathlib import Path

from benchmark.growing import LINES_IN_A_DOCUMENT, growing_documents, growing_text
from clir import build_index, read_topics, train
from clir.formats.output import write_text

SPEED_COLLECTION = 100_000
MILLION = 1_000_000
TABLE_CUT = 0.01


class Inputs:
    def __init__(self, data: Path, work: Path) -> None:
        self._europarl = data / "europarl"
        self.data = data
        self.work = work
        self.lines = cache(self._read_lines)

    def text(self, lang: str, lines: int) -> Path:
        return self._made(f"text-{lines}.{lang}", lambda: (f"{line}\n" for line in self.lines(lang)[:lines]))

    def growing_text(self, lang: str, lines: int) -> Path:
        return self._made(f"growing-{lines}.{lang}", lambda: growing_text(self.lines(lang), self.lines("en"), lines))

    def documents(self, lang: str, count: int = SPEED_COLLECTION) -> Path:
        """Up to the size of the speed collection, each is a run of lines. More have a growing vocabulary."""

        def records() -> Iterable[str]:
            lines = self.lines(lang)
            size = LINES_IN_A_DOCUMENT
            if count > SPEED_COLLECTION:
                return growing_documents(lines, count)
            texts = (" ".join(lines[number * size : (number + 1) * size]) for number in range(count))
            return (
                json.dumps({"id": f"d{n}", "text": text}, ensure_ascii=False) + "\n" for n, text in enumerate(texts)
            )

        return self._made(f"documents-{count}.{lang}.jsonl", records)

    def queries(self, length: str) -> dict[str, str]:
        return read_topics(self._europarl / f"queries.{length}.tsv")

    def index(self, lang: str, count: int = SPEED_COLLECTION) -> Path:
        folder = self.work / f"index-{count}-{lang}"
        if not folder.exists():
            build_index(self.documents(lang, count), lang=lang, index=folder)
        return folder

    def models(self) -> Path:
        """English and French, from the first 100,000 pairs."""
        folder = self.work / "models"
        if not folder.exists():
            bitext = (self.text("en", 100_000), self.text("fr", 100_000))
            settings = {"lexicon.min_probability": TABLE_CUT}
            train(("en", "fr"), bitext=bitext, models=folder, settings=settings)
        return folder

    def _read_lines(self, lang: str) -> list[str]:
        return lzma.decompress((self._europarl / f"europarl.{lang}.xz").read_bytes()).decode().split("\n")[:-1]

    def _made(self, name: str, parts: Callable[[], Iterable[str]]) -> Path:
        path = self.work / name
        if not path.exists():
            write_text(path, parts())
        return path
