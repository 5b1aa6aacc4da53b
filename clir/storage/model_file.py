"""A language model's own file: a file of arrays, then its manifest in JSON, then the manifest's length."""

import json
import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from clir.errors import ClirError
from clir.storage.arrays import HEADER, Arrays, ArrayWriter, MappedArrays
from clir.storage.destinations import writing_to
from clir.storage.manifest import FORMAT_VERSION, check_version, checksum_of, describes_arrays
from clir.storage.store import Part

_FORMAT = "clir-lm"
_LENGTH_BYTES = 4


def is_model_file(path: Path) -> bool:
    if not path.is_file():
        return False
    with path.open("rb") as file:
        return file.read(len(HEADER)) == HEADER


def write_model_file(path: Path, arrays: Arrays, metadata: Mapping[str, Any]) -> None:
    with writing_to(path) as file:
        writer = ArrayWriter(file)
        writer.add(arrays)
        content = {"format": _FORMAT, "version": FORMAT_VERSION, "model": writer.finish() | {"facts": metadata}}
        manifest = json.dumps(content | {"checksum": checksum_of(content)}).encode()
        file.write(manifest + len(manifest).to_bytes(_LENGTH_BYTES, "little"))


def open_model_file(path: Path) -> Part:
    def damaged(fault: str) -> ClirError:
        return ClirError(f"{path} {fault}. Restore it from a copy, or train it again with `clir lm train`.")

    with path.open("rb") as file:
        end = file.seek(-_LENGTH_BYTES, os.SEEK_END)
        length = min(int.from_bytes(file.read(), "little"), end)
        file.seek(end - length)
        manifest = file.read(length) if file.peek(1)[:1] == b"{" else b""
    try:
        content = json.loads(manifest)
        if content["format"] == _FORMAT:
            check_version(path, content["version"])
            checksum = content.pop("checksum")
            entry = content["model"]
            if checksum == checksum_of(content) and describes_arrays(entry):
                arrays = MappedArrays(path, entry, damaged, further=length + _LENGTH_BYTES)
                return Part(str(path), entry["facts"], arrays)
    except (ValueError, KeyError, TypeError, AttributeError, RecursionError):
        pass
    raise damaged("is cut short or damaged at its end, or is no language model")
