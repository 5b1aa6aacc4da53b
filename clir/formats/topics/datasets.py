"""The topics of ir-datasets, whose fields may hold a part in several languages."""

import re
from collections.abc import Iterator, Mapping, Sequence

from clir.analysis.languages import language_or_none
from clir.errors import ClirError
from clir.formats.datasets import dataset_records
from clir.formats.reading.places import Place
from clir.formats.reading.sources import Source
from clir.formats.topics.parts import PART_OF, Text, Topic

# HC4 and NeuCLIR mark a person's translation and a machine's before the name. TREC puts the language after it.
_FIELD = re.compile(r"(?:(ht|mt)_)?([a-z]+)(?:_([a-z]{2})\d?)?")


def read_dataset(source: Source, fields: Sequence[str]) -> Iterator[Topic]:
    """Each of `fields` is a part, such as `title`, or the dataset's own name for a field, such as `mt_title`."""
    for number, record in enumerate(dataset_records(source, "queries"), 1):
        values = {name: value for name, value in record._asdict().items() if isinstance(value, str)}
        topic = values.pop("query_id")
        # Of two fields that are the same part, one that was asked for by its own name comes first.
        by_name = sorted(values, key=lambda name: (name.startswith("mt_"), name not in fields))
        texts = [text for name in by_name if (text := _text(name, values))]
        texts += [Text(field, values[field]) for field in fields if field in values and field not in PART_OF]
        for field in (field for field in fields if field not in values):
            if not any(text.part == PART_OF.get(field.lower()) for text in texts):
                raise ClirError(f"the topics of {source} have no text {field}. Choose among {', '.join(values)}.")
        if all(field not in PART_OF and field in values for field in fields):
            texts = texts[-len(fields) :]
        yield Topic(Place(str(source), number, "entry"), topic, texts)


def _text(name: str, values: Mapping[str, str]) -> Text | None:
    found = _FIELD.fullmatch(name)
    if not found or found[2] not in PART_OF or (found[1] and not values[name]):
        return None
    translated_into = values.get("translation_lang")
    code = translated_into if found[1] else found[3] or (translated_into and "en")
    return Text(PART_OF[found[2]], values[name], language_or_none(code) if code else None, found[1] == "mt")
