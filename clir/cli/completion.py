"""`clir completion`."""

from argparse import ArgumentParser, Namespace

SUMMARY = "print a script that makes a shell complete clir's commands"
EXAMPLES = ("clir completion bash", "clir completion zsh")

_FILES = "FILE", "RUN", "QRELS", "EXPERIMENT", "MODEL"


def add_arguments(parser: ArgumentParser) -> None:
    parser.description = f'{parser.description}\nFor bash, put this in ~/.bashrc: eval "$(clir completion bash)"'
    parser.add_argument("shell", choices=("bash", "zsh", "tcsh"))


def execute(options: Namespace) -> None:
    import shtab

    from clir.cli import build_parser
    from clir.settings import KEYS, choices_of

    parser, commands = build_parser()
    actions = [action for command in commands for action in command._actions]
    for action in actions:
        name = str(action.metavar[0] if isinstance(action.metavar, tuple) else action.metavar)
        if name.startswith(_FILES) or name == "DIR" or action.dest == "texts":
            action.complete = shtab.DIRECTORY if name == "DIR" else shtab.FILE  # type: ignore[attr-defined]
        elif action.dest == "set":
            action.choices = [f"{key}={value}" for key in KEYS for value in choices_of(key) or [""]]
    print(shtab.complete(parser, options.shell))
