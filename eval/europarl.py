"""Reads Europarl, whose first lines are for training and whose others are for testing."""

import lzma
from itertools import islice
from pathlib import Path
from tempfile import TemporaryDirectory

from clir.formats.reading.options import PLAINLY
from clir.formats.sentences import read_sentences
from clir.lm.text import Sentences

TRAINING_LINES = 490_000


def europarl_file(data: Path, lang: str) -> Path:
    return data / "europarl" / f"europarl.{lang}.xz"


def europarl_lines(data: Path, lang: str) -> list[str]:
    text = lzma.decompress(europarl_file(data, lang).read_bytes()).decode()
    return text.split("\n")[:-1]


def english_sentences(data: Path, start: int, stop: int | None) -> Sentences:
    """Returns the English lines from `start` to before `stop`, as a language model reads them."""
    with TemporaryDirectory() as scratch, lzma.open(europarl_file(data, "en")) as lines:
        path = Path(scratch, "text")
        path.write_bytes(b"".join(islice(lines, start, stop)))
        return Sentences(*read_sentences([path], None, PLAINLY))
