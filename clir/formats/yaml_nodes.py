"""YAML whose values remember their lines, so that a mistake can be reported where it is."""

import re
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from dataclasses import dataclass

import yaml

from clir.errors import ClirError, did_you_mean
from clir.formats.lines import Line, read_lines
from clir.formats.sources import Source


@dataclass(frozen=True)
class Node:
    """Values stay strings, so that `no` can be Norwegian and `1e3` a number. Tags are ignored, and nothing is run."""

    line: Line  # of the value's key, if it has one
    name: str
    _value: yaml.Node | None

    @property
    def is_mapping(self) -> bool:
        return isinstance(self._value, yaml.MappingNode)

    @property
    def is_list(self) -> bool:
        return isinstance(self._value, yaml.SequenceNode)

    def text(self) -> str:
        if not isinstance(self._value, yaml.ScalarNode) or not self._value.value:
            raise self.line.error(f"{self.name} needs a single value. Write it as in `{self.name}: value`.")
        return str(self._value.value)

    def choice(self, names: Collection[str]) -> str:
        if self.text().lower() not in names:
            raise self.line.error(f"{self.name} cannot be {self.text()!r}. Give one of {', '.join(names)}.")
        return self.text().lower()

    def count(self) -> int:
        if not re.fullmatch(r"[1-9][0-9]{0,8}", self.text()):
            raise self.line.error(f"{self.name} cannot be {self.text()!r}. Give a whole number of at least 1.")
        return int(self.text())

    def items(self) -> list["Node"]:
        """Those of a list. A lone value counts as a list of one."""
        if not isinstance(self._value, yaml.SequenceNode):
            return [self]
        if not self._value.value:
            raise self.line.error(f"{self.name} has an empty list. Give it a value, or leave it out.")
        return [Node(self._line_of(item), self.name, item) for item in self._value.value]

    def entries(self, allowed: Collection[str] | None = None, required: Collection[str] = ()) -> dict[str, "Node"]:
        """Those of a mapping. No value counts as an empty one."""
        if self._value and self._value.value and not self.is_mapping:
            raise self.line.error(f"{self.name} is not a mapping. Write lines of `key: value` under it.")
        entries: dict[str, Node] = {}
        for key, value in self._value.value if self._value else ():
            line = self._line_of(key)
            name = Node(line, "a key", key).text()
            if allowed is not None and name not in allowed:
                advice = did_you_mean(name, allowed) or f" The keys here are {', '.join(allowed)}."
                raise line.error(f"unknown key {name}.{advice}")
            if name in entries:
                raise line.error(f"{name} is already on line {entries[name].line.number}. Keep one of them.")
            entries[name] = Node(line, name, value)
        if missing := [name for name in required if name not in entries]:
            raise self.line.error(f"{self.name} has no {missing[0]}. Add `{missing[0]}:` to it.")
        return entries

    @contextmanager
    def blamed(self) -> Iterator[None]:
        """Puts this node's place before any mistake found inside the block."""
        try:
            yield
        except ClirError as error:
            if str(error).startswith(f"{self.line.path}, line "):
                raise
            raise self.line.error(str(error)) from None

    def _line_of(self, value: yaml.Node) -> Line:
        return Line(self.line.path, value.start_mark.line + 1, "")


def read_yaml(path: Source) -> Node:
    text = "\n".join(line.text for line in read_lines(path))
    try:
        return Node(Line(path, 1, ""), "the file", yaml.compose(text, Loader=yaml.BaseLoader))
    except (yaml.YAMLError, RecursionError) as error:
        mark, problem = getattr(error, "problem_mark", None), getattr(error, "problem", None) or error
        place = f"{path}, line {mark.line + 1}" if mark else path
        raise ClirError(f"{place}: invalid YAML ({problem}). Write lines such as `retrieval.mu: 500`.") from None
