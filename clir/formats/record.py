"""Reads and writes the record of a run or an experiment, which has all that is needed to repeat it."""

import json
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

import yaml

from clir.formats.config import as_written, read_settings
from clir.formats.output import write_text
from clir.formats.yaml_nodes import Node, read_yaml

RUN = "run"
COMPARE = "compare"

# The arguments of each command: those that are needed, and those that are optional.
_ARGUMENTS = {
    RUN: (("topics", "lang", "index"), ("models", "fields", "k", "only", "where", "translations", "tag")),
    COMPARE: (("experiment",), ("data",)),
}
_LISTS = "where", "translations"
_REQUIRED_KEYS = "command", "folder", "arguments"
_KEYS = *_REQUIRED_KEYS, "settings", "changes", "variants", "versions", "inputs", "results"


@dataclass(frozen=True)
class Record:
    command: str
    folder: str  # where the command ran, relative to the record's folder
    arguments: Mapping[str, str | list[str]]
    settings: Mapping[str, object]  # in full
    changes: Mapping[str, object]  # these and `variants` are what an experiment was given beside its file
    variants: Mapping[str, Mapping[str, object]]
    versions: Mapping[str, str]  # of clir, and of the libraries that shape its results
    inputs: Mapping[str, str]  # a digest of each
    results: Mapping[str, str]  # a digest of each topic's hits, or of each of an experiment's runs

    def write(self, path: Path) -> None:
        content = vars(self) | {
            "settings": as_written(self.settings),
            "changes": as_written(self.changes),
            "variants": {name: as_written(changes) for name, changes in self.variants.items()},
        }
        content = {key: value for key, value in content.items() if value}
        if path.suffix == ".json":
            write_text(path, [json.dumps(content, ensure_ascii=False, indent=1), "\n"])
        else:
            write_text(path, [yaml.safe_dump(content, allow_unicode=True, sort_keys=False)])


def read_record(path: Path) -> Record:
    """Reads a record in YAML or in JSON, which is a subset of YAML."""
    entries = read_yaml(path).entries(_KEYS, required=_REQUIRED_KEYS)
    command = entries["command"].choice(_ARGUMENTS)
    needed, optional = _ARGUMENTS[command]
    arguments: dict[str, str | list[str]] = {}
    for name, node in entries["arguments"].entries([*needed, *optional], needed).items():
        arguments[name] = [item.text() for item in node.items()] if name in _LISTS else node.text()
        if name == "k":
            node.count()  # refuses anything but a whole number

    def mapping(key: str) -> dict[str, Node]:
        return entries[key].entries() if key in entries else {}

    def settings(key: str) -> dict[str, object]:
        return read_settings(entries[key]) if key in entries else {}

    return Record(
        command=command,
        folder=entries["folder"].text(),
        arguments=arguments,
        settings=settings("settings"),
        changes=settings("changes"),
        variants={name: read_settings(node) for name, node in mapping("variants").items()},
        versions={name: node.text() for name, node in mapping("versions").items()},
        inputs={name: node.text() for name, node in mapping("inputs").items()},
        results={name: node.text() for name, node in mapping("results").items()},
    )
