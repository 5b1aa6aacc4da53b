"""Finds the code of a method by its name: one of ours, `module:object`, or an entry point."""

import inspect
import sys
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from pkgutil import resolve_name
from typing import Any

from clir.errors import ClirError


@dataclass(frozen=True)
class Method:
    """One of ours. Its code is imported when it is first used."""

    code: str
    grid: Mapping[str, Sequence[float]] = field(default_factory=dict)  # what the tuner tries
    smoothed_by: tuple[str, ...] = ()  # settings of a retrieval model, of which one must be above 0
    pooled_share: float = 0.0  # the default of a merger that reads merge.pooled_weight
    across_runs: str | None = "sum"  # how a merger joins one document's scores; None if it cannot merge runs
    levels: bool = False  # whether a merger scores each list's best hit about alike, however good it is
    follows: str | None = None  # the alignment model that one starts from


@dataclass(frozen=True)
class Plugin:
    """A user's own. Only validated settings make one, so a name that is stored in an index stays a mere string."""

    code: Callable[..., Any] = field(hash=False)
    given: object = field(compare=False)

    def __str__(self) -> str:
        """Where it was defined, whatever it was given as."""
        code: Any = self.code
        while isinstance(code, partial):
            code = code.func
        named = code if hasattr(code, "__qualname__") else type(code)
        script = named.__module__ == "__main__" and getattr(sys.modules["__main__"], "__file__", None)
        return f"{Path(script).stem if script else named.__module__}:{named.__qualname__}"


Named = str | Plugin


@dataclass(frozen=True)
class MethodTable:
    """The methods that one setting chooses among. With a `group` of entry points, it takes users' own too."""

    methods: Mapping[str, Method]
    group: str | None = None
    arguments: tuple[str, ...] = ()

    @property
    def names(self) -> tuple[str, ...]:
        return tuple(self.methods)

    def parse(self, value: object) -> Named:
        name = value.strip() if isinstance(value, str) else ""
        if name.lower() in self.methods:
            return name.lower()
        if not self.group:
            raise ValueError(f"one of {', '.join(self.methods)}")
        if callable(value):
            return Plugin(value, value)
        if ":" in name:
            return Plugin(_imported(name), name)
        from importlib.metadata import entry_points

        installed = entry_points(group=self.group)
        if name not in installed.names:
            raise ValueError(f"one of {', '.join([*self.methods, *sorted(installed.names)])}, or module:object")
        return Plugin(_imported(f"{installed[name].module}:{installed[name].attr or ''}"), name)

    def names_other_code(self, text: str) -> bool:
        return bool(self.group) and text.strip().lower() not in self.methods

    def about(self, chosen: Named) -> Method:
        return (
            self.methods[chosen] if isinstance(chosen, str) else Method(str(chosen), getattr(chosen.code, "grid", {}))
        )

    def code(self, chosen: Named) -> Any:
        return resolve_name(self.methods[chosen].code) if isinstance(chosen, str) else chosen.code

    def make(self, chosen: Named, settings: object, **more: object) -> Any:
        """The stage to call. A class is instantiated. Whatever has a parameter named `settings` is given them.

        Ours may take `more`.
        """
        code = self.code(chosen)
        try:
            signature = inspect.signature(code)
        except ValueError:  # some that are written in C have none
            return code() if isinstance(code, type) else code
        wanted = {"settings": settings} if "settings" in signature.parameters else {}
        wanted |= {name: more[name] for name in more if name in signature.parameters and isinstance(chosen, str)}
        try:
            signature.bind(*() if isinstance(code, type) else self.arguments, **wanted)
        except TypeError as error:
            raise ClirError(
                f"{chosen} cannot be called ({error}). Give a function of ({', '.join(self.arguments)}), "
                "or a class whose instances are such functions."
            ) from None
        return code(**wanted) if isinstance(code, type) else partial(code, **wanted)


@dataclass(frozen=True)
class Several:
    """Methods of one kind: in a list, or by names with plus signs between them."""

    kind: MethodTable

    @property
    def names(self) -> tuple[str, ...]:
        return self.kind.names

    def parse(self, value: object) -> tuple[Named, ...]:
        each = value.split("+") if isinstance(value, str) else value if isinstance(value, list | tuple) else [value]
        return tuple(map(self.kind.parse, each or [""]))

    def names_other_code(self, text: str) -> bool:
        return any(map(self.kind.names_other_code, text.split("+")))


@contextmanager
def importing_from(folder: Path) -> Iterator[None]:
    """The folder comes last, so that a file in it cannot stand in for an installed module."""
    added = str(folder.absolute())
    sys.path.append(added)
    try:
        yield
    finally:
        with suppress(ValueError):
            del sys.path[len(sys.path) - 1 - sys.path[::-1].index(added)]


def _imported(name: str) -> Callable[..., Any]:
    try:
        with importing_from(Path()):
            code: Callable[..., Any] = resolve_name(name)
    except Exception as error:  # a user's module may raise anything
        raise ClirError(
            f"{name} cannot be imported ({type(error).__name__}: {error}). Give module:object, with a module that is "
            "installed, in the current folder or beside the YAML file, and without .py."
        ) from error
    if not callable(code):
        raise ClirError(f"{name} is neither a function nor a class. Name one, as in my_module:my_function.")
    return code
