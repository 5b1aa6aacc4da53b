"""Turns the conditions of `--where` into the documents that each language may give."""

from collections.abc import Collection, Mapping

from clir.errors import ClirError, abridged, did_you_mean
from clir.index.filters import Condition, field_names, has_field, meeting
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


def check_field(name: str, indexes: Collection[LanguageIndex]) -> None:
    if not any(has_field(index, name) for index in indexes):
        raise ClirError(f"no document has the field {name}.{_advice(name, indexes)}")


def _advice(name: str, indexes: Collection[LanguageIndex]) -> str:
    if name in ("lang", "language"):
        return " To choose languages, give --only."
    known = sorted({name for index in indexes for name in field_names(index)})
    if not known:
        return " These documents have no fields."
    return did_you_mean(name, known) or f" The fields are {abridged(known, 30)}."
