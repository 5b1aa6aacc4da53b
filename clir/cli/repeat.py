"""`clir repeat`."""

from argparse import ArgumentParser, Namespace
from contextlib import chdir
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import TYPE_CHECKING

from clir.cli.messages import say
from clir.cli.options import add_yes
from clir.errors import ClirError

if TYPE_CHECKING:
    from clir.formats.record import Record

SUMMARY = "do a recorded run or experiment again, and say what differs"
EXAMPLES = ("clir repeat run.yaml", "clir repeat results/record.yaml --out again")


def add_arguments(parser: ArgumentParser) -> None:
    purpose = "what `clir run --record` wrote, or an experiment's folder or its record.yaml"
    parser.add_argument("record", type=Path, metavar="RECORD", help=purpose)
    parser.add_argument("--out", type=Path, metavar="PATH", help="keep the new run, or the experiment's folder, here")
    add_yes(parser, "download a huge corpus")


def execute(options: Namespace) -> int:
    """Returns 1 if the results differ."""
    from clir.experiments.output import RECORD
    from clir.experiments.recording import change_of_results, changes_of_conditions
    from clir.formats.output import check_destination
    from clir.formats.record import RUN, read_record

    path = options.record / RECORD if options.record.is_dir() else options.record
    old = read_record(path)
    folder = path.resolve().parent / old.folder
    if not folder.is_dir():
        raise ClirError(f"{path} was made in {folder}, which is not there. Put the right folder under `folder:`.")
    if options.out and old.command == RUN:
        check_destination(options.out, [path])
    with TemporaryDirectory() as scratch:
        out = (options.out or Path(scratch, "again")).absolute()
        with chdir(folder):
            new = _run_again(old, out) if old.command == RUN else _compare_again(old, out)

    conditions = list(changes_of_conditions(old, new))
    for sentence in conditions or ["The versions, the settings and the inputs are the same."]:
        say(sentence)
    results = change_of_results(old, new)
    say(results or "Every ranking is the same.")
    return 1 if results else 0


def _run_again(record: "Record", out: Path) -> "Record":
    from clir.cli import build_parser, run

    flags = [f"--out={out}"]
    for name, recorded in record.arguments.items():
        flag = "-k" if name == "k" else f"--{name}"
        values = recorded if isinstance(recorded, list) else [recorded]
        flags += [f"{flag}={value}" for value in values]
    parser, _ = build_parser()
    options = parser.parse_args(["run", *flags])
    _, topics, translations = run.search(options, dict(record.settings))
    return run.record_of(options, record.settings, topics, translations, out)


def _compare_again(record: "Record", out: Path) -> "Record":
    from clir.evaluation.names import single_measures
    from clir.experiments.output import RECORD, carry_out
    from clir.formats.experiment import read_experiment
    from clir.formats.record import read_record

    data = Path(str(record.arguments["data"])) if "data" in record.arguments else None
    variants = {name: dict(changes) for name, changes in record.variants.items()}
    path = str(record.arguments["experiment"])
    experiment = read_experiment(path, data, record.changes, single_measures, variants)
    carry_out(experiment, out)
    return read_record(out / RECORD)
