"""Reads YAML into values that remember their lines, so that a mistake can be reported where it is."""

import math
import re
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

import yaml

from clir.errors import ClirError, did_you_mean, over_limit
from clir.formats.reading.files import read_files
from clir.formats.reading.options import PLAINLY, ReadOptions
from clir.formats.reading.places import Line, Place
from clir.formats.reading.sources import Source, is_url
from clir.settings import LimitSettings

_PLAIN_TAGS = "str", "int", "float", "bool", "seq", "map"
_MOST_REPEATED = 100_000
# An escape in quotes can make these, and names go on into reports, tables and paths.
_CONTROL = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f\ud800-\udfff]")


@dataclass(frozen=True)
class Node:
    """Holds a value of a YAML file, with its key and its line.

    Values stay strings until they are asked for as something else, so that `no` can be Norwegian and `1e3` a number.
    Nothing is run. For a file that has `k: 10`, `read_yaml(path).entries()["k"]` is a node whose `text()` is "10" and
    whose `count()` is 10, and whose `switch()` raises an error that names the line.
    """

    line: Line  # of the value's key, if it has one
    name: str
    _value: yaml.Node | None

    @property
    def is_mapping(self) -> bool:
        return isinstance(self._value, yaml.MappingNode)

    @property
    def is_list(self) -> bool:
        return isinstance(self._value, yaml.SequenceNode)

    @property
    def is_empty_list(self) -> bool:
        return isinstance(self._value, yaml.SequenceNode) and not self._value.value

    @property
    def is_text(self) -> bool:
        return isinstance(self._value, yaml.ScalarNode) and bool(self._value.value)

    def text(self) -> str:
        if not isinstance(self._value, yaml.ScalarNode) or not self._value.value:
            raise self.line.error(f"{self.name} needs a single value. Write it as in `{self.name}: value`.")
        text = str(self._value.value)
        control = _CONTROL.search(text)
        if control:
            raise self.line.error(f"{text!r:.60} holds the control character U+{ord(control[0]):04X}. Remove it.")
        return text

    def choice(self, names: Collection[str]) -> str:
        if self.text().lower() not in names:
            raise self.line.error(f"{self.name} cannot be {self.text()!r}. Give one of {', '.join(names)}.")
        return self.text().lower()

    def switch(self) -> bool:
        return self.choice(("true", "false")) == "true"

    def count(self) -> int:
        if not re.fullmatch(r"[1-9][0-9]{0,8}", self.text()):
            raise self.line.error(f"{self.name} cannot be {self.text()!r}. Give a whole number of at least 1.")
        return int(self.text())

    def items(self) -> list["Node"]:
        """Returns the items of a list. A lone value counts as a list of one."""
        if not isinstance(self._value, yaml.SequenceNode):
            return [self]
        if not self._value.value:
            raise self.line.error(f"{self.name} has an empty list. Give it a value, or leave it out.")
        return [Node(self._line_of(item), self.name, item) for item in self._value.value]

    def entries(self, allowed: Collection[str] | None = None, required: Collection[str] = ()) -> dict[str, "Node"]:
        """Returns the entries of a mapping by their keys. A missing value counts as an empty mapping."""
        if self._value and self._value.value and not self.is_mapping:
            raise self.line.error(f"{self.name} is not a mapping. Write lines of `key: value` under it.")
        entries: dict[str, Node] = {}
        pairs = self._value.value if self._value else ()
        for key, value in pairs:
            line = self._line_of(key)
            name = Node(line, "a key", key).text()
            if allowed is not None and name not in allowed:
                advice = did_you_mean(name, allowed) or f" The keys here are {', '.join(allowed)}."
                raise line.error(f"unknown key {name}.{advice}")
            if name in entries:
                raise line.error(f"{name} is already on line {entries[name].line.number}. Keep one of them.")
            entries[name] = Node(line, name, value)
        missing = [name for name in required if name not in entries]
        if missing:
            raise self.line.error(f"{self.name} has no {missing[0]}. Add `{missing[0]}:` to it.")
        return entries

    @contextmanager
    def blamed(self) -> Iterator[None]:
        """Puts this node's place before any mistake found inside the block."""
        try:
            yield
        except ClirError as error:
            if str(error).startswith(f"{self.line.name}, line "):
                raise
            raise self.line.error(str(error)) from None

    def _line_of(self, value: yaml.Node) -> Line:
        return Line(self.line.name, value.start_mark.line + 1, "")


def read_yaml(path: Source, how: ReadOptions = PLAINLY) -> Node:
    if not is_url(path) and Path(path).is_dir():
        raise ClirError(f"{path} is a folder. Give a YAML file.")
    text = "\n".join(file.whole("document") for file in read_files(path, how))
    try:
        _check_events(text, str(path), how.limits)
        return Node(Line(str(path), 1, ""), "the file", yaml.compose(text, Loader=yaml.BaseLoader))
    except (yaml.YAMLError, ValueError, OverflowError) as error:
        mark = getattr(error, "problem_mark", None)
        problem = getattr(error, "problem", None) or error
        place = Place(str(path), mark.line + 1 if mark else 0)
        raise place.error(f"invalid YAML ({problem}). Write lines of `key: value`.") from None


def _check_events(text: str, name: str, limits: LimitSettings) -> None:
    """Refuses unknown tags, deep nesting and aliases that repeat too many values, before anything is built."""
    sizes: dict[str | None, float] = {}  # by anchor
    opened: list[tuple[str | None, float]] = []  # each open list's or mapping's anchor, and the total before it
    total = 0.0
    for event in yaml.parse(text, Loader=yaml.BaseLoader):
        place = Place(name, event.start_mark.line + 1 if event.start_mark else 0)
        tag = getattr(event, "tag", None)
        if tag and tag.rpartition(":")[2] not in _PLAIN_TAGS:
            raise place.error(f"the tag {tag} means nothing to clir. Remove it, and write a plain value.")
        if isinstance(event, yaml.CollectionStartEvent):
            opened.append((event.anchor, total))
            # An alias of it that comes before its end lies inside it, and so would repeat without end.
            sizes[event.anchor] = math.inf
            if len(opened) > limits.nesting:
                raise over_limit(f"{place}: the YAML is nested", "nesting", limits.nesting, "levels deep")
        elif isinstance(event, yaml.CollectionEndEvent):
            anchor, before = opened.pop()
            sizes[anchor] = total - before
        total += sizes.get(event.anchor, 1) if isinstance(event, yaml.AliasEvent) else 1
        if total > len(text) + _MOST_REPEATED:
            raise place.error(f"the aliases here repeat over {_MOST_REPEATED:,} values. Write fewer of them.")
