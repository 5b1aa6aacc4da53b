"""Writes a store's manifest again, from the copies that its parts hold."""

from contextlib import suppress
from pathlib import Path
from secrets import token_hex
from typing import Any, cast

from clir.errors import ClirError
from clir.runtime.logs import logger_of
from clir.storage.locks import locked
from clir.storage.manifest import FORMAT_VERSION, MANIFEST, DamagedManifest, Manifest, folders_of
from clir.storage.part_folders import ARRAYS, OWN_MANIFEST, is_marked, is_settled, part_folders, unmark
from clir.storage.store import Kind, Store

log = logger_of(__name__)


def recover(folder: Path) -> list[str]:
    """Returns the names of the parts that it put back. It deletes nothing."""
    if not any(part_folders(folder)):
        raise ClirError(f"{folder} holds no part of an index or of models. Give a folder that clir made.")
    path = folder / MANIFEST
    with locked(folder):
        known = None
        with suppress(DamagedManifest, FileNotFoundError):
            known = Manifest.read(path)
        kind = known.kind if known else None
        parts = dict(known.parts if known else {})
        recovered: dict[str, Any] = {}
        listed = folders_of(*parts.values())
        # Of two copies of a part, one that a writer had finished with comes first, and then the later one.
        for part in sorted(part_folders(folder), key=lambda part: (is_marked(part), -_written_at(part))):
            is_unfinished = is_marked(part) and (known or not (part / OWN_MANIFEST).exists())
            if part.name in listed or is_unfinished:
                continue
            try:
                kind, name, entry = _described(part, kind)
            except ClirError as error:
                if is_settled(part):
                    log.warning("%s is left out: %s", part.name, error)
                continue
            rival_layers = folders_of(recovered.get(name) or parts.get(name))
            # One that has all the other's layers beneath its own was written after it.
            is_later = rival_layers <= folders_of(entry)
            if not is_later and all((folder / layer / ARRAYS).exists() for layer in rival_layers):
                log.warning("%s is left out, as a second copy of %s. Delete it if you do not need it.", part, name)
            else:
                recovered[name] = entry
                listed |= folders_of(entry)
        if not kind or not (recovered or known):
            raise ClirError(f"nothing in {folder} can be recovered. Restore {MANIFEST}, or build in a new folder.")
        Store(folder, cast(Kind, kind)).describe_parts(parts)
        if recovered:
            if not known and path.exists():
                path.rename(path.with_name(f"{MANIFEST}.{token_hex(4)}.damaged"))
            Manifest(kind, FORMAT_VERSION, parts | recovered).write(path)
            for layer in folders_of(*recovered.values()):
                unmark(folder / layer)
    return sorted(recovered)


def _described(part: Path, kind: str | None) -> tuple[str, str, Any]:
    """Returns a part's kind, its name and its entry, once every checksum has matched."""
    try:
        manifest = Manifest.read(part / OWN_MANIFEST)
    except (DamagedManifest, FileNotFoundError):
        raise ClirError(f"its {OWN_MANIFEST} is damaged or missing. Release 0.1.0 wrote none.") from None
    if len(manifest.parts) != 1 or kind not in (None, manifest.kind):
        raise ClirError("it belongs to another kind of store.")
    ((name, entry),) = manifest.parts.items()
    entry |= {"folder": part.name}
    Store(part.parent, cast(Kind, manifest.kind)).map_part(name, entry).check_all()
    return manifest.kind, name, entry


def _written_at(part: Path) -> float:
    return (part / ARRAYS).stat().st_mtime if (part / ARRAYS).exists() else 0
