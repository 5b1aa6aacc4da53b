"""What a document of an archive is called. Its names are searched like a title, and are no part of its text.

The first page of `hr/2020/boilerManual_v2.pdf`, with the title "Heating", has these:

    boiler Manual v2
    boilerManual_v2.pdf
    Heating
    2020
    hr
"""

import re
import unicodedata
from collections.abc import Iterable, Iterator, Mapping
from functools import lru_cache
from itertools import pairwise
from typing import Any

from clir.formats.reading.binary import without_compression
from clir.formats.reading.hidden import MAILDIR_PARTS

# Most telling first.
_NAMING_FIELDS = "title", "sheet", "caption", "tags", "description", "author", "people"
_MOST_CHARACTERS = 4000
_EXTENSION = re.compile(r"(?<=.)\.(?=[0-9]?[A-Za-z])\w{1,8}$")
# A dot between digits belongs to a number, a date or a version.
_SEPARATORS = re.compile(r"(?:[\s_+-]|%20|(?<![0-9])\.|\.(?![0-9]))+")
_NOISE = re.compile(
    r"""
    [0-9]{9,}\.[^.\s]+\.\S+ | \S+[:;!]2,[A-Za-z]*  # Maildir
    | [0-9]+(\.partial)?\.emlx | index\.x?html?
    | \{?(?=[0-9-]*[a-f])([0-9a-f]{16,}|[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12})\}?(\.\w+)?  # a hash or a UUID
    """,
    re.IGNORECASE | re.VERBOSE,
)


def names_of(path: str, text: str, fields: Mapping[str, Any], row_id: str = "") -> str:
    """Returns the names of a document, one to a line. `path` is that of its file, from the top of the archive."""
    file_names, folder_names = _names_in_path(path)
    names = []
    # An attachment is known by its own name before that of its mailbox.
    for inner_path in _texts(fields, ["member", "attachment"]):
        names += _names_of_file(inner_path.rpartition("/")[2])
    names += file_names
    for name in _texts(fields, _NAMING_FIELDS):
        if not text.startswith(name):
            names.append(name)
    for attachment in _texts(fields, ["attachments"]):
        names += _names_of_file(attachment)
    names += [row_id, *folder_names]
    return "\n".join(dict.fromkeys(filter(None, names)))[:_MOST_CHARACTERS]


def _texts(fields: Mapping[str, Any], keys: Iterable[str]) -> Iterator[str]:
    for key in keys:
        value = fields.get(key)
        if isinstance(value, str):
            yield " ".join(value.split())
        elif isinstance(value, list):
            yield from (" ".join(item.split()) for item in value if isinstance(item, str))


@lru_cache(100)
def _names_in_path(path: str) -> tuple[list[str], list[str]]:
    """Returns the names of the file, and those of its folders from the innermost."""
    *folders, file_name = path.split("/")
    if folders and folders[-1] in MAILDIR_PARTS and _NOISE.fullmatch(file_name):
        folders.pop()
    folder_names = [_words_of(folder) for folder in reversed(folders) if not _NOISE.fullmatch(folder)]
    return _names_of_file(file_name), folder_names


def _names_of_file(name: str) -> list[str]:
    """Returns the words of a name, unless it is written as words already, and then the name as it was typed."""
    # A Mac stores accents apart from their letters.
    name = " ".join(unicodedata.normalize("NFC", name).split())
    if _NOISE.fullmatch(name):
        return []
    stem = _EXTENSION.sub("", without_compression(name))
    words = _words_of(stem)
    return [name] if words == stem else [words, name]


def _words_of(name: str) -> str:
    return " ".join(_without_camel_case(word) for word in _SEPARATORS.split(name) if word)


def _without_camel_case(word: str) -> str:
    """Puts a space before each capital that begins a word, as in `annualReport` and `PDFManual`, but not `PDFs`."""
    if word[1:].islower() or word.isupper():
        return word
    starts = [0]
    for at in range(1, len(word)):
        begins_word = word[at + 1 : at + 3].islower() and word[at + 2 : at + 3].islower()
        if word[at].isupper() and (word[at - 1].islower() or begins_word):
            starts.append(at)
    return " ".join(word[start:end] for start, end in pairwise([*starts, len(word)]))
