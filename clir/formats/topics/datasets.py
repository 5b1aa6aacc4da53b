"""Reads the topics of ir-datasets, whose fields may hold a part in several languages."""

import re
from collections.abc import Iterator, Mapping, Sequence

from clir.analysis.languages import language_or_none
from clir.errors import ClirError
from clir.formats.datasets import dataset_records
from clir.formats.reading.places import Place
from clir.formats.reading.sources import Source
from clir.formats.topics.parts import PART_OF, Topic, TopicText

# HC4 and NeuCLIR mark a person's translation and a machine's before the name, as in `mt_title` or `zh_mt_title`.
# TREC puts the language after it.
_FIELD = re.compile(r"(?:(?:(?P<into>[a-z]{2})_)?(?P<by>ht|mt)_)?(?P<part>[a-z]+)(?:_(?P<lang>[a-z]{2})\d?)?")


def read_dataset(source: Source, fields: Sequence[str]) -> Iterator[Topic]:
    """Yields a dataset's topics.

    Each of `fields` is a part, such as `title`, or the dataset's own name for a field, such as `mt_title`.
    """
    for number, record in enumerate(dataset_records(source, "queries"), 1):
        values = {name: value for name, value in record._asdict().items() if isinstance(value, str)}
        topic = values.pop("query_id")
        # Of two fields that are the same part, one that was asked for by its own name comes first.
        by_name = sorted(values, key=lambda name: ("mt_" in name, name not in fields))
        texts = []
        for name in by_name:
            text = _text(name, values)
            if text:
                texts.append(text)
        texts += [TopicText(field, values[field]) for field in fields if field in values and field not in PART_OF]
        parts = {text.part for text in texts}
        for field in fields:
            if field not in values and PART_OF.get(field.lower()) not in parts:
                raise ClirError(f"the topics of {source} have no text {field}. Choose among {', '.join(values)}.")
        if all(field not in PART_OF and field in values for field in fields):
            # Only the dataset's own names were asked for, and their texts were added last.
            texts = texts[-len(fields) :]
        yield Topic(Place(str(source), number, "entry"), topic, texts)


def _text(name: str, values: Mapping[str, str]) -> TopicText | None:
    """Returns the text of a field, or None if the field is no part of a topic or is an empty translation."""
    field = _FIELD.fullmatch(name)
    if not field or field["part"] not in PART_OF or (field["by"] and not values[name]):
        return None
    if field["by"]:
        code = field["into"] or values.get("translation_lang")
    elif any("mt_" in other or "ht_" in other for other in values):
        code = "en"  # the original of those translations
    else:
        code = field["lang"]
    lang = language_or_none(code) if code else None
    return TopicText(PART_OF[field["part"]], values[name], lang, by_machine=field["by"] == "mt")
