"""Tells models on the hub from folders, and both from files."""

import os
import re
from pathlib import Path

HUB_NAME = re.compile(r"(\w[\w.-]{0,95}/)?\w[\w.-]{0,95}", re.ASCII)

_FILE_ENDINGS = ".arpa", ".lm", ".bin", ".gz", ".bz2", ".xz", ".zst", ".zip", ".txt"


def located(name: str) -> str:
    """Returns a folder's whole path, which holds from anywhere. Any other name stays as it is."""
    folder = os.path.expanduser(name)  # noqa: PTH111, since Path refuses an unknown user
    return str(Path(folder).resolve()) if os.path.isdir(folder) else name  # noqa: PTH112, and a long name


def is_folder(name: str) -> bool:
    """Tells whether a name that was `located` is a folder's, even if the folder has gone since."""
    return Path(name).is_absolute()


def names_network(source: str) -> bool:
    """Tells whether a source names a neural model and not a file.

    That is a folder that transformers saved, or an `owner/name` that is no mistyped path.
    """
    if HUB_NAME.fullmatch(source) and not Path(source).parent.exists():
        return not source.lower().endswith(_FILE_ENDINGS)
    return os.path.isfile(Path(located(source), "config.json"))  # noqa: PTH113
