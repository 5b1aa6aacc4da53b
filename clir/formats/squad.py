"""Reads SQuAD JSON as a test collection: paragraphs are documents, and each question's own paragraph is relevant."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from clir.errors import ClirError
from clir.formats.reading.files import TextFile
from clir.formats.reading.json_values import JsonReader
from clir.formats.reading.places import Place

_START = re.compile(r'\{\s*(?:"version"\s*:\s*[^,]{1,80},\s*)?"data"\s*:\s*\[')


@dataclass(frozen=True)
class SquadParagraph:
    place: Place  # of its article
    id: str  # the places of the article and the paragraph, as in 03-1
    text: str
    questions: list[tuple[str, str]]  # id and text, of those that the paragraph answers


@dataclass(frozen=True)
class _Article:
    number: int
    place: Place
    content: Any


def looks_like_squad(start: str) -> bool:
    return bool(_START.match(start))


def read_squad(file: TextFile) -> Iterator[SquadParagraph]:
    reader = JsonReader(file)
    has_data = False
    for name in reader.names():
        if name == "data":
            has_data = True
            articles = (_Article(number, reader.place, reader.value()) for number, _ in enumerate(reader.items()))
            for paragraphs in file.faults.sound(articles, _paragraphs):
                yield from paragraphs
        else:
            reader.value()
    reader.finish()
    if not has_data:
        raise _not_squad(Place(file.name), "it lacks the field 'data'")


def _paragraphs(article: _Article) -> list[SquadParagraph]:
    place = article.place
    paragraphs = []
    try:
        for number, content in enumerate(article.content["paragraphs"]):
            text = content["context"]
            questions = [(qa["id"], qa["question"]) for qa in content["qas"] if not qa.get("is_impossible")]
            paragraphs.append(SquadParagraph(place, f"{article.number:02}-{number}", text, questions))
    except KeyError as missing:
        raise _not_squad(place, f"it lacks the field {missing}") from None
    except (TypeError, AttributeError):
        raise _not_squad(place, "its parts are nested otherwise") from None
    for paragraph in paragraphs:
        values = [paragraph.text]
        for question in paragraph.questions:
            values += question
        if not all(isinstance(value, str) for value in values):
            raise _not_squad(place, "an id or a text is not a string")
    return paragraphs


def _not_squad(place: Place, fault: str) -> ClirError:
    return place.error(f"this is not SQuAD JSON ({fault}). Other JSON needs to be a list of objects, or one a line.")
