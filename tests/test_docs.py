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


def blocks(name):
    return re.findall(r"(?ms)^```(\w+)\n(.*?)^```$", page(name))


@pytest.fixture
def follow(clir, opus, write, monkeypatch, answer):
    """Does what a page's examples say, in order. Returns what each command printed."""
    opus("News-Commentary", {"en": "the rain\n", "de": "der Regen\n"})

    def command(line, typed=""):
        if typed:
            monkeypatch.setattr(sys, "stdin", io.StringIO(typed))
        else:
            answer("y")
        outcome = clir(*shlex.split(line, comments=True)[1:])
        assert (line, outcome.status, re.findall("error: .*", outcome.err)) == (line, 0, [])
        return outcome.out

    def follow(name):
        printed, variables = {}, {}
        for kind, text in blocks(name):
            if kind == "sh" and text.startswith("clir"):
                printed |= {line: command(line) for line in text.splitlines()}
            elif kind == "sh" and text.startswith(("cat", "printf", "echo", "mkdir")):
                subprocess.run(["bash", "-e", "-c", text], check=True)
            elif kind == "yaml":
                write(text.split()[1], text)
            elif kind == "repl":
                printed[kind] = command("clir repl", text)
            elif kind == "python":
                exec(text, variables)
        return printed

    return follow


def test_the_tutorial_works_and_so_do_the_references_that_build_on_it(follow):
    printed = follow("docs/tutorial.md")
    assert " 1. de1" in printed['clir search "river bank flood"']
    assert re.findall(r"\d\. (\S+)", printed['clir search "river" --where "date<2020"']) == ["storm.html"]
    assert "river" in printed["repl"].split(":gloss")[1].split(":pin")[0]
    used = "\n".join([*follow("docs/usage.md"), *follow("docs/language-models.md"), page("docs/neural.md")])
    used += page("docs/server.md").replace("$ ", "")
    assert [command.prog for command in build_parser()[1] if not re.search(rf"(?m)^{command.prog}\s", used)] == []
    assert " 1. de1" in follow("docs/tables.md")['clir search "banks" --lang en --glossary terms.csv']
    assert re.search(
        r"jelinek-mercer +0.8", follow("docs/experiments.md")["clir compare smoothing.yaml --out smoothing"]
    )


def test_the_course_shows_what_its_commands_print(follow):
    printed = " ".join(" ".join(follow("docs/course.md").values()).split())
    shown = [" ".join(text.split()) for kind, text in blocks("docs/course.md") if kind == "text"]
    assert (len(shown), [text for text in shown if text not in printed]) == (6, [])


def test_the_decoder_s_examples_work(follow):
    assert follow("docs/decoder.md")["clir translate --file new.de --lang de --to en"] == "a house\nthe book\n"


@pytest.mark.neural
def test_the_examples_of_neural_models_work(follow, write):
    for name in "hybrid", "cross-encoder", "best":
        write(f"configs/{name}.yaml", page(f"configs/{name}.yaml"))
    assert " 3. d2" in follow("docs/neural.md")['clir search "flood" --lang en --set dense.method=alone']


def test_the_readme_leads_to_a_first_search_without_bitext(follow):
    assert any(" 1. " in out for line, out in follow("README.md").items() if line.startswith("clir search"))


def test_the_readme_shows_the_repl_as_it_is(clir, demo_folder, monkeypatch):
    (shown,) = (text for kind, text in blocks("README.md") if kind == "console")
    monkeypatch.setenv("COLUMNS", "100")
    monkeypatch.setattr(sys, "stdin", io.StringIO("\n".join(re.findall(r"(?m)^en> (.*)", shown))))
    monkeypatch.chdir(demo_folder)
    assert clir("repl", "-k", "2").out.split()[: len(shown.split())] == shown.split()


def test_the_api_s_examples_work_and_its_page_has_every_name(follow, tmp_path):
    follow("docs/api.md")
    assert (tmp_path / "my-run.txt").read_text().startswith("1 Q0 a 1 ")
    assert [name for name in package.__all__ if not re.search(rf"`(clir\.)?{name}\b", page("docs/api.md"))] == []


def test_the_reference_has_every_flag_and_every_command_of_the_repl():
    text = "".join(page(f"docs/{name}.md") for name in ("usage", "alignment", "language-models", "neural", "server"))
    flags = {
        action.option_strings[-1]
        for command in build_parser()[1]
        for action in command._actions
        if action.option_strings
    }
    names = [*flags, *(f":{name}" for name in COMMANDS)]
    assert [name for name in names if not re.search(rf"(?<![\w-]){name}(?![\w-])", text)] == []


def test_the_example_of_a_stage_of_one_s_own_works(follow, tmp_path):
    follow("docs/extending.md")
    assert (tmp_path / "own-index").is_dir()


@pytest.mark.parametrize("path", [*ROOT.glob("*.md"), *ROOT.glob("docs/*.md")], ids=lambda path: path.name)
def test_links_and_the_names_of_source_files_lead_somewhere(path):
    text = path.read_text("utf-8")
    for name, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", text):
        target = path.parent / name if name else path
        assert target.exists()
        headings = re.findall(r"(?m)^#+ (.*)", target.read_text("utf-8")) if anchor else []
        assert anchor in ["", *(re.sub(r"[^\w -]", "", each.lower()).replace(" ", "-") for each in headings)]
    for name in re.findall(r"`((?:\w+/)+\w+\.py)`", text):
        assert (ROOT / name).exists() or (ROOT / "clir" / name).exists()
