"""Turns a file's bytes into text whose lines end in a line feed."""

import codecs
import logging
import re
from collections.abc import Iterator
from itertools import chain, islice

import numpy as np

from clir.errors import ClirError, over_limit
from clir.formats.reading.encodings import could_be_chance, declared_in, decode_as, detect
from clir.formats.reading.faults import Faults
from clir.formats.reading.options import ReadOptions
from clir.formats.reading.places import Place
from clir.formats.reading.unpacking import BLOCK, BrokenOff, Member
from clir.runtime.logs import logger_of

log = logger_of(__name__)

_MARKS = {(codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE): "utf-32", (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE): "utf-16"}
# No encoding that keeps ASCII has a byte below "0" inside another character.
_HIGH_BYTES = bytes(range(0x30, 0x100))
_ASCII_BYTES = bytes(range(0x80))
_CHUNKS_OF_EVIDENCE = 16
_LONE_RETURN = re.compile(rb"\r[^\r\n]")
_FOREIGN_STRETCH = re.compile(r".{0,15}[^\x00-\x7f].{0,25}")


def decode(data: bytes, name: str, how: ReadOptions, label: str | None = None) -> str:
    """Returns the text of a whole file or of a part of a message, with its line endings as they are.

    `label` is the charset that a message gives for it. Bytes that are not text raise a `ClirError`.
    """
    import chardet
    import webencodings

    labelled = webencodings.lookup(label or "")
    named = how.input.encoding
    if labelled and labelled.name not in ("utf-8", "replacement"):
        named = "gb18030" if labelled.name == "gbk" else labelled.codec_info.name
    encoding = chardet.detect(data, max_bytes=len(data) + 1, prefer_superset=True, compat_names=False)["encoding"]
    if encoding is None:
        raise ClirError(f"{name} is not text. Convert it, or give its --encoding.")
    if named and not encoding.startswith("utf"):
        encoding = named
    return data.decode(encoding, "replace").replace("\ufeff", "")


class Decoder:
    """Text that is valid UTF-8 is read as that. Other text has the encoding given, declared or detected."""

    def __init__(self, member: Member, how: ReadOptions, faults: Faults) -> None:
        self._member = member
        self._how = how
        self._faults = faults
        self._line = member.first_line  # on which the next chunk begins
        self._legacy = how.input.encoding if how.input.encoding not in ("utf-8", "utf-8-sig") else None
        self._settled = how.input.encoding is not None
        self._utf8_lines = 0

    def chunks(self) -> Iterator[str]:
        """A chunk ends at the end of a line, unless the line is long."""
        pieces = self._pieces()
        ahead: list[bytes] = []
        while chunk := ahead.pop(0) if ahead else next(pieces, b""):
            lines = line_feeds(chunk)
            try:
                text = chunk.decode()
                self._utf8_lines += 0 if len(text) == len(chunk) else lines
            except UnicodeDecodeError:
                if not self._settled:
                    ahead = list(islice(pieces, _CHUNKS_OF_EVIDENCE))
                    self._settle(b"".join([chunk, *ahead]).split(b"\n"))
                text = self._decode_mixed(chunk)
            self._line += lines
            # A byte-order mark also turns up in the middle, where files were joined.
            yield text.replace("\ufeff", "")

    def _pieces(self) -> Iterator[bytes]:
        """Each waits for the next, so that a small file is judged in one piece."""
        name, limit = self._member.name, self._how.limits.line
        held: list[bytes] = []
        ready, size, line = b"", 0, self._member.first_line
        try:
            for block in self._blocks():
                if cut := block.rfind(b"\n") + 1 or len(block.rstrip(_HIGH_BYTES)) * (size > 0):
                    yield from filter(None, [ready])
                    ready, held, size = b"".join([*held, block[:cut]]), [], 0
                    line += line_feeds(ready)
                held.append(block[cut:])
                size += len(block) - cut
                if size > max(limit, 2 * BLOCK):
                    raise over_limit(f"{Place(name, line)}: the line has", "line", limit, "characters")
        except BrokenOff as error:
            fault = f"the file is unreadable from here ({error}). Get a whole copy."
            self._faults.reject(Place(name, line).error(fault))
            held = []
        yield b"".join([ready, *held])

    def _blocks(self) -> Iterator[bytes]:
        """In an encoding that keeps ASCII, and with line feeds."""
        stream = self._member.stream
        blocks = stream.blocks()
        if wide := self._wide_encoding(stream.head):
            blocks = _as_utf8(blocks, wide)
        first = next(blocks, b"")
        if first[:256].count(0) > 3:
            error = ClirError(f"{self._member.name} is not text. Convert it, or give its --encoding.")
            self._faults.reject_file(error, self._member.inside)
            return
        self._settled |= first.startswith(codecs.BOM_UTF8)
        if not self._settled and (declared := declared_in(first)):
            self._legacy, self._settled = declared, True
        # A stray carriage return is no line ending, so that bitext stays aligned.
        returns_only = len(_LONE_RETURN.findall(first)) > first.count(b"\n")
        for block in chain([first], blocks):
            yield block.replace(b"\r\n", b"\n").replace(b"\r", b"\n") if returns_only else block

    def _wide_encoding(self, head: bytes) -> str | None:
        """One that cannot be decoded a line at a time, as UTF-16 cannot."""
        if marked := next((name for marks, name in _MARKS.items() if head.startswith(marks)), None):
            return marked
        given = self._how.input.encoding or declared_in(head) or ""
        if given.startswith(("iso2022", "hz", "utf-7")) or (given and b"a\n".decode(given, "replace") != "a\n"):
            return {"utf-16": "utf-16-le", "utf-32": "utf-32-le"}.get(given, given)
        if b"\x1b$B" in head:
            return "iso2022_jp_2"
        even, odd = head[::2].count(0), head[1::2].count(0)
        if max(even, odd) > 2 + 10 * min(even, odd):
            guessed = "utf-16-be" if even > odd else "utf-16-le"
            log.info("%s has no byte-order mark, and is read as %s", self._member.name, guessed.upper())
            return guessed
        return None

    def _settle(self, lines: list[bytes]) -> None:
        """A file that is mostly UTF-8 is damaged where it is not, and gets no other encoding."""
        self._settled = True
        foreign = [line for line in lines if not line.isascii()]
        others = [line for line in foreign if not _is_utf8(line)]
        sample = b"\n".join([*others, b""])
        sample = sample[:BLOCK].rstrip(_HIGH_BYTES) or sample
        as_utf8 = sample.decode(errors="ignore")
        valid_bytes = len(as_utf8.encode().translate(None, _ASCII_BYTES))
        if (
            self._utf8_lines + len(foreign) - len(others) >= len(others)
            or valid_bytes >= 0.6 * len(sample.translate(None, _ASCII_BYTES))
            or not (guess := detect(sample, self._how.langs))
        ):
            return
        self._legacy = guess.encoding
        stretch = _FOREIGN_STRETCH.search(sample.decode(guess.encoding))
        log.log(
            logging.INFO if guess.sure else logging.WARNING,
            "%s is not UTF-8, and is read as %s: %r. If that looks wrong, give --encoding.",
            self._member.name,
            guess.encoding.upper().replace("CP125", "Windows-125"),
            stretch and stretch[0].strip(),
        )

    def _decode_mixed(self, chunk: bytes) -> str:
        """A line that cannot be decoded is left blank, so that later lines keep their numbers."""
        texts = []
        for number, line in enumerate(chunk.split(b"\n"), self._line):
            try:
                texts.append(self._decode_line(line))
            except UnicodeError as error:
                byte = f"0x{line[error.start]:02x} " if isinstance(error, UnicodeDecodeError) else ""
                fault = f"byte {byte}is not valid {(self._legacy or 'utf-8').upper()}"
                place = Place(self._member.name, number)
                self._faults.reject(place.error(f"{fault}. Name the encoding, as in --encoding windows-1252."))
                texts.append("")
        return "\n".join(texts)

    def _decode_line(self, line: bytes) -> str:
        if not self._legacy or line.isascii():
            return line.decode()
        if _is_utf8(line) and not could_be_chance(line.decode(), self._legacy):
            return line.decode()
        return decode_as(line, self._legacy)


def line_feeds(chunk: bytes) -> int:
    """Ten times as fast as `count`."""
    return int(np.count_nonzero(np.frombuffer(chunk, np.uint8) == ord("\n")))


def _is_utf8(line: bytes) -> bool:
    try:
        line.decode()
    except UnicodeDecodeError:
        return False
    return True


def _as_utf8(blocks: Iterator[bytes], encoding: str) -> Iterator[bytes]:
    decoder = codecs.getincrementaldecoder(encoding)()
    for block in chain(blocks, [b""]):
        state = decoder.getstate()
        try:
            yield decoder.decode(block, final=not block).encode(errors="replace")
        except UnicodeError as error:
            decoder.setstate(state)
            decoder.errors = "replace"
            yield decoder.decode(block).partition("\ufffd")[0].encode(errors="replace")
            raise BrokenOff(f"it is not valid {encoding.upper()}") from error
