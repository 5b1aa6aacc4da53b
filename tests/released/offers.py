"""Lists what the installed clir offers, a line for each thing, by trying it in the current folder.

`python offers.py > VERSION.txt`, in an empty folder, records a release. A record is never edited.
"""

import csv
import inspect
import io
import json
import re
import shutil
import sys
from contextlib import redirect_stdout
from importlib import import_module
from operator import attrgetter
from pathlib import Path
from unittest.mock import patch

import clir
from clir.cli import build_parser, main
from clir.server.access import Access
from clir.server.app import description
from clir.settings import KEYS, Settings, choices_of

DATA = Path(clir.__file__).parents[1] / "collections" / "demo"
MODULES = (
    "clir",
    *(
        f"clir.{name}"
        for name in ["building", "engine", "errors", "pyterrier", "results", "runs", "scoring", "training"]
    ),
)
METHODS = {
    name: [own for own, _ in inspect.getmembers(kind, inspect.isroutine) if own in vars(kind) and own[0] != "_"]
    for name in clir.__all__
    if inspect.isclass(kind := getattr(clir, name))
}
EXPERIMENT = """
title: Every key
collection:
  documents: {de: docs.de.jsonl}
  topics: {en: topics.tsv}
  qrels: qrels.txt
  fields: [title]
  prefix_ids: false
lang: en
training:
  en-de: {bitext: [bitext.en, bitext.de], pairs: dictionary.en-de.tsv, dictionary: dictionary.en-de.tsv}
  en-fr: {opus: Tatoeba, table: dictionary.en-de.tsv}
baseline: {retrieval.model: dirichlet, translation.method: none}
variants: {bm25: {retrieval.model: bm25}}
grid: {retrieval.mu: [10]}
measures: [MAP]
test: t
k: 5
"""


def printed(line):
    with redirect_stdout(io.StringIO()) as out:
        assert main(["--quiet", *line.split()]) == 0, line
    return out.getvalue()


def names():
    public = {*clir.__all__, "Retriever"}
    for module in map(import_module, MODULES):
        for name in sorted(public & set(dir(module))):
            if (
                module is clir
                or getattr(module, name).__module__ == module.__name__
                or name in getattr(module, "__all__", ())
            ):
                yield f"name {module.__name__}.{name}"
    for name, kind in ((name, getattr(clir, name)) for name in METHODS):
        held = {*vars(kind), *inspect.get_annotations(kind)}
        yield from (f"attribute {name}.{own}" for own in held if own[0] != "_")


def arguments():
    functions = {name: code for name in clir.__all__ if inspect.isfunction(code := getattr(clir, name))}
    functions |= {f"{of}.{name}": attrgetter(f"{of}.{name}")(clir) for of in METHODS for name in METHODS[of]}
    functions |= {name: getattr(clir, name) for name in ("Query", "Results", "Run")}
    functions["Retriever"] = import_module("clir.pyterrier").Retriever
    for name, function in functions.items():
        yield f"call {name}"
        for place, given in enumerate(inspect.signature(function).parameters.values()):
            yield f"argument {name}: {given.name}" + f" in place {place}" * (given.kind != given.KEYWORD_ONLY)
            if given.default is given.empty:
                yield f"required {name}: {given.name}"
            else:
                yield f"default {name}: {given.name}={given.default!r}"


def flags():
    parser, commands = build_parser()
    for command in parser, *commands:
        yield f"call {command.prog}"
        for action in command._actions:
            for flag in action.option_strings or [action.metavar]:
                yield f"flag {command.prog}: {flag}" + f" with {action.nargs} values" * bool(
                    action.option_strings and action.nargs is not None
                )
                yield from (f"choice {command.prog}: {flag} {choice}" for choice in action.choices or ())
            if action.required and action.nargs != "*":
                yield f"required {command.prog}: {(action.option_strings or [action.metavar])[-1]}"


def settings():
    for key in KEYS:
        yield f"setting {key}"
        for choice in choices_of(key):
            Settings.parse({key: choice})
            yield f"setting {key}={choice}"


def fields(value, path=""):
    if isinstance(value, dict):
        for key, inner in value.items():
            yield f"{path}.{key}"
            yield from fields(inner, f"{path}.{key}")
    elif isinstance(value, list):
        yield from (field for inner in value for field in fields(inner, f"{path}[]"))


def outputs():
    printed("run --topics topics.tsv --lang en --out run")
    printed("lm train bitext.en --out text.arpa")
    for line in (
        "search river --lang en --explain --json",
        "eval qrels.txt run --json",
        "eval qrels.txt run -m RR --per-topic --json",
        "info --json",
        "lm perplexity text.arpa bitext.en --per-character --json",
        "lm score text.arpa river --json",
    ):
        yield from (f"json {line}: {field}" for field in fields(json.loads(printed(line))))
    with patch.object(sys, "stdin", io.StringIO(":help")):
        yield from (f"repl {name}" for name in re.findall(r"(?m)^\s*(:\w+)", printed("repl --lang en")))


def routes():
    described = description(Access())
    for path, operation in described["paths"].items():
        yield f"call {path}"
        for given in operation["get"]["parameters"]:
            yield f"argument {path}: {given['name']}"
            yield from [f"required {path}: {given['name']}"] * given["required"]
            yield from (f"choice {path}: {choice}" for choice in given["schema"].get("items", {}).get("enum", ()))
        yield f"answer {path}: {operation['get']['responses']['200']['content']['application/json']['schema']['$ref']}"
    for name, shape in described["components"]["schemas"].items():
        yield from (f"answer {name}.{key}" for key in shape["properties"])


def experiment():
    """It translates nothing, so that nothing is downloaded."""
    Path("e.yaml").write_text(EXPERIMENT)
    printed("compare e.yaml --out out")
    yield from (f"experiment key {key}" for key in re.findall(r"(?<![.\w-])([a-z_]{4,}|k):", EXPERIMENT))
    made = (path.relative_to("out") for path in Path("out").rglob("[!.]*.*"))
    yield from (f"experiment file {path.as_posix()}" for path in made if "cache" not in path.parts)
    yield from (
        f"experiment column {name}" for name in next(csv.reader(Path("out/table.csv").read_text().splitlines()))
    )


def values():
    trained = clir.train(("en", "de"), bitext=("bitext.en", "bitext.de"))
    indexed = clir.build_index("docs.de.jsonl", lang="de")
    engine = clir.Engine.open("index", "models")
    run = engine.run({"1": "river"}, lang="en")
    hit, translation = run["1"][0], run["1"].translations["de"]
    for name, value, attributes in (
        ("train", trained, "sentence_pairs dictionary_entries imported_entries table_entries"),
        ("build_index", indexed, "lang documents words terms"),
        ("engine", engine, "languages"),
        ("results", run["1"], "ids langs scores translations"),
        ("hit", hit, "id lang rank score text snippet.text snippet.matches"),
        ("explanation", hit.explanation, "words dense similarity merge"),
        ("translation", translation, "route words readings"),
        ("word", translation.words[0], "word alternatives"),
        ("alternative", translation.words[0].alternatives[0], "word weight"),
        ("reading", translation.readings[0], "words score"),
    ):
        yield from (f"value {name}.{a}: {type(attrgetter(a)(value)).__name__}" for a in attributes.split())
    yield from (f"column {name}" for name in run.to_dataframe())


def offers():
    shutil.copytree(DATA, Path(), dirs_exist_ok=True)
    kinds = names, arguments, flags, settings, values, outputs, routes, experiment
    return sorted({line for kind in kinds for line in kind()})


if __name__ == "__main__":
    print(*offers(), sep="\n")
