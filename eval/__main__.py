"""The command `python -m eval`, which lists the measures or runs some of them."""

import argparse
import logging
import sys
from collections.abc import Sequence
from pathlib import Path
from pkgutil import resolve_name
from tempfile import TemporaryDirectory

from eval.measures import GROUPS, MEASURES, SPEED, UNGROUPED, Measure
from eval.needs import DATA

_USAGE = "python -m eval NAME... --data DATA [--work DIR]"


def main() -> None:
    parser = _parser()
    options = parser.parse_args()
    if not options.names:
        _print_listing()
        return
    try:
        _check_options(options)
        measures = _runnable_measures(options)
    except _UsageError as error:
        parser.error(str(error))

    logging.getLogger("clir").setLevel(logging.ERROR)
    for group in [*GROUPS.values(), UNGROUPED]:
        members = [measure for measure in measures if measure in group]
        if members:
            with TemporaryDirectory() as scratch:
                _run(members, options, options.work or Path(scratch))


class _UsageError(Exception):
    pass


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="python -m eval",
        usage=f"{_USAGE} [options]",
        description="Runs measures of clir, and prints their tables. With no name, it lists the measures.",
    )
    parser.add_argument("names", nargs="*", metavar="NAME", help=f"a measure, or a group: {', '.join(GROUPS)}")
    parser.add_argument("--data", type=Path, help="the data folder that docs/methods/results.md describes")
    parser.add_argument(
        "--work", type=Path, metavar="DIR", help="keep models, indexes and inputs here, and reuse any that are there"
    )

    quick = parser.add_argument_group("for quick")
    quick.add_argument(
        "--set", dest="settings", nargs="+", default=[], metavar="KEY=VALUE", help="settings to search with"
    )
    quick.add_argument("--rows", nargs="+", default=[], metavar="TEXT", help="only the rows with this in their names")
    quick.add_argument("--tuning", action="store_true", help="search only the topics that defaults are chosen on")

    speed = parser.add_argument_group("for speed")
    speed.add_argument(
        "--archive", type=Path, help="a folder to index and to mine, with documents that translate each other"
    )
    speed.add_argument("--documents", type=Path, help="JSON Lines to change and filter, with the ids d0, d1 and so on")
    speed.add_argument("--lmplz", default="lmplz", help="the path of KenLM's program")

    titles = parser.add_argument_group("for titles")
    titles.add_argument("--index", type=Path, help="the index of an archive")
    titles.add_argument("--models", type=Path, help="the models to search it with")
    titles.add_argument("--seed", type=int, default=1, help="chooses the titles; defaults were chosen with 0")
    return parser


def _print_listing() -> None:
    print(f"{_USAGE}\n")
    print("A NAME is a measure or a group. All but titles need --data. See --help for the other options.")
    sections = {f"Group {name}": group for name, group in GROUPS.items()}
    sections["In no group"] = UNGROUPED
    width = max(map(len, MEASURES))
    for heading, measures in sections.items():
        print(f"\n{heading}:")
        for measure in measures:
            line = f"  {measure.name:{width}}  {measure.summary}"
            if measure.needs:
                line += f" Needs {' and '.join(need.description for need in measure.needs)}."
            print(line)


def _check_options(options: argparse.Namespace) -> None:
    for name in "data", "archive", "documents", "index", "models":
        path = getattr(options, name)
        if path and not path.exists():
            raise _UsageError(f"--{name}: {path} does not exist.")
    # Ignoring these would pass off the defaults' figures as those of other settings or topics.
    if (options.settings or options.rows or options.tuning) and "quick" not in options.names:
        raise _UsageError("--set, --rows and --tuning are only for quick.")


def _runnable_measures(options: argparse.Namespace) -> list[Measure]:
    """Returns the measures that are asked for, less any that is asked for only by its group and lacks a need."""
    asked = _measures_named(options.names)
    on_data = [measure for measure in asked if measure.reads_data]
    if on_data and not DATA.is_met(options):
        raise _UsageError(f"{on_data[0].name} needs {DATA.description}.")

    runnable = []
    for measure in asked:
        lacking = " and ".join(need.description for need in measure.needs if not need.is_met(options))
        if not lacking:
            runnable.append(measure)
        elif measure.name in options.names:
            raise _UsageError(f"{measure.name} needs {lacking}.")
        else:
            print(f"Skipping {measure.name}, which needs {lacking}.", file=sys.stderr)
    if not runnable:
        raise _UsageError("every measure is skipped, so there is nothing to run.")

    has_speed = any(measure in SPEED for measure in runnable)
    has_others = any(measure.reads_data and measure not in SPEED for measure in runnable)
    if options.work and has_speed and has_others:
        raise _UsageError("speed keeps other models in --work than the rest do. Run it apart, with another folder.")
    return runnable


def _measures_named(names: Sequence[str]) -> list[Measure]:
    """Returns each measure once, with a group's members in the place of the group."""
    measures: list[Measure] = []
    for name in names:
        if name in GROUPS:
            measures.extend(GROUPS[name])
        elif name in MEASURES:
            measures.append(MEASURES[name])
        else:
            raise _UsageError(f"there is no measure or group {name!r}. `python -m eval` lists them.")
    return list(dict.fromkeys(measures))


def _run(measures: Sequence[Measure], options: argparse.Namespace, work: Path) -> None:
    """Runs measures of one group, which share what they train, index and score."""
    # These load clir, which the listing need not wait for.
    from eval.speed.building import compile_kernels
    from eval.speed.inputs import Inputs
    from eval.workbench import Workbench

    materials: Inputs | Workbench | None = None
    if measures[0] in SPEED:
        work.mkdir(exist_ok=True)
        materials = Inputs(options.data, work)
        compile_kernels(materials)
    elif options.data:
        materials = Workbench(options.data, work)

    for measure in measures:
        report = resolve_name(f"eval.{measure.function}")
        keywords = {name: getattr(options, name) for name in measure.options}
        if measure.reads_data:
            report(materials, **keywords)
        else:
            report(**keywords)


if __name__ == "__main__":
    main()
