"""Describes a topic as its file has it: in parts such as title and description, and perhaps in several languages."""

from collections.abc import Sequence
from dataclasses import dataclass

from clir.formats.reading.places import Place

PARTS = "title", "desc", "narr"
# The names that campaigns and tools use, as `column_name` leaves them.
ID_NAMES = "id", "qid", "queryid", "topicid", "identifier", "num", "number", "topic", "topicnumber", "questionid"
PART_OF = {
    **dict.fromkeys(("title", "topictitle", "query", "querytext", "text", "question", "content"), "title"),
    **dict.fromkeys(("desc", "description", "topicdescription"), "desc"),
    **dict.fromkeys(("narr", "narrative", "topicnarrative"), "narr"),
}


@dataclass(frozen=True)
class TopicText:
    part: str
    text: str
    lang: str | None = None  # if the file says
    by_machine: bool = False


@dataclass(frozen=True)
class Topic:
    place: Place
    id: str
    texts: Sequence[TopicText]  # of those that are the same part in one language, the best comes first

    def translated(self, lang: str | None, by_machine: bool) -> "Topic | None":
        """Returns the topic with only the texts that a machine, or else a person, wrote in the language, if any."""
        texts = [
            TopicText(text.part, text.text, lang)
            for text in self.texts
            if text.lang == lang and text.by_machine == by_machine
        ]
        return Topic(self.place, self.id, texts) if texts else None
