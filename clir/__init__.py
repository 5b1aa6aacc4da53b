"""Cross-lingual and multilingual search. The names in `__all__` are the public API; all else is private."""

from importlib import import_module
from typing import TYPE_CHECKING

from clir.errors import ClirError

if TYPE_CHECKING:
    from clir.engine import Engine

__version__ = "0.1.0"
__all__ = ["ClirError", "Engine"]

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        # The engine imports NumPy and Numba, which `clir --help` should not wait for.
        if name == "Engine":
            return import_module("clir.engine").Engine
        raise AttributeError(f"module 'clir' has no attribute {name!r}")
