"""The JSON file that says which parts a store has, and how each part's arrays are laid out."""

import json
import math
import re
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from xxhash import xxh3_64_hexdigest

from clir.errors import ClirError
from clir.storage.atomic import replacing

FORMAT_VERSION = 3
MANIFEST = "manifest.json"
PART_FOLDER = re.compile(r"([a-z-]+)\.[0-9a-f]{12}")
# These two parts of an index say which of its files are editions of one work.
EDITIONS = "edition-groups"
BRIDGE = "edition-terms"
# This part of an index says where its documents came from.
CATALOGUE = "catalogue"
MADE_BY = {"index": "clir index", "models": "clir train"}

_NUMERIC = re.compile(r"[<|][biuf]([1248])")


class DamagedManifest(ClirError):
    pass


@dataclass(frozen=True)
class Manifest:
    kind: str
    version: int
    parts: dict[str, Any]

    @classmethod
    def read(cls, path: Path) -> "Manifest":
        try:
            content = json.loads(path.read_bytes())
            kind = content["format"].removeprefix("clir-")
            version = content["version"]
            if kind in MADE_BY:
                check_version(path, version)
                parts = content["parts"]
                checksum = content.pop("checksum")
                if checksum == checksum_of(content) and all(map(_is_well_formed, parts.values())):
                    return cls(kind, version, parts)
        except (ValueError, KeyError, TypeError, AttributeError, RecursionError):
            pass
        store = path.parent if path.name == MANIFEST else path.parent.parent
        raise DamagedManifest(f"{path} is damaged, or was not written by clir. {how_to_recover(store)}")

    def write(self, path: Path) -> None:
        content = {"format": f"clir-{self.kind}", "version": self.version, "parts": self.parts}
        # The checksum must be of the content as it will be read, and JSON has no tuples.
        content = json.loads(json.dumps(content))
        content["checksum"] = checksum_of(content)
        with replacing(path) as file:
            file.write(json.dumps(content, indent=1, sort_keys=True).encode())


def how_to_recover(folder: Path) -> str:
    return f"Restore it from a copy, or run `clir recover {folder}`."


def check_version(path: Path, version: int) -> None:
    if version > FORMAT_VERSION:
        raise ClirError(
            f"{path} has format version {version}, and this clir reads up to {FORMAT_VERSION}. Upgrade clir."
        )


def checksum_of(content: Mapping[str, Any]) -> str:
    """Returns a checksum that does not depend on how the file is indented."""
    return xxh3_64_hexdigest(json.dumps(content, sort_keys=True, separators=(",", ":")).encode())


def _is_well_formed(entry: Mapping[str, Any]) -> bool:
    """Tells whether each layer of a part lies inside the store's folder, and describes its arrays soundly."""
    return all(PART_FOLDER.fullmatch(layer["folder"]) and describes_arrays(layer) for layer in layers_of(entry))


def layers_of(entry: Mapping[str, Any] | None) -> list[dict[str, Any]]:
    """Returns the entry of each folder that a part is made of, the oldest first."""
    if not entry:
        return []
    newest = {key: value for key, value in entry.items() if key != "earlier"}
    return [*entry.get("earlier", []), newest]


def folders_of(*entries: Mapping[str, Any] | None) -> set[str]:
    return {layer["folder"] for entry in entries for layer in layers_of(entry)}


def describes_arrays(entry: Mapping[str, Any]) -> bool:
    """Tells whether an entry has all its keys, and each array in it holds only numbers and lies inside its file."""
    kinds = {"facts": dict, "size": int, "checksum": str}
    if not all(isinstance(entry[key], kind) for key, kind in kinds.items()):
        return False
    return all(_is_sound(layout, entry["size"]) for layout in entry["arrays"].values())


def _is_sound(layout: Mapping[str, Any], file_size: int) -> bool:
    numbers = [layout["offset"], *layout["shape"]]
    dtype = _NUMERIC.fullmatch(layout["dtype"])
    if not dtype or not all(isinstance(number, int) and number >= 0 for number in numbers):
        return False
    compression = layout.get("compressed")
    if compression and not (_NUMERIC.fullmatch(compression["dtype"]) and compression["page"] > 0):
        return False
    size = math.prod(layout["shape"]) * int(dtype[1])
    return bool(layout["offset"] + size <= file_size)
