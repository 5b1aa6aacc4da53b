"""Turns the conditions of `--where` into the documents that each language may give."""

from collections.abc import Mapping

from clir.index.filters import Condition, check_field, meeting
from clir.index.language_index import LanguageIndex
from clir.retrieval.selection import Selection
from clir.runtime.logs import logger_of

log = logger_of(__name__)


def selections(indexes: Mapping[str, LanguageIndex], where: tuple[str, ...]) -> dict[str, Selection]:
    conditions = [Condition.parse(text).as_meant_in(indexes.values()) for text in where]
    for condition in conditions:
        check_field(condition.name, indexes.values())
        misread = next(filter(None, map(condition.misread_in, indexes.values())), None)
        if misread:
            log.warning(
                "the field %s has values such as %r, which this range cannot place. Write dates as in 2020-06-30, and "
                "numbers as in 1200.75.",
                condition.name,
                misread,
            )
    return {lang: Selection(meeting(index, conditions)) for lang, index in indexes.items() if conditions}
