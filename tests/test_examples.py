"""The scripts in examples/, and the examples in the docstrings of public names."""

import doctest
import inspect
import re
import runpy
import shutil
from pathlib import Path

import numpy as np
import pytest

import clir as package
from clir.pyterrier import Retriever

EXAMPLES = Path(__file__).parents[1] / "examples"
PRINTED = {
    "evaluate_runs": "merged {'MAP': 1.0, 'P@1': 1.0}",
    "first_search": "1 de1",
    "look_inside": "postings: {'a': 2} df: 1",
    "own_analysis": "['a']",
    "own_merger": "de1 0.00",
    "own_reranker": "['a', 'b']\n['b', 'a']",
    "own_retrieval_model": "a 1.440",
    "own_smoothing": "a -4.642",
    "own_translations": "a Hochwasser am Fluss\nb Ein breiter Strom\n",
    "steer_a_query": "pinned ['shore']\nbanned ['money']\ntranslated ['water']",
}
PUBLIC = [*(getattr(package, name) for name in package.__all__ if name != "ClirError"), Retriever]


@pytest.mark.parametrize("script", sorted(EXAMPLES.glob("*.py")), ids=lambda script: script.stem)
def test_a_script_is_short_and_runs_in_any_folder(script, clir, capsys, tmp_path):
    runpy.run_path(script, run_name="__main__")
    assert PRINTED[script.stem] in capsys.readouterr().out
    assert (list(tmp_path.iterdir()), len(script.read_text("utf-8").splitlines()) < 30) == ([], True)


@pytest.mark.parametrize("script", sorted(EXAMPLES.glob("own_*.py")), ids=lambda script: script.stem)
def test_a_script_s_stage_works_on_the_command_line(script, clir, write):
    setting = re.search(r"--set ([\w.]+=\w+:\w+)", script.read_text("utf-8"))[1]
    shutil.copy(script, script.name)
    for lang, text in ("en", "river"), ("de", "Fluss"):
        clir("index", "--lang", lang, write(f"{lang}.tsv", f"{lang}1\t{text}\n"), "--set", setting)
    clir("train", "--langs", "en", "de", "--dictionary", write("words", "river\tFluss\n"), "--set", setting)
    found = clir("search", "river", "--lang", "en", "--explain", "--set", setting).out
    assert sorted(re.findall(r"(?m)^ \d\. (\w+)", found)) == ["de1", "en1"]


@pytest.mark.parametrize("public", PUBLIC, ids=lambda public: public.__name__)
def test_a_public_name_has_an_example_that_works(public, clir, demo_folder, demo_engine, tmp_path):
    shutil.copytree(demo_folder, tmp_path / "demo")
    assert "Example:" in public.__doc__
    names, runner = {"clir": package, "np": np, "engine": demo_engine()}, doctest.DocTestRunner()
    for test in doctest.DocTestFinder().find(public, globs=names):
        assert not runner.run(test).failed


@pytest.mark.parametrize("public", [*filter(inspect.isclass, PUBLIC)], ids=lambda public: public.__name__)
def test_every_public_method_has_a_docstring(public):
    members = (member for name, member in vars(public).items() if name[0] != "_" and name != "transform")
    assert [m for m in members if (inspect.isroutine(m) or isinstance(m, property)) and not m.__doc__] == []
