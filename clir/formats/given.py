"""Reads what a program hands to the Python API: files, or the same content as lists, mappings and iterators."""

import math
from collections.abc import Iterable, Iterator, Mapping
from itertools import chain
from numbers import Integral, Real
from os import PathLike
from typing import Any, TypeGuard, TypeVar

from clir.errors import ClirError
from clir.formats.bitext import read_pairs
from clir.formats.bitext.sides import Pair
from clir.formats.qrels import Qrels, read_qrels
from clir.formats.reading.options import ReadOptions
from clir.formats.reading.places import Place
from clir.formats.reading.sources import Source, check_readable
from clir.formats.runs import RunScores, read_run
from clir.formats.topics import checked_topic_id, read_topics
from clir.formats.topics.ids import read_topic_ids

Id = str | int
Other = TypeVar("Other")
GivenPairs = Source | Mapping[str, str] | Iterable[Source | tuple[str, str]]
GivenTopics = Source | Mapping[Any, str] | Iterable[tuple[Id, str]]
GivenIds = Source | Iterable[Id]
GivenValues = Source | Mapping[Any, Mapping[Any, float]]


def is_source(supplied: object) -> TypeGuard[Source]:
    return isinstance(supplied, str | PathLike)


def pairs_from(supplied: GivenPairs, name: str, how: ReadOptions) -> Iterator[Pair]:
    """Returns the pairs of a file, of a mapping, or of a sequence of files and pairs. Errors call the whole `name`."""

    def pairs_of(place: Place, item: object) -> Iterable[Pair]:
        if is_source(item):
            return read_pairs(item, how)
        first, second = as_pair(item, place, "a text and its translation")
        return [(checked_text(first, place), checked_text(second, place))]

    return chain.from_iterable(pairs_of(place, item) for place, item in numbered_items(supplied, name))


def topics_from(supplied: object, how: ReadOptions, other_form: type[Other]) -> Mapping[str, str | Other]:
    """Returns the text of each topic by its id. A topic that is of the type `other_form` is kept as it is."""
    if is_source(supplied):
        return read_topics(supplied, how=how)
    topics: dict[str, str | Other] = {}
    for place, item in numbered_items(supplied, "topics"):
        topic_id, text = as_pair(item, place, "an id and a text")
        topic = checked_topic_id(checked_id(topic_id, "topic", place), place)
        if topic in topics:
            raise place.error(f"topic {topic} comes twice. Give each topic its own id.")
        topics[topic] = text if isinstance(text, other_form) else checked_text(text, place)
    return topics


def ids_from(supplied: GivenIds | None, how: ReadOptions) -> list[str] | None:
    if supplied is None:
        return None
    if is_source(supplied):
        return read_topic_ids(supplied, how)
    if not isinstance(supplied, Iterable):
        raise ClirError(f"the topics cannot be {supplied!r:.60}. Give a file, or a list of ids.")
    return [checked_id(topic, "topic", Place("topics", number, "item")) for number, topic in enumerate(supplied, 1)]


def qrels_from(supplied: GivenValues, how: ReadOptions) -> Qrels:
    if is_source(supplied):
        return read_qrels(supplied, how)
    grades = values_by_topic(supplied, "qrels")
    fractions = [grade for docs in grades.values() for grade in docs.values() if grade % 1]
    if fractions:
        raise ClirError(
            f"qrels: the grade {fractions[0]} is not a whole number. Give the judgments first, then the run."
        )
    return {topic: {doc: int(grade) for doc, grade in docs.items()} for topic, docs in grades.items()}


def run_from(supplied: GivenValues, how: ReadOptions) -> RunScores:
    return read_run(supplied, how) if is_source(supplied) else values_by_topic(supplied, "run")


def values_by_topic(supplied: object, name: str) -> RunScores:
    if not (isinstance(supplied, Mapping) and all(isinstance(docs, Mapping) for docs in supplied.values())):
        raise ClirError(f"{name} is neither a file nor a mapping. Give it as in {{topic: {{document: number}}}}.")
    return {str(topic): scores_from(docs, f"topic {topic} of {name}") for topic, docs in supplied.items()}


def scores_from(supplied: Mapping[Any, Any], name: str) -> dict[str, float]:
    for doc, value in supplied.items():
        if not isinstance(value, Real) or math.isnan(value):
            raise ClirError(f"{name} has {value!r} for {doc}. Give a number.")
    return {str(doc): float(value) for doc, value in supplied.items()}


def numbered_items(supplied: Any, name: str) -> Iterator[tuple[Place, object]]:
    """Returns each item with its place, for errors. Files in a list are checked at once, before any is read."""
    items: object = supplied
    if is_source(supplied):
        items = [supplied]
    elif isinstance(supplied, Mapping):
        items = supplied.items()
    if not isinstance(items, Iterable):
        raise ClirError(f"{name} cannot be {supplied!r}. Give a file, or something to iterate over.")
    if isinstance(items, list | tuple):
        check_readable(filter(is_source, items))
    return ((Place(name, number, "item"), item) for number, item in enumerate(items, 1))


def as_pair(item: object, place: Place, meaning: str) -> tuple[object, object]:
    if not isinstance(item, tuple | list) or len(item) != 2:
        raise place.error(f"found {item!r:.60}. Give a pair of {meaning}.")
    return item[0], item[1]


def checked_text(value: object, place: Place) -> str:
    if not isinstance(value, str):
        raise place.error(f"the text {value!r:.60} is not a string. Give one.")
    return value


def checked_id(value: object, kind: str, place: Place) -> str:
    if not isinstance(value, str | Integral):
        raise place.error(f"the {kind} id {value!r:.60} is neither a string nor a whole number. Give one.")
    return str(value)
