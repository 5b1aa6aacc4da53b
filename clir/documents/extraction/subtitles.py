"""Subtitles in SubRip, WebVTT and SubStation Alpha: what is said, without times and markup."""

import re
from html import unescape
from itertools import groupby

from clir.documents.extraction.kind import File, Kind
from clir.documents.extraction.pieces import Piece, Unreadable, unwrapped
from clir.documents.extraction.plain import plain_pieces, text_of

_START = re.compile(
    rb"(?:\xef\xbb\xbf)?\s*+(?:WEBVTT\s|\[Script Info\]|\d+\s+\d+:\d\d:\d\d,\d{3} --> \d+:\d\d:\d\d,\d{3})"
)
# The library would take the times of single words for those of a cue, and would put a reading inside its word.
_INSIDE_CUE = re.compile(r"<[\d:.]{9,13}>|<rt>[^<]*+")


def read_subtitles(file: File) -> list[Piece]:
    import pysubs2

    source = _INSIDE_CUE.sub("", text_of(file))
    if not source.strip():
        return [Piece("", "", {})]
    try:
        cues = pysubs2.SSAFile.from_string(source)
    except pysubs2.FormatAutodetectionError:
        raise Unreadable(
            "has no subtitles with their times. If it is text, give it a name that ends in .txt."
        ) from None
    if not cues and "-->" in source:
        raise Unreadable("has times that cannot be read. Write them as in 00:01:02,500.")
    lines: list[str] = []
    for cue in sorted(cues.get_text_events(), key=lambda cue: cue.start):
        said = cue.plaintext
        if cues.format == "vtt":
            # The library leaves a following note, and the next cue's name, after a blank line.
            said = said.partition("\n\n")[0]
        lines += filter(None, map(str.strip, unescape(said).split("\n")))
    # Captions that roll up repeat each line in the next cue.
    text = "\n".join(line for line, _ in groupby(lines))
    return plain_pieces(unwrapped(text), file.splits)


def has_cues(file: File) -> bool:
    return bool(_START.match(file.data))


KINDS = (Kind("subtitles", "a file of subtitles", read_subtitles, has_cues, (".srt", ".vtt", ".ass", ".ssa")),)
