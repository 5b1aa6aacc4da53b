"""Reads and writes settings as YAML."""

from collections.abc import Mapping
from pathlib import Path

import yaml

from clir.errors import ClirError
from clir.formats.lines import read_lines
from clir.formats.output import write_text
from clir.settings import Settings, flatten


def read_config(path: Path) -> dict[str, object]:
    """The settings by dotted key. Values stay strings, so that `no` can be Norwegian and `1e3` a number."""
    text = "\n".join(line.text for line in read_lines(path))
    try:
        config = yaml.load(text, Loader=yaml.BaseLoader) or {}
    except yaml.YAMLError as error:
        mark, problem = getattr(error, "problem_mark", None), getattr(error, "problem", None) or error
        place = f"{path}, line {mark.line + 1}" if mark else path
        raise ClirError(f"{place}: invalid YAML ({problem}). Write lines such as `retrieval.mu: 500`.") from None
    if not isinstance(config, dict):
        raise ClirError(f"{path} is not a mapping of settings. Write lines such as `retrieval.mu: 500`.")
    try:
        Settings.parse(config)
    except ClirError as error:
        raise ClirError(f"{path}: {error}") from None
    return dict(flatten(config))


def write_config(path: Path, settings: Mapping[str, object]) -> None:
    write_text(path, [yaml.safe_dump(dict(settings))])
