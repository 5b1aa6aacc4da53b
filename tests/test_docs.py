import io
import re
import shlex
import subprocess
import sys
from pathlib import Path

import pytest

import clir as package
from clir.cli import build_parser
from clir.cli.repl.commands import COMMANDS

ROOT = Path(__file__).parents[1]


def page(name):
    return (ROOT / name).read_text("utf-8")


def squeezed(text):
    return " ".join(text.split())


def first_cells(text, heading):
    """Gives what stands in backticks in the first column of each table that has this heading."""
    tables = re.findall(rf"(?m)^\| {heading} \|.*\n((?:\|.*\n)+)", text)
    cells = [row.split("|")[1] for table in tables for row in table.splitlines()]
    return [name for cell in cells for name in re.findall("`(.+?)`", cell)]


def blocks(name):
    return re.findall(r"(?ms)^```(\w+)\n(.*?)^```$", page(name))


@pytest.fixture
def follow(clir, opus, write, monkeypatch, answer):
    """Does what a page's examples say, in order. Returns what each command printed.

    A block of plain text must be part of what the commands before it have printed.
    """
    opus("News-Commentary", {"en": "the rain\n", "de": "der Regen\n"})

    def command(line, typed=""):
        if typed:
            monkeypatch.setattr(sys, "stdin", io.StringIO(typed))
        else:
            answer("y")
        outcome = clir(*shlex.split(line, comments=True)[1:])
        assert (line, outcome.status, re.findall("error: .*", outcome.err)) == (line, 0, [])
        return outcome

    def follow(name):
        printed = {}
        variables = {}
        notes = []
        results = ""
        for kind, text in blocks(name):
            if kind == "sh" and text.startswith("clir"):
                outcomes = {line: command(line) for line in text.splitlines()}
                printed |= {line: outcome.out for line, outcome in outcomes.items()}
                notes += [note for outcome in outcomes.values() for note in outcome.err.splitlines()]
                results += "".join(outcome.out for outcome in outcomes.values())
            elif kind == "sh" and text.startswith(("cat", "printf", "echo", "mkdir")):
                subprocess.run(["bash", "-e", "-c", text], check=True)
            elif kind == "yaml":
                write(text.split()[1], text)
            elif kind == "repl":
                repl = re.findall("`(clir repl.*?)`", page(name).split(text)[0])[-1]
                printed[kind] = command(repl, text).out
            elif kind == "python":
                exec(text, variables)
            elif kind == "text":
                shown = [line for line in text.splitlines() if line not in notes]
                assert squeezed(" ".join(shown)) in squeezed(results)
        return printed

    return follow


def test_the_guide_works_and_so_do_the_references_that_build_on_it(follow):
    printed = follow("docs/guide/archive.md")
    assert " 1. de1" in printed['clir search "river bank flood"']
    assert re.findall(r"\d\. (\S+)", printed['clir search "river" --where "date<2020"']) == ["storm.html"]
    assert "river" in printed["repl"].split(":gloss")[1].split(":pin")[0]
    assert "shore of the bank" in follow("docs/guide/experiment.md")["repl"]

    examples = [*follow("docs/reference/commands.md"), *follow("docs/reference/language-models.md")]
    used = "\n".join([*examples, page("docs/reference/neural.md"), page("docs/reference/server.md").replace("$ ", "")])
    assert [command.prog for command in build_parser()[1] if not re.search(rf"(?m)^{command.prog}\s", used)] == []
    assert " 1. de1" in follow("docs/reference/tables.md")['clir search "banks" --lang en --glossary terms.csv']
    compared = follow("docs/reference/experiments.md")["clir compare smoothing.yaml --out smoothing"]
    assert re.search(r"jelinek-mercer +0.8", compared)


def test_the_course_shows_what_its_commands_print(follow):
    follow("docs/guide/teach.md")
    assert [kind for kind, _ in blocks("docs/guide/teach.md")].count("text") == 6


def test_the_decoder_s_examples_work(follow):
    assert (
        follow("docs/reference/decoder.md")["clir translate --file new.de --lang de --to en"] == "a house\nthe book\n"
    )


@pytest.mark.neural
def test_the_examples_of_neural_models_work(follow, write):
    for name in "hybrid", "cross-encoder", "best":
        write(f"configs/{name}.yaml", page(f"configs/{name}.yaml"))
    assert " 3. d2" in follow("docs/reference/neural.md")['clir search "flood" --lang en --set dense.method=alone']


def test_the_readme_leads_to_a_first_search_without_bitext(follow):
    assert any(" 1. " in out for line, out in follow("README.md").items() if line.startswith("clir search"))


def test_the_readme_shows_the_repl_as_it_is(clir, demo_folder, monkeypatch):
    (shown,) = (text for kind, text in blocks("README.md") if kind == "console")
    monkeypatch.setenv("COLUMNS", "100")
    monkeypatch.setattr(sys, "stdin", io.StringIO("\n".join(re.findall(r"(?m)^en> (.*)", shown))))
    monkeypatch.chdir(demo_folder)
    assert clir("repl", "-k", "2").out.split()[: len(shown.split())] == shown.split()


def test_the_api_s_examples_work_and_its_page_has_every_name(follow, tmp_path):
    follow("docs/reference/api.md")
    assert (tmp_path / "my-run.txt").read_text().startswith("1 Q0 a 1 ")
    text = page("docs/reference/api.md")
    assert [name for name in package.__all__ if not re.search(rf"`(clir\.)?{name}\b", text)] == []


def test_the_reference_has_every_flag_and_every_command_of_the_repl():
    text = "".join(
        page(f"docs/reference/{name}.md") for name in ("commands", "alignment", "language-models", "neural", "server")
    )
    flags = {
        action.option_strings[-1]
        for command in build_parser()[1]
        for action in command._actions
        if action.option_strings
    }
    names = [*flags, *(f":{name}" for name in COMMANDS)]
    assert [name for name in names if not re.search(rf"(?<![\w-]){name}(?![\w-])", text)] == []


def test_the_tables_of_commands_have_each_command_and_no_other():
    commands = {command.prog.removeprefix("clir ") for command in build_parser()[1]}
    text = page("docs/reference/commands.md")
    listed = {cell.split()[0] for cell in first_cells(text, "Command") if re.match(r"(?!clir )\w", cell)}
    listed |= {f"lm {cell}" for cell in first_cells(page("docs/reference/language-models.md"), "Command")}
    listed |= set(re.findall("clir (compile|completion)", text))  # which have sections of their own
    assert listed - {"lm"} == commands - {"lm"}


@pytest.mark.parametrize("name", ["train", "index", "search"])
def test_a_command_takes_every_flag_in_its_table(name):
    (command,) = (command for command in build_parser()[1] if command.prog == f"clir {name}")
    listed = first_cells(page("docs/reference/commands.md"), f"Flag of `{name}`")
    assert listed
    assert set(listed) <= set(command._option_string_actions)


def test_the_readme_leads_to_every_page_of_the_manual():
    pages = [path.relative_to(ROOT).as_posix() for path in ROOT.glob("docs/*/*.md")]
    assert pages
    assert [name for name in pages if f"]({name})" not in page("README.md")] == []


def test_the_example_of_a_stage_of_one_s_own_works(follow, tmp_path):
    follow("docs/guide/extend.md")
    assert (tmp_path / "own-index").is_dir()


@pytest.mark.parametrize("path", [*ROOT.glob("*.md"), *ROOT.glob("docs/*/*.md")], ids=lambda path: path.name)
def test_links_and_the_names_of_source_files_lead_somewhere(path):
    text = path.read_text("utf-8")
    for name, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", text):
        target = path.parent / name if name else path
        assert target.exists()
        headings = re.findall(r"(?m)^#+ (.*)", target.read_text("utf-8")) if anchor else []
        assert anchor in ["", *(re.sub(r"[^\w -]", "", each.lower()).replace(" ", "-") for each in headings)]
    for name in re.findall(r"`((?:\w+/)+\w+\.py)`", text):
        assert (ROOT / name).exists() or (ROOT / "clir" / name).exists()
