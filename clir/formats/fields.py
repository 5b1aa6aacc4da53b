"""Finds the id, the text and what else to keep among the fields of a record: a JSON object, or a table's row."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import lru_cache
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
_LONGEST_VALUE, _MOST_VALUES = 2000, 100
_EMPTY = None, ""
_NO_TITLES = frozenset({"text", "contents", "content", "body"})


class Fields:
    """`ids` and `texts` are the usual names, as `column_name` leaves them. Names that the user gives replace them."""

    def __init__(self, ids: Sequence[str], texts: Sequence[str], given: InputSettings) -> None:
        self._ids = [given.id_field] if given.id_field else [*ids, ROW_KEY]
        self._texts = [name.strip() for name in given.text_fields.split(",")] if given.text_fields else texts
        self._texts_are_given = self._has_warned = bool(given.text_fields)
        self._layouts: dict[tuple[str, ...], tuple[list[str], list[str], list[str]]] = {}
        self._too_large: set[str] = set()

    def is_header(self, names: list[str]) -> bool:
        return any(column_name(name) in names for name in self._ids)

    def is_field(self, name: str) -> bool:
        return name in map(column_name, [*self._ids, *self._texts])

    def is_text(self, name: str) -> bool:
        return name in map(column_name, self._texts)

    def kept(self, record: Mapping[str, object], place: Place) -> dict[str, Any]:
        """The title, and the fields that are neither the id nor text. An inner object's are named `outer.inner`."""
        if len(record) == 2 and not _NO_TITLES.isdisjoint(record) and not self._texts_are_given:
            return {}
        ids, texts, others = self._layout(tuple(record), place)
        title = next((name for name in [*texts, *others] if _is_title(name) and record[name]), None)
        given = [("title", record[title])] if title else []
        given += [(name, record[name]) for name in [*ids[1:], *others] if name not in (title, ROW_KEY, "")]
        kept: dict[str, Any] = {}
        for name, value in _leaves(given):
            items = [_safe(item) for item in (value if isinstance(value, list) else [value]) if item not in _EMPTY]
            if len(items) <= _MOST_VALUES and all(map(_is_small, items)):
                kept |= {safe_text(name): items if isinstance(value, list) else items[0]} if items else {}
            elif name not in self._too_large and len(self._too_large) < _MOST_LAYOUTS:
                self._too_large.add(name)
                log.info("%s: the field %s is not kept where it is as large or as nested as here", place, name)
        return kept

    def id_of(self, record: Mapping[str, object], place: Place) -> str:
        ids = self._layout(tuple(record), place)[0]
        for name in ids:
            if isinstance(found := record[name], str):
                return found
        if ids:
            raise place.error(f"the id in the field {ids[0]} is not a string or a number. Give one.")
        raise lacking("id", record, place)

    def id_and_text(self, record: Mapping[str, object], place: Place) -> tuple[str, str]:
        ids, texts, others = self._layout(tuple(record), place)
        if len(ids) == len(texts) == 1 and (self._has_warned or not others):
            found, text = record[ids[0]], record[texts[0]]
            if isinstance(found, str) and isinstance(text, str):
                return found, text
        found = self.id_of(record, place)
        if not texts:
            raise lacking("text", record, place)
        parts = [_as_text(record[name], name, place) for name in texts]
        text = parts[0] if len(parts) == 1 else "\n".join(dict.fromkeys(filter(None, parts)))
        if others and not self._has_warned:
            self._warn_of_prose(record, others, len(text), place)
        return found, text

    def _layout(self, names: tuple[str, ...], place: Place) -> tuple[list[str], list[str], list[str]]:
        """The fields that may hold the id, best first; those of the text; and the rest."""
        if layout := self._layouts.get(names):
            return layout
        ids, texts = _matching(names, self._ids), _matching(names, self._texts)
        if self._texts_are_given and texts and not self._layouts:
            for name in (name for name in self._texts if not _matching(names, [name])):
                log.warning("%s: there is no field %s among %s", place, name, abridged(names))
        layout = ids, texts, [name for name in names if name not in ids and name not in texts]
        if len(self._layouts) < _MOST_LAYOUTS:
            self._layouts[names] = layout
        return layout

    def _warn_of_prose(self, record: Mapping[str, object], names: list[str], read: int, place: Place) -> None:
        for name in names:
            if isinstance(text := record[name], str) and len(text) > read and text.count(" ") >= _WORDS_OF_PROSE:
                log.warning(
                    "%s: the field %s has more text than was read. To read it, give --text-fields.", place, name
                )
                self._has_warned = True
                return


def lacking(kind: str, record: Mapping[str, object], place: Place) -> ClirError:
    flag = "--id-field" if kind == "id" else "--text-fields"
    return place.error(f"found no {kind} among the fields {abridged(list(record))}. Name its field with {flag}.")


@lru_cache(_MOST_LAYOUTS)
def _is_title(name: str) -> bool:
    return column_name(name) in ("title", "headline")


def _leaves(fields: Iterable[tuple[str, object]]) -> Iterator[tuple[str, object]]:
    for name, value in fields:
        if isinstance(value, Mapping):
            yield from _leaves((f"{name}.{inner}", item) for inner, item in value.items())
        else:
            yield name, value


def _safe(item: object) -> object:
    value = plain_value(item)
    return safe_text(value) if isinstance(value, str) else value


def _is_small(value: object) -> bool:
    return len(value) <= _LONGEST_VALUE if isinstance(value, str) else isinstance(value, int | float)


def _matching(names: Sequence[str], wanted: Sequence[str]) -> list[str]:
    """In the order of `wanted`, with an exact spelling before a loose one."""
    plain = [(column_name(name), name) for name in names]
    found = (
        sorted((name for loose, name in plain if loose == key), key=lambda name: name != spelled)
        for spelled, key in zip(wanted, map(column_name, wanted), strict=True)
    )
    return list(dict.fromkeys(name for group in found for name in group))


def _as_text(value: object, name: str, place: Place) -> str:
    if isinstance(value, str):
        return value
    if value is None or (isinstance(value, list) and all(isinstance(item, str) for item in value)):
        return "\n".join(value or ())
    raise place.error(f"the text in the field {name} is not a string. Give one, or a list of them.")
