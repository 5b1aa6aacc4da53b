"""Reads SQuAD JSON as a test collection: paragraphs are documents, and each question's own paragraph is relevant."""

import json
import re
from collections.abc import Iterator
from dataclasses import dataclass

from clir.formats.lines import Line

_START = re.compile(r'\{\s*(?:$|(?:"version"\s*:\s*"[^"]*"\s*,\s*)?"data"\s*:\s*\[)')


@dataclass(frozen=True)
class Paragraph:
    line: Line  # the file's first, since JSON's values have no lines
    id: str  # the places of the article and the paragraph, as in 03-1
    text: str
    questions: list[tuple[str, str]]  # id and text, of those that the paragraph answers


def looks_like_squad(start: str) -> bool:
    return bool(_START.match(start))


def read_squad(lines: Iterator[Line]) -> list[Paragraph]:
    first = next(lines)
    try:
        articles = json.loads("\n".join([first.text, *(line.text for line in lines)]), parse_int=str)["data"]
        paragraphs = [
            Paragraph(
                first,
                f"{number:02}-{place}",
                paragraph["context"],
                [(qa["id"], qa["question"]) for qa in paragraph["qas"] if not qa.get("is_impossible")],
            )
            for number, article in enumerate(articles)
            for place, paragraph in enumerate(article["paragraphs"])
        ]
        if all(isinstance(text, str) for p in paragraphs for texts in ([p.text], *p.questions) for text in texts):
            return paragraphs
        fault = "an id or a text is not a string"
    except json.JSONDecodeError as error:
        fault = f"{error.msg.removesuffix(' at')} on line {first.number + error.lineno - 1}"
    except KeyError as missing:
        fault = f"it lacks the field {missing}"
    except (TypeError, AttributeError):
        fault = "its parts are nested otherwise"
    raise first.error(f"this is not SQuAD JSON ({fault}). Other JSON needs one whole object on each line.")
