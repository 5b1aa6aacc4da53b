"""Digests only the code that a stage can reach, so that its results outlast an upgrade of the rest."""

import re
from collections.abc import Iterator
from functools import cache
from pathlib import Path

from xxhash import xxh3_128

from clir.runtime.kernel_cache import SOURCE_DIGEST
from clir.settings import methods
from clir.settings.plugins import MethodTable

PACKAGE = Path(__file__).parents[1]

_IMPORT = re.compile(r"^ *(?:from (clir[\w.]*) import (\([^)]*\)|.*)|import (clir\.[\w.]+))", re.MULTILINE)
_TABLES = {name: table for name, table in vars(methods).items() if isinstance(table, MethodTable)}


@cache
def digest_of(module: str, *beside: str) -> str:
    """Returns a digest of a module, of all that it imports, and of the modules `beside` it without their imports."""
    files = set(_files_of(module))
    if not files:
        return SOURCE_DIGEST  # an installation may hold only bytecode
    waiting = list(files)
    while waiting:
        for name in _named_in(waiting.pop()):
            new_files = set(_files_of(name)) - files
            files |= new_files
            waiting += new_files
    for name in beside:
        files.update(_files_of(name))
    for folder in {file.parent for file in files}:
        files.update(folder.glob("stop_lists/*"))
    contents = [file.name.encode() + file.read_bytes() for file in sorted(files)]
    return xxh3_128(b"".join(contents)).hexdigest()


def _files_of(module: str) -> Iterator[Path]:
    """Yields the file of a module, and those of the packages that it is in."""
    # Settings count by their values, and every release adds some.
    if module.startswith("clir.settings"):
        return
    path = PACKAGE
    for name in module.split(".")[1:]:
        path /= name
        yield from filter(Path.is_file, (path / "__init__.py", path.with_suffix(".py")))


def _named_in(file: Path) -> Iterator[str]:
    """Yields the dotted name of all that a file imports from clir."""
    source = file.read_text("utf-8")
    for package, names, module in _IMPORT.findall(source):
        if module:
            yield module
        else:
            for name in re.findall(r"\w+", names):
                yield f"{package}.{name}"
    # A table of methods imports them by their names.
    for name, table in _TABLES.items():
        if name in source:
            for method in table.methods.values():
                yield method.code.partition(":")[0]
