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
class Paragraph:
    place: Place  # of its article
    id: str  # the places of the article and the paragraph, as in 03-1
    text: str
    questions: list[tuple[str, str]]  # id and text, of those that the paragraph answers


def looks_like_squad(start: str) -> bool:
    return bool(_START.match(start))


def read_squad(file: TextFile) -> Iterator[Paragraph]:
    reader = JsonReader(file)
    found = False
    for name in reader.names():
        if name == "data":
            found = True
            articles = ((number, reader.place, reader.value()) for number, _ in enumerate(reader.items()))
            for paragraphs in file.faults.sound(articles, lambda article: _paragraphs(*article)):
                yield from paragraphs
        else:
            reader.value()
    reader.finish()
    if not found:
        raise _not_squad(Place(file.name), "it lacks the field 'data'")


def _paragraphs(number: int, place: Place, article: Any) -> list[Paragraph]:
    try:
        paragraphs = [
            Paragraph(
                place,
                f"{number:02}-{at}",
                paragraph["context"],
                [(qa["id"], qa["question"]) for qa in paragraph["qas"] if not qa.get("is_impossible")],
            )
            for at, paragraph in enumerate(article["paragraphs"])
        ]
    except KeyError as missing:
        raise _not_squad(place, f"it lacks the field {missing}") from None
    except (TypeError, AttributeError):
        raise _not_squad(place, "its parts are nested otherwise") from None
    if not all(isinstance(text, str) for p in paragraphs for texts in ([p.text], *p.questions) for text in texts):
        raise _not_squad(place, "an id or a text is not a string")
    return paragraphs


def _not_squad(place: Place, fault: str) -> ClirError:
    return place.error(f"this is not SQuAD JSON ({fault}). Other JSON needs to be a list of objects, or one a line.")
