"""Reads the file that ties each token, or each group that a proxy names, to the documents that it may read."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

from clir.engine import Engine
from clir.errors import ClirError
from clir.formats.reading.places import Line
from clir.formats.yaml_nodes import Node, read_yaml
from clir.index.filters import Condition, check_field, meeting
from clir.index.restriction import Grants, Restriction
from clir.runtime.logs import logger_of

log = logger_of(__name__)

EVERYTHING: Grants = ((),)

_TOKEN = re.compile(r"[!-~]{16,}")


@dataclass(frozen=True)
class Audience:
    name: str
    where: tuple[str, ...]  # conditions that must all hold
    token: str | None = field(default=None, repr=False)
    group: str | None = None
    line: Line | None = None  # of its conditions


@dataclass(frozen=True)
class Reader:
    """Whoever has sent a request. One with no `grants` may read nothing."""

    grants: Grants = EVERYTHING
    token: str | None = field(default=None, repr=False)  # unless none was needed, or a proxy sent it


def grants_of(audiences: Iterable[Audience]) -> Grants:
    """Returns what someone may read who is in all of these."""
    grants = tuple(sorted({audience.where for audience in audiences}))
    return EVERYTHING if () in grants else grants


def read_audiences(path: str) -> list[Audience]:
    """Refuses whatever could let someone read more than was meant."""
    if not path:
        raise ClirError("--audiences is empty. Give it the name of a file.")
    root = read_yaml(path)
    audiences: list[Audience] = []
    for name, node in root.entries().items():
        audience = _audience(name, node)
        for earlier in audiences:
            if audience.token and earlier.token == audience.token:
                raise node.line.error(f"{name} has the same token as {earlier.name}. Give each its own.")
        audiences.append(audience)
    if not audiences:
        raise root.line.error("there is no audience. Write one as in `staff: {token: TOKEN, where: [path=public/*]}`.")
    return audiences


def check_token(token: str, owner: str) -> None:
    if not _TOKEN.fullmatch(token):
        raise ClirError(
            f"{owner} needs at least 16 letters, digits or signs of ASCII, and no spaces. "
            "Make one with `openssl rand -hex 16`."
        )


def check_against(audiences: Sequence[Audience], engine: Engine) -> None:
    """Refuses a field that no document has, since a misspelt one in `!=` would hide nothing."""
    indexes = engine._assembly.indexes.values()
    for audience in audiences:
        for text in audience.where:
            condition = Condition.parse(text)
            try:
                check_field(condition.name, indexes)
            except ClirError as error:
                raise audience.line.error(str(error)) if audience.line else error from None
            if condition.operator == "!=" and all(meeting(index, [condition]).all() for index in indexes):
                log.warning("for %s, the condition %s hides no document. Check how it is spelled.", audience.name, text)
        restriction = Restriction().narrowed((audience.where,))
        allowed = sum(int((restriction.allowed_in(index) & ~index.is_part).sum()) for index in indexes)
        every = sum(index.doc_count - index.part_count for index in indexes)
        log.info("%s may read %s of %s documents", audience.name, f"{allowed:,}", f"{every:,}")


def _audience(name: str, node: Node) -> Audience:
    entries = node.entries(allowed=("token", "group", "where"))
    if "where" not in entries:
        raise node.line.error(f"{name} has no where. Give its conditions, or `where: []` to let it read everything.")
    if "token" not in entries and "group" not in entries:
        raise node.line.error(f"{name} has neither a token nor a group. Give it one.")
    token = entries["token"].text() if "token" in entries else None
    group = entries["group"].text() if "group" in entries else None
    if token:
        with entries["token"].blamed():
            check_token(token, f"the token of {name}")
    if group and "," in group:
        raise entries["group"].line.error("a group cannot have a comma, which parts the groups that a proxy names.")
    conditions = [] if entries["where"].is_empty_list else entries["where"].items()
    return Audience(name, tuple(map(_condition, conditions)), token, group, entries["where"].line)


def _condition(node: Node) -> str:
    with node.blamed():
        Condition.parse(node.text())
    return node.text()
