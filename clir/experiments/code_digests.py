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
    """Of a module and all that it imports, and of the modules `beside` it without what they import."""
    files = set(_files_of(module))
    if not files:
        return SOURCE_DIGEST  # an installation may hold only bytecode
    waiting = list(files)
    while waiting:
        found = {file for name in _named_in(waiting.pop()) for file in _files_of(name)} - files
        files |= found
        waiting += found
    files |= {file for name in beside for file in _files_of(name)}
    files |= {words for file in list(files) for words in file.parent.glob("stop_lists/*")}
    return xxh3_128(b"".join(file.name.encode() + file.read_bytes() for file in sorted(files))).hexdigest()


def _files_of(module: str) -> Iterator[Path]:
    """Its own and those of its packages. Settings count by their values, and every release adds some."""
    path = PACKAGE
    for name in module.split(".")[1:] if not module.startswith("clir.settings") else ():
        path /= name
        yield from filter(Path.is_file, (path / "__init__.py", path.with_suffix(".py")))


def _named_in(file: Path) -> Iterator[str]:
    source = file.read_text("utf-8")
    for package, names, module in _IMPORT.findall(source):
        yield from [module] if module else (f"{package}.{name}" for name in re.findall(r"\w+", names))
    # Methods are imported by their names.
    for table in (table for name, table in _TABLES.items() if name in source):
        yield from (method.code.partition(":")[0] for method in table.methods.values())
