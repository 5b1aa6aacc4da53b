"""Reads topics, telling their format from the content, and chooses the parts and the language that are wanted."""

from collections import Counter
from collections.abc import Iterator, Sequence

from clir.analysis.debris import warn_if_encoded_twice
from clir.analysis.languages import resolve_language
from clir.errors import ClirError, abridged, over_limit
from clir.formats.ids import checked_id
from clir.formats.reading.files import TextFile, read_files
from clir.formats.reading.options import PLAINLY, ReadOptions
from clir.formats.reading.places import Place
from clir.formats.reading.sources import Source, is_dataset
from clir.formats.squad import looks_like_squad, read_squad
from clir.formats.topics.datasets import read_dataset
from clir.formats.topics.parts import PART_OF, PARTS, Topic, TopicText
from clir.formats.topics.records import has_colons, read_colons, read_json, read_rows
from clir.formats.topics.tagged import read_tagged
from clir.runtime.logs import logger_of

log = logger_of(__name__)

FORMATS = "jsonl", "json", "tsv", "csv", "trec", "squad"
TRANSLATORS = "human", "machine"


def read_topics(
    source: Source, fields: str | Sequence[str] = "title", how: ReadOptions = PLAINLY, by: str | None = None
) -> dict[str, str]:
    """Returns the text of each topic by its id. `fields` chooses among the parts of a topic, as in `"title,desc"`.

    With `by`, it has only the topics that one of the `TRANSLATORS` has put into the language, and may have none.
    """
    field_names = fields if isinstance(fields, str) else " ".join(fields)
    fields = field_names.replace(",", " ").split()
    if not fields:
        raise ClirError(f"no field of the topics is chosen. Choose among {', '.join(PARTS)}.")
    topics: dict[str, str] = {}
    places: dict[str, Place] = {}
    for place, topic, text in _chosen(source, fields, how, by):
        if topic in topics:
            first = str(places[topic]).removeprefix(f"{place.name}, ")
            raise place.error(f"topic {topic} is already on {first}. Give each topic its own id.")
        if len(text) > how.limits.query:
            raise over_limit(f"{place}: topic {topic} has", "query", how.limits.query, "characters")
        topics[topic] = " ".join(text.split())
        places[topic] = place
    if not (topics or by):
        raise ClirError(f"{source} holds no topics. Give TSV (id, tab, text), JSON Lines or TREC's <top> elements.")
    warn_if_encoded_twice(" ".join(topics.values()), source)
    return topics


def checked_topic_id(text: str, place: Place) -> str:
    if text.lstrip().startswith("#"):
        raise place.error(f"the topic id {text[:60]!r} begins with #, which marks a comment in a run. Remove the #.")
    return checked_id(text, "topic", place)


def _chosen(
    source: Source, fields: Sequence[str], how: ReadOptions, by: str | None
) -> Iterator[tuple[Place, str, str]]:
    """Yields the place, the id and the chosen text of each topic."""
    unknown = [field for field in fields if field.lower() not in PART_OF]
    # A dataset may have fields of its own.
    if unknown and not is_dataset(source):
        raise ClirError(f"a topic has no field {unknown[0]!r}. Choose among {', '.join(PARTS)}.")
    parts = list(dict.fromkeys(PART_OF.get(field.lower(), field) for field in fields))
    lang = resolve_language(how.langs[0]) if how.langs else None
    chooser = _Chooser(parts, lang)

    def wanted(topics: Iterator[Topic]) -> Iterator[Topic]:
        if not by:
            return topics
        translations = (topic.translated(lang, by_machine=by == "machine") for topic in topics)
        return (topic for topic in translations if topic)

    if is_dataset(source):
        yield from map(chooser.choose, wanted(read_dataset(source, fields)))
    else:
        for file in read_files(source, how):
            if file.start:
                yield from file.faults.sound(wanted(_topics_in(file)), chooser.choose)
    chooser.report(source)


def _topics_in(file: TextFile) -> Iterator[Topic]:
    kind = file.format_among(FORMATS, "topics")
    if kind == "squad" or (not kind and looks_like_squad(file.start)):
        return _questions_in(file)
    if kind in ("jsonl", "json"):
        return read_json(file, by_line=kind == "jsonl")
    if not kind and file.start[0] in "{[":
        return read_json(file, by_line=None)
    if kind == "trec" or (not kind and file.start[0] == "<"):
        return read_tagged(file)
    if not kind and has_colons(file.start):
        return read_colons(file)
    return read_rows(file)


def _questions_in(file: TextFile) -> Iterator[Topic]:
    for paragraph in read_squad(file):
        for topic_id, question in paragraph.questions:
            yield Topic(paragraph.place, topic_id, [TopicText("", question)])


class _Chooser:
    """Takes the wanted parts of each topic in the wanted language, and notes what is amiss for one report."""

    def __init__(self, parts: Sequence[str], lang: str | None) -> None:
        self._parts = parts
        self._lang = lang
        self._foreign: Counter[str] = Counter()
        self._by_machine: list[str] = []
        self._lacking: dict[str, list[str]] = {}

    def choose(self, topic: Topic) -> tuple[Place, str, str]:
        name = checked_topic_id(topic.id, topic.place)
        langs = list(dict.fromkeys(text.lang for text in topic.texts if text.lang))
        lang = self._lang if self._lang in langs or not langs else langs[0]
        if self._lang and lang != self._lang:
            if len(langs) > 1:
                raise topic.place.error(f"topic {name} is in {', '.join(langs)}, not in {self._lang}. Change --lang.")
            self._foreign[langs[0]] += 1
        best = {text.part: text for text in reversed(topic.texts) if text.lang in (lang, None)}
        # A text whose part has no name is the whole topic.
        if "" in best:
            best["title"] = best[""]
        chosen = [best[part] for part in self._parts if part in best]
        if not chosen:
            missing = "> or <".join(self._parts)
            raise topic.place.error(f"this topic has no <{missing}>. Choose other parts with --fields.")
        for part in self._parts:
            if part not in best:
                self._lacking.setdefault(part, []).append(name)
        if any(text.by_machine for text in chosen):
            self._by_machine.append(name)
        return topic.place, name, " ".join(text.text for text in chosen)

    def report(self, source: Source) -> None:
        for lang, count in self._foreign.items():
            log.warning("%s says that %d topics are in %s, not in %s. Check --lang.", source, count, lang, self._lang)
        for part, topics in self._lacking.items():
            log.warning("%s: topics with no %s, whose other parts are used: %s", source, part, abridged(topics))
        if self._by_machine:
            log.info(
                "%s: topics that only a machine has put into %s: %s", source, self._lang, abridged(self._by_machine)
            )
