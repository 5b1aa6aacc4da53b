"""Describes a source of training data that can be had, before anything of it is read."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass

from clir.formats.bitext.sides import Pair


@dataclass(frozen=True)
class Offer:
    name: str
    origin: str  # a folder or a URL
    licence: str
    size: int  # in bytes
    is_dictionary: bool
    read: Callable[[], Iterable[Pair]]
