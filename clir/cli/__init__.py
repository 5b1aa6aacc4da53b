"""The command line. Each command's file imports its heavy parts only when it runs, to keep `--help` quick."""

import argparse
import io
import os
import sys
from collections.abc import Mapping, Sequence
from contextlib import AbstractContextManager, nullcontext, redirect_stdout
from types import ModuleType
from typing import Any, NoReturn

import clir
from clir.cli import (
    align,
    check,
    compare,
    compile,
    completion,
    delete,
    demo,
    embed,
    evaluate,
    index,
    info,
    lexicon,
    lm,
    mcp,
    merge,
    pack,
    purge,
    recover,
    repeat,
    repl,
    run,
    search,
    serve,
    train,
    translate,
    tune,
    upgrade,
)
from clir.cli.messages import logging_to_stderr, say_error
from clir.errors import ClirError
from clir.runtime.consent import agreeing, asking
from clir.runtime.progress import showing_progress
from clir.storage.destinations import is_standard_output

_COMMANDS = {
    "demo": demo,
    "train": train,
    "pack": pack,
    "index": index,
    "delete": delete,
    "purge": purge,
    "embed": embed,
    "translate": translate,
    "search": search,
    "run": run,
    "eval": evaluate,
    "repl": repl,
    "serve": serve,
    "mcp": mcp,
    "compare": compare,
    "repeat": repeat,
    "merge": merge,
    "tune": tune,
    "info": info,
    "check": check,
    "recover": recover,
    "upgrade": upgrade,
    "lexicon": lexicon,
    "align": align,
    "lm": lm,
    "compile": compile,
    "completion": completion,
}
_QUIET = "show no progress or notes, only warnings and errors"


class _Once(argparse.Action):
    """Refuses a flag that is given twice with different values. argparse would keep the last in silence."""

    def __call__(
        self, parser: argparse.ArgumentParser, options: argparse.Namespace, value: Any, flag: Any = None
    ) -> None:
        seen = vars(options).setdefault("given_once", {})
        if self.dest in seen and seen[self.dest] != value:
            parser.error(f"{flag} is given twice, with different values. Give it once")
        seen[self.dest] = value
        setattr(options, self.dest, value)


class _Parser(argparse.ArgumentParser):
    def __init__(self, **arguments: Any) -> None:
        super().__init__(**arguments)
        self.register("action", None, _Once)

    def error(self, message: str) -> NoReturn:
        raise ClirError(f"{message}. See `{self.prog} --help`.")


def main(arguments: Sequence[str] | None = None) -> int:
    for stream in sys.stdout, sys.stdin:
        if isinstance(stream, io.TextIOWrapper):
            # Pipes and files carry UTF-8 whatever the locale, as the files that clir reads do.
            stream.reconfigure(encoding=stream.encoding if stream.isatty() else "utf-8", errors="replace")
    try:
        parser, _ = build_parser()
        options = parser.parse_args(arguments)
        with (
            logging_to_stderr(options.quiet),
            showing_progress(not options.quiet),
            asking(),
            agreeing(getattr(options, "yes", False)),
            _apart_from_output(options),
        ):
            status = options.execute(options)
        sys.stdout.flush()
    except BrokenPipeError:
        # The reader, such as `head`, has had enough. Python would complain when it flushes at exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 141
    except (ClirError, OSError, MemoryError) as error:
        say_error(error)
        return 2
    except KeyboardInterrupt:
        return 130
    return int(status or 0)


def _apart_from_output(options: argparse.Namespace) -> AbstractContextManager[object]:
    """Sends what a command prints to standard error, if the file that it writes is standard output."""
    out = getattr(options, "out", None)
    return redirect_stdout(sys.stderr) if out and is_standard_output(out) else nullcontext()


def build_parser() -> tuple[argparse.ArgumentParser, list[argparse.ArgumentParser]]:
    """Returns the parser of the whole command line, and that of each command."""
    parser = _Parser(
        prog="clir",
        description="Search documents in many languages with a query in one.",
        epilog="examples:\n" + "".join(f"  {command.EXAMPLES[0]}\n" for command in _COMMANDS.values()),
        formatter_class=argparse.RawDescriptionHelpFormatter,
        allow_abbrev=False,
    )
    parser.add_argument("--version", action="version", version=f"clir {clir.__version__}")
    parser.add_argument("-q", "--quiet", action="store_true", help=_QUIET)
    return parser, _add_commands(parser, _COMMANDS, "command")


def _add_commands(
    parser: argparse.ArgumentParser, modules: Mapping[str, ModuleType], dest: str
) -> list[argparse.ArgumentParser]:
    """Adds a command for each module, and returns their parsers. A module has `execute`, or else `COMMANDS`."""
    parser.set_defaults(execute=lambda options: parser.print_help())
    commands = parser.add_subparsers(dest=dest, title="commands", metavar="COMMAND")
    parsers = []
    for name, command in modules.items():
        summary = command.SUMMARY
        command_parser = commands.add_parser(
            name,
            help=summary,
            description=f"{summary[0].upper()}{summary[1:]}.",
            epilog="examples:\n" + "".join(f"  {example}\n" for example in command.EXAMPLES),
            formatter_class=argparse.RawDescriptionHelpFormatter,
            allow_abbrev=False,
        )
        if hasattr(command, "COMMANDS"):
            parsers += _add_commands(command_parser, command.COMMANDS, "subcommand")
        else:
            command.add_arguments(command_parser)
            command_parser.set_defaults(execute=command.execute)
            parsers.append(command_parser)
        command_parser.add_argument("-q", "--quiet", action="store_true", default=argparse.SUPPRESS, help=_QUIET)
    return parsers
