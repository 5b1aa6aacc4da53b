"""The command `python -m eval`, as far as it goes without data or extras."""

import ast
import runpy
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]


def python(*arguments):
    return subprocess.run([sys.executable, *map(str, arguments)], cwd=ROOT, capture_output=True, text=True)


@pytest.fixture
def table(monkeypatch):
    monkeypatch.syspath_prepend(ROOT)
    return runpy.run_path(str(ROOT / "eval" / "measures.py"))


def test_the_listing_names_every_measure_once_and_needs_no_installed_package(table):
    outcome = python("-S", "-m", "eval")
    assert outcome.returncode == 0, outcome.stderr
    listed = [line.split()[0] for line in outcome.stdout.splitlines() if line.startswith("  ")]
    assert listed == list(table["MEASURES"])
    assert {"quick", "titles", "trec_eval", "scale"} <= set(listed)
    for group in "quality", "found-data", "neural", "speed":
        assert f"Group {group}:" in outcome.stdout
        assert group not in listed


def test_every_measure_has_a_function_that_takes_its_options(table):
    for measure in table["MEASURES"].values():
        module, name = measure.function.split(":")
        path = ROOT.joinpath("eval", *module.split(".")).with_suffix(".py")
        statements = ast.parse(path.read_text("utf-8")).body
        functions = {node.name: node for node in statements if isinstance(node, ast.FunctionDef)}
        assert name in functions, measure.name
        parameters = [parameter.arg for parameter in functions[name].args.args]
        keywords = parameters[1:] if measure.reads_data else parameters
        assert keywords == list(measure.options), measure.name


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("nonsense", "there is no measure or group 'nonsense'"),
        ("quick", "quick needs --data."),
        ("titles --index .", "titles needs --models."),
        ("books folding --data .", "folding needs --archive."),
        ("bleu --data .", "bleu needs the extra bench."),
        ("neural --data .", "Skipping best, which needs the extra neural."),
        ("defaults --data . --tuning", "only for quick"),
        ("defaults books --data . --work work", "Run it apart"),
    ],
)
def test_a_run_that_cannot_be_made_is_refused_before_any_work(arguments, message):
    # -S hides the extras, and whatever else is installed.
    outcome = python("-S", "-m", "eval", *arguments.split())
    assert outcome.returncode == 2
    assert message in outcome.stderr
    assert not outcome.stdout
