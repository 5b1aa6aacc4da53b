"""What a measure may need before it can run: an option, an extra or a program."""

import shutil
from argparse import Namespace
from collections.abc import Callable
from dataclasses import dataclass
from importlib.util import find_spec

from eval import CHECKOUT


@dataclass(frozen=True)
class Need:
    description: str  # completes "It needs ..."
    is_met: Callable[[Namespace], bool]  # is given the command's options


def extra(name: str, *modules: str) -> Need:
    """Returns the need for an extra, which is met if those of its modules that the measure uses are installed."""
    return Need(f"the extra {name}", lambda _: all(find_spec(module) for module in modules))


def _option(name: str) -> Need:
    return Need(f"--{name}", lambda options: getattr(options, name) is not None)


DATA = _option("data")
ARCHIVE = _option("archive")
INDEX = _option("index")
MODELS = _option("models")
LMPLZ = Need("KenLM's lmplz (on the PATH, or as --lmplz)", lambda options: shutil.which(options.lmplz) is not None)
# The code of the latest release is taken from it.
HISTORY = Need("the git history", lambda _: (CHECKOUT / ".git").exists())
NETWORKS = extra("neural", "torch", "transformers", "sentence_transformers")
INDUCTION = extra("neural", "sentence_transformers", "wordfreq")
SERVER = extra("serve", "pydantic", "starlette", "uvicorn")
