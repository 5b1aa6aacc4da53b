"""`clir compare`."""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from clir.cli.options import add_settings, add_yes, settings_of

SUMMARY = "run an experiment's variants, and compare them with its baseline"
EXAMPLES = (
    "clir compare configs/demo.yaml --out demo-results",
    "clir compare configs/paper.yaml --data ~/clir-data --out paper-results",
)


def add_arguments(parser: ArgumentParser) -> None:
    parser.description = f"{parser.description}\n--config and --set change the baseline, and so every variant."
    parser.add_argument("experiment", metavar="EXPERIMENT.yaml")
    parser.add_argument("--out", required=True, type=Path, metavar="DIR", help="for the report, runs and cache")
    parser.add_argument("--data", type=Path, metavar="DIR", help="where paths to data start (default: beside the YAML)")
    add_yes(parser, "download a huge corpus")
    add_settings(parser)


def execute(options: Namespace) -> None:
    from clir.evaluation.names import single_measures
    from clir.formats.experiment import read_experiment
    from clir.settings import Settings

    overrides = settings_of(options)
    Settings.parse(overrides)
    experiment = read_experiment(options.experiment, options.data, overrides, single_measures)

    from clir.cli.comparisons import show_findings
    from clir.cli.display import show
    from clir.experiments.output import REPORT, carry_out

    findings, cache = carry_out(experiment, options.out)
    show_findings(findings)
    ran, reused = cache.counts
    show(f"Ran {ran} stages and reused {reused}. The report is {options.out / REPORT}")
