"""Reads and writes settings as YAML."""

from collections.abc import Container, Iterator, Mapping
from pathlib import Path

import yaml

from clir.errors import ClirError
from clir.formats.output import write_text
from clir.formats.reading.options import PLAINLY, ReadOptions
from clir.formats.reading.sources import Source, is_url
from clir.formats.yaml_nodes import Node, read_yaml
from clir.settings import Settings, names_other_code
from clir.settings.plugins import Plugin, importing_from


def read_config(path: Source, how: ReadOptions = PLAINLY) -> dict[str, object]:
    root = read_yaml(path, how)
    settings = read_settings(root)
    with root.blamed():
        Settings.parse(settings)
    return settings


def read_settings(node: Node, without: Container[str] = ()) -> dict[str, object]:
    """Returns the settings under a node by their dotted keys. Each value is checked apart from the others."""
    return {key: checked_value(key, leaf) for key, leaf in setting_nodes(node, without).items()}


def setting_nodes(node: Node, without: Container[str] = ()) -> dict[str, Node]:
    """Returns the node of each setting by its dotted key, however the keys were nested.

    `without` names the entries of `node` that are no settings.
    """
    nodes: dict[str, Node] = {}
    for key, leaf in _leaves(node, "", without):
        if key in nodes:
            raise leaf.line.error(f"{key} is already on line {nodes[key].line.number}. Keep one of them.")
        nodes[key] = leaf
    return nodes


def checked_value(key: str, node: Node) -> str:
    with node.blamed():
        # The key comes first, since a wrong one may well have a list under it.
        Settings.parse({key: None})
        if is_url(node.line.name) and names_other_code(key, node.text()):
            raise ClirError(
                f"{key} cannot be {node.text()!r} here, since a downloaded file may name only clir's own methods. "
                "To run other code, name it with --set or in a file of your own."
            )
        with importing_from(Path(node.line.name).parent):
            Settings.parse({key: node.text()})
    return node.text()


def write_config(path: Path, settings: Mapping[str, object]) -> None:
    write_text(path, [yaml.safe_dump(as_written(settings))])


def as_written(settings: Mapping[str, object]) -> dict[str, object]:
    """Gives each value in its own type, so that a number that was typed as text is written as a number."""
    parsed = Settings.parse(settings).in_full()
    return {key: _written(parsed.get(key, value)) for key, value in settings.items()}


def _written(value: object) -> object:
    """Returns a value as a file should have it. A function or a class is written by its name."""
    if isinstance(value, float) and value.is_integer() and abs(value) < 1e15:
        return int(value)
    if isinstance(value, list) and any(map(callable, value)):
        return "+".join(str(_written(method)) for method in value)
    return str(Plugin(value, value)) if callable(value) else value


def _leaves(node: Node, prefix: str, without: Container[str] = ()) -> Iterator[tuple[str, Node]]:
    for name, child in node.entries().items():
        if name in without:
            continue
        # No key has more than three parts.
        if child.is_mapping and prefix.count(".") < 2:
            yield from _leaves(child, f"{prefix}{name}.")
        else:
            yield f"{prefix}{name}", child
