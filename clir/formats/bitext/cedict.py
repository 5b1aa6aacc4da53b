"""The Chinese dictionary CC-CEDICT, and others in its format."""

import re
from collections.abc import Iterator

from clir.errors import ClirError
from clir.formats.bitext.glosses import glosses_in
from clir.formats.bitext.sides import Pair, is_reversed
from clir.formats.reading.files import TextFile
from clir.formats.reading.places import Line

_ENTRY = re.compile(r"(\S+) (\S+) \[\[?[^\]]*+\]\]?(?: \{[^}]*+\})? /(.*)/\s*")
# These senses point to other entries, or tell how the word is read.
_NOT_A_MEANING = re.compile(r"CL:|.*(?:\[[a-zA-Z:]+[1-5]|\bpr\. )")
_LEAD_IN = re.compile(r"^(?:to|surname|lit\.|fig\.) ")


def looks_like_cedict(start: str) -> bool:
    first = next((line for line in start.split("\n") if line.strip() and not line.startswith("#")), "")
    return "\t" not in first and bool(_ENTRY.fullmatch(first))


def read_cedict(file: TextFile) -> Iterator[Pair]:
    """The simplified form, with each gloss."""
    if not file.start:
        raise ClirError(f"{file.name} is empty. Give CC-CEDICT's cedict_ts.u8.")
    reverse = is_reversed(file, "zh", None)
    for word, senses in file.faults.sound((line for line in file.lines() if line.text[0] != "#"), _entry):
        for sense in senses:
            for gloss in [] if _NOT_A_MEANING.match(sense) else glosses_in(sense, ";"):
                yield (_LEAD_IN.sub("", gloss), word) if reverse else (word, _LEAD_IN.sub("", gloss))


def _entry(line: Line) -> tuple[str, list[str]]:
    entry = _ENTRY.fullmatch(line.text)
    if not entry:
        raise line.error("this is no entry of CC-CEDICT. Write it as in `貓 猫 [mao1] /cat/`.")
    return entry[2], entry[3].split("/")
