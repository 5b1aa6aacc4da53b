"""The sources that a row of the lattice can come from."""

from collections.abc import Sequence
from enum import IntEnum


class Source(IntEnum):
    """They run from the surest to the wildest guess. A row that took several steps is named for its least sure one."""

    QUERY = 0  # the word as it was typed, in the documents' own language
    PIN = 1
    GLOSSARY = 2
    TABLE = 3
    PHRASE = 4
    ARCHIVE = 5  # a table that was mined or induced from the documents
    PIVOT = 6
    OUTSIDE = 7  # a word of a translation of the whole query that was made elsewhere
    SPELLING = 8  # the same letters in another language
    RESPELLING = 9
    VARIANT = 10
    PART = 11
    PARAPHRASE = 12
    TRANSLITERATION = 13
    FEEDBACK = 14


def source_names(plugins: Sequence[str]) -> tuple[str, ...]:
    """Returns the name of each source by its number. A user's own sources are numbered after ours."""
    return *(source.name.lower() for source in Source), *plugins
