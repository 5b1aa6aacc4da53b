"""Reads what a program hands to the Python API: files, or the same content as lists, mappings and iterators."""

import math
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import closing
from datetime import date
from itertools import chain
from numbers import Integral, Real
from os import PathLike
from pathlib import PurePath
from typing import Any, TypeGuard, TypeVar

from clir.errors import ClirError
from clir.formats.bitext import read_pairs
from clir.formats.bitext.sides import Pair
from clir.formats.documents import DocumentReader, InputDocument
from clir.formats.documents.document import checked_document
from clir.formats.qrels import Qrels, read_qrels
from clir.formats.reading.json_values import Numeral
from clir.formats.reading.options import ReadOptions
from clir.formats.reading.places import Place
from clir.formats.reading.sources import Source, check_readable
from clir.formats.runs import RunScores, read_run
from clir.formats.topics import checked_topic_id, read_topics

Id = str | int
Other = TypeVar("Other")
GivenPairs = Source | Mapping[str, str] | Iterable[Source | tuple[str, str]]
GivenDocuments = Source | Mapping[Any, str] | Iterable[Source | tuple[Id, str] | Mapping[str, Any]]
GivenTopics = Source | Mapping[Any, str] | Iterable[tuple[Id, str]]
GivenValues = Source | Mapping[Any, Mapping[Any, float]]


def is_source(given: object) -> TypeGuard[Source]:
    return isinstance(given, str | PathLike)


def pairs_from(given: GivenPairs, name: str, how: ReadOptions) -> Iterator[Pair]:
    def read(place: Place, item: object) -> Iterable[Pair]:
        if is_source(item):
            return read_pairs(item, how)
        first, second = _two(item, place, "a text and its translation")
        return [(_text(first, place), _text(second, place))]

    return chain.from_iterable(read(*item) for item in _items(given, name))


def documents_from(
    given: GivenDocuments,
    how: ReadOptions | DocumentReader,
    read_source: Callable[[Source], Iterable[InputDocument]] | None = None,
) -> Iterator[InputDocument]:
    """`read_source` reads each file or folder among them, in place of the reader."""
    reader = how if isinstance(how, DocumentReader) else DocumentReader(how)

    def read(place: Place, item: object) -> Iterable[InputDocument]:
        if is_source(item):
            return (read_source or reader.read)(item)
        kept = {}
        if isinstance(item, Mapping):
            record = {str(key): _plain(value) for key, value in item.items()}
            item, kept = reader.fields.id_and_text(record, place), reader.fields.kept(record, place)
        doc_id, text = _two(item, place, "an id and a text")
        document = checked_document(_id(doc_id, "document", place), _text(text, place), place, reader.how, kept)
        return [reader.without_markup(document)]

    def documents(items: Iterator[tuple[Place, object]]) -> Iterator[InputDocument]:
        with closing(reader):
            for item in items:
                yield from read(*item)

    table: Any = given
    return documents(_items(table.to_dict("records") if hasattr(given, "columns") else given, "documents"))


def topics_from(given: object, how: ReadOptions, other_form: type[Other]) -> Mapping[str, str | Other]:
    if is_source(given):
        return read_topics(given, how=how)
    topics: dict[str, str | Other] = {}
    for place, item in _items(given, "topics"):
        given_id, text = _two(item, place, "an id and a text")
        if (topic := checked_topic_id(_id(given_id, "topic", place), place)) in topics:
            raise place.error(f"topic {topic} comes twice. Give each topic its own id.")
        topics[topic] = text if isinstance(text, other_form) else _text(text, place)
    return topics


def qrels_from(given: GivenValues, how: ReadOptions) -> Qrels:
    if is_source(given):
        return read_qrels(given, how)
    grades = values_by_topic(given, "qrels")
    if wrong := [grade for docs in grades.values() for grade in docs.values() if grade % 1]:
        raise ClirError(f"qrels: the grade {wrong[0]} is not a whole number. Give the judgments first, then the run.")
    return {topic: {doc: int(grade) for doc, grade in docs.items()} for topic, docs in grades.items()}


def run_from(given: GivenValues, how: ReadOptions) -> RunScores:
    return read_run(given, how) if is_source(given) else values_by_topic(given, "run")


def values_by_topic(given: object, name: str) -> RunScores:
    if not (isinstance(given, Mapping) and all(isinstance(docs, Mapping) for docs in given.values())):
        raise ClirError(f"{name} is neither a file nor a mapping. Give it as in {{topic: {{document: number}}}}.")
    return {str(topic): scores_from(docs, f"topic {topic} of {name}") for topic, docs in given.items()}


def scores_from(given: Mapping[Any, Any], name: str) -> dict[str, float]:
    for doc, value in given.items():
        if not isinstance(value, Real) or math.isnan(value):
            raise ClirError(f"{name} has {value!r} for {doc}. Give a number.")
    return {str(doc): float(value) for doc, value in given.items()}


def _items(given: Any, name: str) -> Iterator[tuple[Place, object]]:
    """Files in a list are checked at once, before any is read."""
    items = [given] if is_source(given) else given.items() if isinstance(given, Mapping) else given
    if not isinstance(items, Iterable):
        raise ClirError(f"{name} cannot be {given!r}. Give a file, or something to iterate over.")
    if isinstance(items, list | tuple):
        check_readable(filter(is_source, items))
    return ((Place(name, number, "item"), item) for number, item in enumerate(items, 1))


def _two(item: object, place: Place, meaning: str) -> tuple[object, object]:
    if not isinstance(item, tuple | list) or len(item) != 2:
        raise place.error(f"found {item!r:.60}. Give a pair of {meaning}.")
    return item[0], item[1]


def _text(value: object, place: Place) -> str:
    if not isinstance(value, str):
        raise place.error(f"the text {value!r:.60} is not a string. Give one.")
    return value


def _id(value: object, kind: str, place: Place) -> str:
    if not isinstance(value, str | Integral):
        raise place.error(f"the {kind} id {value!r:.60} is neither a string nor a whole number. Give one.")
    return str(value)


def _plain(value: Any) -> object:
    """As JSON Lines would give it. pandas marks an empty cell with NaN, or with a value that is not equal to itself."""
    value = value.tolist() if hasattr(value, "tolist") else value
    if isinstance(value, str | bool) or value is None:
        return value
    if isinstance(value, Mapping):
        return {str(key): _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return list(map(_plain, value))
    if (value == value) is not True:
        return None
    if isinstance(value, date | PurePath):
        return str(value).removesuffix(" 00:00:00")
    return Numeral(value) if isinstance(value, Integral) else value
