import gzip
import json
import os
import subprocess
import sys

import pytest

TEXTBOOK = "--set", "lexicon.agreement=false", "--set", "lexicon.iterations=1"


@pytest.fixture
def trained(clir, write):
    """One iteration on single words gives the relative frequencies."""
    pairs = write("pairs", "banks\tUfer\n" + "banks\tBanken\n" * 3 + "shore\tUfer\n")
    return clir("train", "--langs", "en", "de", "--pairs", pairs, "--no-lm", *TEXTBOOK)


def test_the_lexicon_shows_both_probabilities_and_unknown_words(clir, trained):
    assert [line.split() for line in clir("lexicon", "Bank xyzzy").out.splitlines()[1:]] == [
        ["Bank", "de", "Banken", "0.7500", "1.0000"],
        ["Bank", "de", "Ufer", "0.2500", "0.5000"],
        ["xyzzy", "de", "(not", "in", "the", "table)"],
    ]


def test_a_table_exports_as_tsv_and_as_psq(clir, trained, tmp_path):
    clir("lexicon", "--lang", "en", "--to", "de", "--out", "table")
    assert (tmp_path / "table").read_text().splitlines() == [
        "en\tde\tp(de|en)\tp(en|de)",
        "banks\tBanken\t0.75\t1",
        "banks\tUfer\t0.25\t0.5",
        "shore\tUfer\t1\t0.5",
    ]
    clir("lexicon", "--lang", "de", "--out", "table.json.gz", "--terms")
    exported = json.loads(gzip.decompress((tmp_path / "table.json.gz").read_bytes()))
    assert exported == {"bank": {"bank": 1}, "ufer": {"bank": 0.5, "shore": 0.5}}


def test_info_describes_both_kinds_of_folder(clir, trained, write):
    clir("index", "--lang", "de", write("docs", "a\tdas Ufer\nb\tUfer\n"))
    described = json.loads(clir("info", "--json").out)
    language, pair = described["index"]["parts"]["de"], described["models"]["parts"]["de-en"]
    assert (language["documents"], language["words"], language["terms"]) == (2, 3, 2)
    assert (pair["sentence_pairs"], pair["table_entries"], pair["lm"], pair["lexicon"]["iterations"]) == (5, 3, None, 1)
    assert clir("info", "--index", "index").out.splitlines()[2].split()[:4] == ["de", "2", "3", "2"]


@pytest.mark.parametrize(
    ("command", "message"),
    [
        ("info .", "neither an index nor"),
        ("lexicon", "either a WORD"),
        ("lexicon Bank --lang ru", "no table for ru"),
        ("lexicon bank --to ru", "clir train --auto --langs en ru"),
    ],
)
def test_mistakes_are_named(clir, trained, command, message):
    outcome = clir(*command.split())
    assert (outcome.status, message in outcome.err) == (2, True)


def test_quiet_drops_notes_but_not_warnings(clir, write):
    documents = write("docs", "a\tpaka\nb\t!\n")
    for command in ("--quiet", "index"), ("index", "-q"):
        err = clir(*command, "--lang", "sw", documents, "--replace").err
        assert (err.count("\n"), err.startswith("warning: documents with no words")) == (1, True)


def test_the_version_is_the_package_s(clir):
    assert clir("--version").out == f"clir {sys.modules['clir'].__version__}\n"


@pytest.mark.parametrize(
    ("line", "expected"),
    [
        ("clir comp", {"compare", "compile", "completion"}),
        ("clir search --ex", {"--explain"}),
        ("clir run --topics top", {"topics.tsv"}),
    ],
)
def test_bash_completes_commands_flags_and_files(clir, write, line, expected):
    write("topics.tsv", "")
    words = f"COMP_WORDS=({line}); COMP_CWORD={line.count(' ')}"
    script = f'{clir("completion", "bash").out}\n{words}; _shtab_clir; echo "${{COMPREPLY[@]}}"'
    done = subprocess.run(["bash"], input=script, capture_output=True, text=True, check=True)
    assert set(done.stdout.split()) == expected


@pytest.mark.parametrize("command", [("info",), ("lexicon", "bank"), ("repl",), ("--help",)])
def test_a_closed_pipe_gets_no_complaint(demo_folder, command):
    reader, writer = os.pipe()
    os.close(reader)
    arguments = [sys.executable, "-m", "clir", "--quiet", *command]
    done = subprocess.run(
        arguments, input=b"bank\n", stdout=writer, stderr=subprocess.PIPE, cwd=demo_folder, check=False
    )
    os.close(writer)
    assert done.stderr == b""
