"""The command line. Each command's file imports its heavy parts only when it runs, to keep `--help` quick."""

import argparse
import io
import os
import sys
from collections.abc import Sequence
from typing import NoReturn

import clir
from clir.cli import align, demo, evaluate, index, repl, run, search, train, translate, tune
from clir.cli.messages import logging_to_stderr, say_error
from clir.errors import ClirError
from clir.progress import showing_progress

_COMMANDS = {
    "demo": demo,
    "train": train,
    "index": index,
    "translate": translate,
    "search": search,
    "run": run,
    "eval": evaluate,
    "repl": repl,
    "tune": tune,
    "align": align,
}


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise ClirError(f"{message}. See `{self.prog} --help`.")


def main(arguments: Sequence[str] | None = None) -> int:
    for stream in sys.stdout, sys.stdin:
        if isinstance(stream, io.TextIOWrapper):
            # Pipes and files carry UTF-8 whatever the locale, as the files that clir reads do.
            stream.reconfigure(encoding=stream.encoding if stream.isatty() else "utf-8", errors="replace")
    try:
        parser = _parser()
        options = parser.parse_args(arguments)
        if options.command is None:
            parser.print_help()
            return 0
        with logging_to_stderr(), showing_progress():
            _COMMANDS[options.command].execute(options)
        sys.stdout.flush()
    except BrokenPipeError:
        # The reader, such as `head`, has had enough. Python would complain when it flushes at exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 141
    except ClirError as error:
        say_error(str(error))
        return 2
    except OSError as error:
        say_error(f"{error.filename or 'a file'}: {error.strerror or error}. Check the path, its rights and the disk.")
        return 2
    except KeyboardInterrupt:
        return 130
    return 0


def _parser() -> argparse.ArgumentParser:
    parser = _Parser(
        prog="clir",
        description="Search documents in many languages with a query in one.",
        epilog="examples:\n" + "".join(f"  {command.EXAMPLES[0]}\n" for command in _COMMANDS.values()),
        formatter_class=argparse.RawDescriptionHelpFormatter,
        allow_abbrev=False,
    )
    parser.add_argument("--version", action="version", version=f"clir {clir.__version__}")
    commands = parser.add_subparsers(dest="command", title="commands", metavar="COMMAND")
    for name, command in _COMMANDS.items():
        summary = command.SUMMARY
        command.add_arguments(
            commands.add_parser(
                name,
                help=summary,
                description=f"{summary[0].upper()}{summary[1:]}.",
                epilog="examples:\n" + "".join(f"  {example}\n" for example in command.EXAMPLES),
                formatter_class=argparse.RawDescriptionHelpFormatter,
                allow_abbrev=False,
            )
        )
    return parser
