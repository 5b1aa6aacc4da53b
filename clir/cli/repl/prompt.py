"""The REPL's prompt: editing, history and completion."""

import re
import sys
from collections.abc import Iterable, Iterator
from contextlib import suppress

from platformdirs import user_state_path
from prompt_toolkit import PromptSession
from prompt_toolkit.completion import CompleteEvent, Completer, Completion
from prompt_toolkit.document import Document
from prompt_toolkit.history import FileHistory, History, InMemoryHistory
from prompt_toolkit.output import create_output

from clir.cli.messages import printable
from clir.cli.repl.commands import COMMANDS
from clir.cli.repl.session import Session
from clir.errors import ClirError
from clir.runtime.logs import logger_of
from clir.settings import KEYS, choices_of

log = logger_of(__name__)


def typed_lines(session: Session) -> Iterator[str]:
    prompt: PromptSession[str] = PromptSession(
        history=_history(),
        completer=_Completer(session),
        complete_while_typing=False,
        reserve_space_for_menu=4,
        # The prompt stays on the screen when the hits are sent to a file.
        output=create_output(sys.stdout if sys.stdout.isatty() else sys.stderr),
    )
    while True:
        try:
            line = prompt.prompt([("bold", f"{session.lang}> ")])
        except KeyboardInterrupt:
            continue
        except EOFError:
            return
        if line.strip():
            yield line.strip()


def _history() -> History:
    path = user_state_path("clir") / "history"
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        path.touch(0o600)
    except OSError as error:
        log.warning("history will not be kept, since %s cannot be written: %s", path, error.strerror)
        return InMemoryHistory()
    return FileHistory(path)


class _Completer(Completer):
    def __init__(self, session: Session) -> None:
        self._session = session

    def get_completions(self, document: Document, complete_event: CompleteEvent) -> Iterator[Completion]:
        line = document.text_before_cursor.lstrip()
        start = re.split(r"[\s,]", line)[-1]
        for option in self._options(line, start):
            yield Completion(printable(option), -len(start))

    def _options(self, line: str, start: str) -> Iterable[str]:
        session = self._session
        options: list[str] = []
        match line.split(" ")[0]:
            case command if command.startswith(":") and " " not in line:
                options = [f":{name}" for name in COMMANDS]
            case ":set" | ":compare" if "=" in start:
                key = start.partition("=")[0]
                options = [f"{key}={choice}" for choice in choices_of(key)]
            case ":set" | ":compare":
                options = [f"{key}=" for key in KEYS]
            case ":topic" if session.judgments:
                options = list(session.judgments.qrels)
            case ":unset":
                options = list(session.engine.settings)
            case ":only":
                options = [*session.engine.languages, "all"]
            case ":prefer":
                options = [*session.engine.languages, "auto"]
            case ":lang":
                indexed = set(session.engine.languages)
                reachable = {lang for pair in session.engine.pairs if indexed & set(pair) for lang in pair}
                options = sorted(indexed | reachable | {"auto"})
            case ":pin" | ":ban" | ":unpin":
                options = (session.query or "").split()
            case command if not command.startswith(":"):
                with suppress(ClirError):  # the next query will say what is wrong
                    session.refresh()
                    return session.complete(line)
        return (option for option in options if option.startswith(start))
