"""Reads the text files that a source holds, as chunks, as lines or whole."""

import re
from collections.abc import Collection, Iterator
from functools import cached_property
from itertools import chain

from clir.errors import ClirError, over_limit
from clir.formats.reading.decoding import DAMAGE, NotText, TextDecoder
from clir.formats.reading.faults import Faults
from clir.formats.reading.options import PLAINLY, ReadOptions
from clir.formats.reading.places import Line, Place
from clir.formats.reading.sources import Source
from clir.formats.reading.streams import BLOCK, BrokenOff
from clir.formats.reading.unpacking import Member, members

_LONE_RETURN = re.compile(r"\r[^\r\n]")


class TextFile:
    """Gives the decoded text of one file. Apart from its `start`, it can be read only once."""

    def __init__(self, member: Member, how: ReadOptions, faults: Faults) -> None:
        self.name = member.name
        self.inside = member.inside
        self.first_line = member.first_line
        self.how = how
        self.faults = faults
        self._rest = _Chunker(member, how, faults).chunks()
        self._seen: list[str] = []

    @cached_property
    def start(self) -> str:
        """Returns the first text after any white space, from which to tell the format. It is empty if the file is."""
        size = 0
        blank = 0
        for chunk in self._rest:
            self._seen.append(chunk)
            size += len(chunk) if size else len(chunk.lstrip())
            if not size:
                blank += len(chunk)
                self.check_size(blank, 1, "the white space at the start", "line")
            if size >= BLOCK // 2:
                break
        return "".join(self._seen).lstrip()[:BLOCK]

    def format_among(self, formats: Collection[str], kind: str) -> str | None:
        """Returns the format that the user has named, if any, and refuses one that is not among `formats`."""
        named = self.how.input.format
        if named and named not in formats:
            raise ClirError(f"{kind} cannot have the format {named}. Give --format one of {', '.join(formats)}.")
        return named

    def chunks(self) -> Iterator[str]:
        return chain(self._seen, self._rest)

    def batches(self) -> Iterator[list[str]]:
        """Yields every line without its ending, a list at a time. Only the file's own line ending ends a line."""
        unfinished: list[str] = []
        size = 0
        number = self.first_line
        for chunk in self.chunks():
            lines = chunk.split("\n")
            last = lines.pop()
            if lines:
                lines[0] = "".join([*unfinished, lines[0]])
                if size + len(chunk) > self.how.limits.line:
                    for line_number, line in enumerate(lines, number):
                        self.check_size(len(line), line_number, "the line", "line")
                unfinished = []
                size = 0
                number += len(lines)
                if "\r" in chunk or "\r" in lines[0]:
                    lines = [line.rstrip("\r") for line in lines]
                yield lines
            unfinished.append(last)
            size += len(last)
            self.check_size(size, number, "the line", "line")
        if size:
            yield ["".join(unfinished).rstrip("\r")]

    def lines(self, keep_blank: bool = False) -> Iterator[Line]:
        for number, text in enumerate(chain.from_iterable(self.batches()), self.first_line):
            if keep_blank or not is_blank(text):
                yield Line(self.name, number, text)

    def whole(self, limit: str = "line") -> str:
        """Returns all the text, for formats that cannot be read a record at a time. `limit` names its size's limit."""
        chunks = []
        size = 0
        for chunk in self.chunks():
            chunks.append(chunk)
            size += len(chunk)
            self.check_size(size, 0, "the file", limit)
        return "".join(chunks).replace("\r\n", "\n")

    def check_size(self, size: int, line: int, what: str, limit: str) -> None:
        most = getattr(self.how.limits, limit)
        if size > most:
            raise over_limit(f"{Place(self.name, line)}: {what} has", limit, most, "characters")


class _Chunker:
    """Cuts a file's text into chunks that end at the end of a line, unless the line is long."""

    def __init__(self, member: Member, how: ReadOptions, faults: Faults) -> None:
        self._member = member
        self._faults = faults
        self._decoder = TextDecoder(member.name, how)
        self._line = member.first_line  # on which the next chunk begins
        self._failure: BrokenOff | None = None

    def chunks(self) -> Iterator[str]:
        """Yields the chunks. A line that cannot be decoded is left blank, so that later lines keep their numbers."""
        try:
            for chunk in self._cut(self._texts()):
                yield self._without_damage(chunk) if DAMAGE in chunk else chunk
                self._line += chunk.count("\n")
        except NotText as error:
            self._faults.reject_file(error, self._member.inside)
        if self._failure:
            self._reject(self._line, f"the file is unreadable from here ({self._failure}). Get a whole copy.")

    def _blocks(self) -> Iterator[bytes]:
        try:
            yield from self._member.stream.blocks()
        except BrokenOff as error:
            self._failure = error

    def _texts(self) -> Iterator[str]:
        """Yields the text of each block, with lines that end in a line feed whatever they ended in."""
        texts = filter(None, self._decoder.texts(self._blocks()))
        first = next(texts, "")
        # A stray carriage return is no line ending, so that bitext stays aligned.
        ends_in_returns = len(_LONE_RETURN.findall(first)) > first.count("\n")
        for text in chain([first], texts):
            yield text.replace("\r\n", "\n").replace("\r", "\n") if ends_in_returns else text

    def _cut(self, texts: Iterator[str]) -> Iterator[str]:
        unfinished = ""
        for text in texts:
            end = text.rfind("\n") + 1
            if not end and len(unfinished) < BLOCK:
                unfinished += text
                continue
            end = end or len(text)
            yield unfinished + text[:end]
            unfinished = text[end:]
        if unfinished and not self._failure:
            yield unfinished

    def _without_damage(self, chunk: str) -> str:
        lines = chunk.split("\n")
        for offset, line in enumerate(lines):
            if DAMAGE in line:
                advice = "Save the whole file in one encoding, or name its encoding, as in --encoding windows-1252."
                self._reject(self._line + offset, f"{self._decoder.fault_in(line)}. {advice}")
                lines[offset] = ""
        return "\n".join(lines)

    def _reject(self, line: int, fault: str) -> None:
        self._faults.reject(Place(self._member.name, line).error(fault))


def is_blank(line: str) -> bool:
    # DOS ended files with Ctrl-Z.
    return line.strip() in ("", "\x1a")


def first_lines(start: str, count: int = 40) -> list[str]:
    """Returns those of the first `count` lines that are not blank, from which to tell a format."""
    return [line for line in start.split("\n", count)[:count] if line.strip()]


def read_files(source: Source, how: ReadOptions = PLAINLY) -> Iterator[TextFile]:
    """Yields a file, or each file in a folder or an archive. Read each before asking for the next."""
    faults = Faults(how.input.skip_bad)
    has_files = False
    for member in members(source, how.limits, faults):
        has_files = True
        yield TextFile(member, how, faults)
    if not (has_files or faults.count):
        raise ClirError(f"{source} holds no files to read. Check the path.")
    faults.report(source)


def read_lines(source: Source, how: ReadOptions = PLAINLY) -> Iterator[Line]:
    """Returns every line of every file, blank or not."""
    return (line for file in read_files(source, how) for line in file.lines(keep_blank=True))


def read_bytes(source: Source, how: ReadOptions) -> bytes:
    """Returns a file's content unpacked but not decoded, for a file that is referred to by offsets."""
    try:
        streams = (member.stream for member in members(source, how.limits, Faults(skip=False)))
        return b"".join(block for stream in streams for block in stream.blocks())
    except BrokenOff as error:
        raise ClirError(f"{source} is unreadable ({error}). Get a whole copy.") from None
