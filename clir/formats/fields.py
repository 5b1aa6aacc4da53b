"""Finds the id, the text and what else to keep among the fields of a record: a JSON object, or a table's row."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from clir.errors import ClirError, abridged
from clir.formats.reading.json_tables import ROW_KEY
from clir.formats.reading.json_values import plain_value
from clir.formats.reading.places import Place
from clir.formats.reading.rows import column_name
from clir.formats.safe_text import safe_text
from clir.runtime.logs import logger_of
from clir.settings import InputSettings

log = logger_of(__name__)

_MOST_LAYOUTS = 1000
_WORDS_OF_PROSE = 12
_LONGEST_VALUE = 2000
_MOST_VALUES = 100
_TITLES = "title", "headline"
_NO_TITLES = frozenset({"text", "contents", "content", "body"})


@dataclass(frozen=True, slots=True)
class _Roles:
    """Says what each field is for, in the records that have the same names in the same order."""

    ids: list[str]  # that may hold the id, the best first
    texts: list[str]
    others: list[str]  # neither id nor text
    titles: list[str]  # that may hold the title, the best first
    extras: list[str]  # to be kept beside the text


class Fields:
    """Tells the fields of records apart by their names.

    `ids` and `texts` are the usual names, as `column_name` leaves them. Names that the user gives replace them.
    """

    def __init__(self, ids: Sequence[str], texts: Sequence[str], settings: InputSettings) -> None:
        self._ids = [settings.id_field] if settings.id_field else [*ids, ROW_KEY]
        self._texts = [name.strip() for name in settings.text_fields.split(",")] if settings.text_fields else texts
        self._texts_are_given = bool(settings.text_fields)
        self._looks_for_prose = not settings.text_fields
        self._roles: dict[tuple[str, ...], _Roles] = {}
        self._too_large: set[str] = set()

    def is_header(self, names: list[str]) -> bool:
        return any(column_name(name) in names for name in self._ids)

    def is_field(self, name: str) -> bool:
        return name in map(column_name, [*self._ids, *self._texts])

    def is_text(self, name: str) -> bool:
        return name in map(column_name, self._texts)

    def kept(self, record: Mapping[str, object], place: Place) -> dict[str, Any]:
        """Returns the title and the fields that are neither id nor text. An inner object's are named `outer.inner`."""
        kept: dict[str, Any] = {}
        # The usual record has only an id and a text, and so nothing to keep.
        if len(record) == 2 and not _NO_TITLES.isdisjoint(record) and not self._texts_are_given:
            return kept
        roles = self._roles_in(record, place)
        title = None
        for name in roles.titles:
            if record[name]:
                title = name
                self._keep(kept, "title", record[name], place)
                break
        for name in roles.extras:
            if name != title:
                self._keep(kept, name, record[name], place)
        return kept

    def id_of(self, record: Mapping[str, object], place: Place) -> str:
        return _id_among(self._roles_in(record, place).ids, record, place)

    def id_and_text(self, record: Mapping[str, object], place: Place) -> tuple[str, str]:
        roles = self._roles_in(record, place)
        record_id = _id_among(roles.ids, record, place)
        if not roles.texts:
            raise lacking("text", record, place)
        parts = []
        for name in roles.texts:
            part = record[name]
            if not isinstance(part, str):
                part = _joined(part, name, place)
            if part and part not in parts:
                parts.append(part)
        text = "\n".join(parts)
        if roles.others and self._looks_for_prose:
            self._warn_of_prose(record, roles.others, len(text), place)
        return record_id, text

    def bare_columns(self, records: Sequence[Any], place: Place) -> tuple[list[str], list[str]] | None:
        """Returns the ids and the texts of some records, if those two strings are all that each has."""
        if set(map(type, records)) != {dict} or set(map(len, records)) != {2}:
            return None
        roles = self._roles_in(records[0], place)
        if len(roles.ids) != 1 or len(roles.texts) != 1 or roles.titles or roles.extras:
            return None
        ids = [record.get(roles.ids[0]) for record in records]
        texts = [record.get(roles.texts[0]) for record in records]
        if set(map(type, ids)) != {str} or set(map(type, texts)) != {str}:
            return None
        return ids, texts

    def _keep(self, kept: dict[str, Any], name: str, value: object, place: Place) -> None:
        if value is None or value == "":
            return
        if isinstance(value, dict):
            for inner_name, inner_value in value.items():
                self._keep(kept, f"{name}.{inner_name}", inner_value, place)
            return
        if isinstance(value, list):
            value = [_safe(item) for item in value if item not in (None, "")]
            if not value:
                return
            is_small = len(value) <= _MOST_VALUES and all(map(_is_small, value))
        else:
            value = _safe(value)
            is_small = _is_small(value)
        if is_small:
            kept[safe_text(name)] = value
        elif name not in self._too_large and len(self._too_large) < _MOST_LAYOUTS:
            self._too_large.add(name)
            log.info("%s: the field %s is not kept where it is as large or as nested as here", place, name)

    def _roles_in(self, record: Mapping[str, object], place: Place) -> _Roles:
        names = tuple(record)
        roles = self._roles.get(names)
        if roles:
            return roles
        ids = _matching(names, self._ids)
        texts = _matching(names, self._texts)
        if self._texts_are_given and texts and not self._roles:
            for name in self._texts:
                if not _matching(names, [name]):
                    log.warning("%s: there is no field %s among %s", place, name, abridged(names))
        others = [name for name in names if name not in ids and name not in texts]
        titles = [name for name in [*texts, *others] if column_name(name) in _TITLES]
        extras = [name for name in [*ids[1:], *others] if name not in (ROW_KEY, "")]
        roles = _Roles(ids, texts, others, titles, extras)
        if len(self._roles) < _MOST_LAYOUTS:
            self._roles[names] = roles
        return roles

    def _warn_of_prose(self, record: Mapping[str, object], names: list[str], length_read: int, place: Place) -> None:
        for name in names:
            text = record[name]
            if isinstance(text, str) and len(text) > length_read and text.count(" ") >= _WORDS_OF_PROSE:
                log.warning(
                    "%s: the field %s has more text than was read. To read it, give --text-fields.", place, name
                )
                self._looks_for_prose = False
                return


def lacking(kind: str, record: Mapping[str, object], place: Place) -> ClirError:
    flag = "--id-field" if kind == "id" else "--text-fields"
    return place.error(f"found no {kind} among the fields {abridged(list(record))}. Name its field with {flag}.")


def _id_among(names: list[str], record: Mapping[str, object], place: Place) -> str:
    for name in names:
        value = record[name]
        if isinstance(value, str):
            return value
    if names:
        raise place.error(f"the id in the field {names[0]} is not a string or a number. Give one.")
    raise lacking("id", record, place)


def _safe(item: object) -> object:
    value = plain_value(item)
    return safe_text(value) if isinstance(value, str) else value


def _is_small(value: object) -> bool:
    return len(value) <= _LONGEST_VALUE if isinstance(value, str) else isinstance(value, (int, float))


def _matching(names: Sequence[str], wanted: Sequence[str]) -> list[str]:
    """Returns those of `names` that are wanted, in the order of `wanted`, with an exact spelling before a loose one."""
    spellings: dict[str, list[str]] = {}
    for name in names:
        spellings.setdefault(column_name(name), []).append(name)
    matches = []
    for spelling in wanted:
        if spelling in names:
            matches.append(spelling)
        matches += spellings.get(column_name(spelling), [])
    return list(dict.fromkeys(matches))


def _joined(value: object, name: str, place: Place) -> str:
    """Returns the text of a field that is empty, or holds a list of strings."""
    if value is None:
        return ""
    if isinstance(value, list) and all(isinstance(item, str) for item in value):
        return "\n".join(value)
    raise place.error(f"the text in the field {name} is not a string. Give one, or a list of them.")
