"""Reads topics from the SGML and XML of TREC, CLEF, FIRE and NTCIR."""

import re
from collections.abc import Iterator

from clir.analysis.languages import language_or_none
from clir.errors import ClirError
from clir.formats.reading.files import TextFile
from clir.formats.reading.sgml import Element, fields_of, plain_text, read_elements
from clir.formats.topics.parts import ID_NAMES, PART_OF, Topic, TopicText

_RECORD = re.compile(r"<(top|topic|query|doc|row)[\s>]", re.IGNORECASE)
_ID_NAMES = *ID_NAMES, "docno"
# CLEF and TREC put a language before the name.
_FIELD = re.compile(rf"(?:([a-z]{{1,2}})-)?({'|'.join([*_ID_NAMES, *PART_OF])})")
_LABEL = re.compile(r"^(?:Number|Topic|Title|Description|Narrative)\s*:\s*", re.IGNORECASE)
_TREC_LANGUAGES = {"c": "zh", "e": "en", "f": "fr", "g": "de", "i": "it", "s": "es", "sp": "es"}
_NTCIR_LANGUAGES = {"ch": "zh", "cs": "zh", "ct": "zh", "kr": "ko"}


def read_tagged(file: TextFile) -> Iterator[Topic]:
    record = _RECORD.search(file.start)
    if not record:
        raise ClirError(f"{file.name} has no <top>, <topic>, <query> or <DOC> elements. Give a file of topics.")
    name = record[1].lower()
    return file.faults.sound(read_elements(file, name, must_close=False), lambda element: _topic(element, name))


def _topic(element: Element, tag: str) -> Topic:
    ids = []
    texts = list[TopicText]()
    fields = fields_of(element.content, _FIELD)
    for field in fields:
        prefix, _, name = field.name.rpartition("-")
        text = _LABEL.sub("", field.text)
        if name in _ID_NAMES:
            ids.append((name, text))
            continue
        code = (field.attributes.get("lang") or prefix or element.attributes.get("lang", "")).lower()
        texts.append(TopicText(PART_OF[name], text, _language_of(code, name)))
    if len(dict(ids)) < len(ids):
        raise element.place.error(f"this topic has two <{ids[-1][0]}> fields. Is a <{tag}> tag missing?")
    named = element.attributes | dict(ids)
    topic_id = next((named[name] for name in (*_ID_NAMES, "q") if name in named), None)
    if topic_id is None:
        raise element.place.error("this topic has no <num>. Give it one.")
    if tag == "doc" and not texts:
        # The whole document is the topic, but for its id.
        rest = element.content
        if fields:
            rest = rest[: fields[0].start] + rest[fields[-1].end :]
        texts = [TopicText("", plain_text(rest))]
    return Topic(element.place, topic_id, texts)


def _language_of(code: str, field_name: str) -> str | None:
    """Returns the language that a field's code stands for. Campaigns have codes of their own."""
    if code in _TREC_LANGUAGES:
        code = _TREC_LANGUAGES[code]
    elif field_name in ("question", "narrative"):
        code = _NTCIR_LANGUAGES.get(code, code)
    return language_or_none(code) if code else None
