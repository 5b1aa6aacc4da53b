"""Tells from their names the files that their owner does not see: hidden ones, and mail that is marked as deleted."""

import re
from pathlib import PurePosixPath

MAILDIR_PARTS = "cur", "new"
# The flag T is for "trashed". Where a colon cannot be in a name, programs put one of the other two.
_TRASHED = re.compile(r".+[:;!]2,[A-S]*T[A-Za-z]*")
_BIN = re.compile(r"\.(.*\.)?(trash|deleted( items| messages)?)(\..*)?", re.IGNORECASE)


def is_hidden(name: str) -> bool:
    """Tells whether a name is that of a hidden file, or of one of Office's lock files, which begin with ~$."""
    return name.startswith((".", "~$")) or name == "__MACOSX"


def is_in_view(path: str) -> bool:
    """Tells whether no part of a path is hidden, and it is no deleted mail.

    Maildir names its folders with a leading dot, as in `.Sent/cur/`. All of those are in view but the bin.
    """
    parts = [part for part in PurePosixPath(path).parts if part != ".."]
    if len(parts) > 2 and parts[-2] in MAILDIR_PARTS:
        folders = parts[:-2]
        parts = [name for name in folders if not name.startswith(".") or _BIN.fullmatch(name)] + parts[-1:]
    return not (any(map(is_hidden, parts)) or _TRASHED.fullmatch(path))
