"""Opens, decompresses and decodes a file: the layer under every reader."""

import bz2
import codecs
import gzip
import io
import lzma
import zlib
from collections.abc import Callable, Iterator
from contextlib import ExitStack
from itertools import chain
from pathlib import Path
from typing import Any, NamedTuple

from clir.errors import ClirError
from clir.formats.sources import Source, local_file

_SAMPLE_BYTES = 1 << 16
_DECOMPRESSORS: dict[tuple[bytes, ...], Callable[..., Any]] = {
    (b"\x1f\x8b",): gzip.open,
    tuple(b"BZh%d1AY" % level for level in range(1, 10)): bz2.open,
    (b"\xfd7zXZ\x00",): lzma.open,
}
_MARKED_ENCODINGS = {
    (codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE): "utf-32",
    (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE): "utf-16",
}


class Place(NamedTuple):
    """Where something that is not in a file came from."""

    place: str

    def error(self, message: str) -> ClirError:
        return ClirError(f"{self.place}: {message}")


class Line(NamedTuple):
    path: Source
    number: int
    text: str

    @property
    def place(self) -> str:
        return f"{self.path}, line {self.number}"

    def error(self, message: str) -> ClirError:
        return Place(self.place).error(message)


def read_lines(path: Source) -> Iterator[Line]:
    """Every line, without its ending. Only the file's own line ending ends a line, so bitext stays aligned."""
    file = local_file(path)
    number = 0
    try:
        with ExitStack() as stack:
            for number, text in enumerate(_open_text(file, stack), 1):
                # A byte-order mark also turns up in the middle, where files were joined.
                yield Line(path, number, text.rstrip("\r\n").removeprefix("\ufeff"))
    except UnicodeDecodeError as error:
        number += error.object.count(b"\n", 0, error.start) + 1
        raise ClirError(
            f"{path}, line {number}: byte 0x{error.object[error.start]:02x} is not valid {error.encoding.upper()}. "
            "Convert the file, as in `iconv -f WINDOWS-1252 -t UTF-8`."
        ) from None
    except (OSError, EOFError, zlib.error, lzma.LZMAError) as error:
        raise ClirError(f"{path} is unreadable after line {number} ({error}). Get a whole copy of it.") from None


def peek(lines: Iterator[Line]) -> tuple[str, Iterator[Line]]:
    """The first text, from which to tell the format, and the lines from there on."""
    for line in lines:
        if line.text.strip():
            return line.text.strip(), chain([line], lines)
    return "", lines


def _open_text(path: Path, stack: ExitStack) -> io.TextIOWrapper:
    stream = stack.enter_context(io.BufferedReader(io.FileIO(path), _SAMPLE_BYTES))
    for magic, decompress in _DECOMPRESSORS.items():
        if stream.peek().startswith(magic):
            stream = io.BufferedReader(stack.enter_context(decompress(stream)), _SAMPLE_BYTES)
            break
    sample = stream.peek()
    encoding = next((name for marks, name in _MARKED_ENCODINGS.items() if sample.startswith(marks)), "utf-8")
    if encoding == "utf-8" and sample[:256].count(0) > 3:
        raise ClirError(f"{path} is not text, or is UTF-16 with no byte-order mark. Unpack it, or save it as UTF-8.")
    decoded = sample.decode(encoding, "ignore")
    newline = "\r" if "\r" in decoded and "\n" not in decoded else "\n"
    return stack.enter_context(io.TextIOWrapper(stream, encoding, newline=newline))
