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
    """Describes one of clir's own methods. Its code is imported when it is first used."""

    code: str
    grid: Mapping[str, Sequence[float]] = field(default_factory=dict)  # what the tuner tries
    smoothed_by: tuple[str, ...] = ()  # settings of a retrieval model, of which one must be above 0
    pooled_share: float = 0.0  # the default of a merger that reads merge.pooled_weight
    across_runs: str | None = "sum"  # how a merger joins one document's scores; None if it cannot merge runs
    levels: bool = False  # whether a merger scores each list's best hit about alike, however good it is
    follows: str | None = None  # the alignment model that one starts from


@dataclass(frozen=True)
class Plugin:
    """Holds a user's own method. Only validated settings make one, so a name stored in an index stays a mere string."""

    code: Callable[..., Any] = field(hash=False)
    given: object = field(compare=False)  # the name or the object that the user gave

    def __str__(self) -> str:
        """Returns where it was defined, as `module:object`, whatever it was given as."""
        code: Any = self.code
        while isinstance(code, partial):
            code = code.func
        named = code if hasattr(code, "__qualname__") else type(code)
        module = named.__module__
        if module == "__main__":
            script = getattr(sys.modules["__main__"], "__file__", None)
            if script:
                module = Path(script).stem
        return f"{module}:{named.__qualname__}"


Named = str | Plugin


@dataclass(frozen=True)
class MethodTable:
    """Lists the methods that one setting chooses among. With a `group` of entry points, it takes users' own too."""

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
            names = [*self.methods, *sorted(installed.names)]
            raise ValueError(f"one of {', '.join(names)}, or module:object")
        entry_point = installed[name]
        return Plugin(_imported(f"{entry_point.module}:{entry_point.attr or ''}"), name)

    def names_other_code(self, text: str) -> bool:
        return bool(self.group) and text.strip().lower() not in self.methods

    def about(self, chosen: Named) -> Method:
        if isinstance(chosen, str):
            return self.methods[chosen]
        return Method(str(chosen), getattr(chosen.code, "grid", {}))

    def code(self, chosen: Named) -> Any:
        return resolve_name(self.methods[chosen].code) if isinstance(chosen, str) else chosen.code

    def make(self, chosen: Named, settings: object, **more: object) -> Any:
        """Returns the stage to call. A class is instantiated.

        Whatever has a parameter named `settings` is given them. clir's own methods also get those of `more` that they
        have parameters for.
        """
        code = self.code(chosen)
        try:
            signature = inspect.signature(code)
        except ValueError:  # some that are written in C have none
            return code() if isinstance(code, type) else code
        offered = {"settings": settings}
        if isinstance(chosen, str):
            offered |= more
        wanted = {name: value for name, value in offered.items() if name in signature.parameters}
        arguments = () if isinstance(code, type) else self.arguments
        try:
            signature.bind(*arguments, **wanted)
        except TypeError as error:
            raise ClirError(
                f"{chosen} cannot be called ({error}). Give a function of ({', '.join(self.arguments)}), "
                "or a class whose instances are such functions."
            ) from None
        return code(**wanted) if isinstance(code, type) else partial(code, **wanted)


@dataclass(frozen=True)
class Several:
    """Reads several methods of one kind: in a list, or by names with plus signs between them."""

    kind: MethodTable

    @property
    def names(self) -> tuple[str, ...]:
        return self.kind.names

    def parse(self, value: object) -> tuple[Named, ...]:
        if isinstance(value, str):
            value = value.split("+")
        items = value if isinstance(value, list | tuple) else [value]
        # An empty list is refused as an empty name is.
        return tuple(self.kind.parse(item) for item in items or [""])

    def names_other_code(self, text: str) -> bool:
        return any(map(self.kind.names_other_code, text.split("+")))


@contextmanager
def importing_from(folder: Path) -> Iterator[None]:
    """Lets modules be imported from a folder. It comes last, so that no file in it stands in for an installed one."""
    added = str(folder.absolute())
    sys.path.append(added)
    try:
        yield
    finally:
        with suppress(ValueError):
            from_end = sys.path[::-1].index(added)
            del sys.path[-1 - from_end]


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
