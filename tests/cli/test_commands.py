import io
import json
import shlex
import subprocess
import sys

import pytest

from clir.cli import _COMMANDS, build_parser
from clir.experiments.demo import collection_folder


@pytest.fixture
def project(clir, write):
    """A folder with ./models for en-de and an ./index of both languages."""
    write("a.en", "the house\nthe cat\n\na small cat\n")
    write("a.de", "das Haus\ndie Katze\nleer\neine kleine Katze\n")
    write("words.tsv", "house\tHaus\ndog\tHund\n")
    write("topics.tsv", "1\tcat\n2\tdog\n")
    trained = clir("train", "--langs", "en", "German", "--bitext", "a.en", "a.de", "--dictionary", "words.tsv")
    clir("index", "--lang", "de", write("de.jsonl", {"d1": "Die Katzen", "d2": "Der Hund", "d3": "Ein Haus"}))
    clir("index", "--lang", "en", write("en.jsonl", {"e1": "A cat [bold] \x1b[2J", "e2": "A house"}))
    return trained


def snapshot(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def found(clir, *arguments):
    return {hit["id"]: hit["score"] for hit in json.loads(clir("search", *arguments, "--json").out)}


def test_training_reports_each_iteration_and_what_it_skipped(project):
    assert "3 sentence pairs and 2 dictionary entries" in project.out
    assert project.err.count("log likelihood") == 5
    assert "a side has no words: 1" in project.err


def test_json_and_messages_hold_nothing_that_a_terminal_would_act_on(clir, write):
    text = "cat \x1b[2J \x9b2J \u202e"
    clir("index", "--lang", "en", write("docs", {"a\u202e": text}))
    printed, refused = clir("search", "cat", "--lang", "en", "--json").out, clir("index", "--lang", "de", text).err
    assert (json.loads(printed)[0]["id"], "cat" in refused) == ("a\u202e", True)
    assert not set("\x1b\x9b\u202e") & set(printed + refused)


def test_a_run_is_written_and_evaluated(clir, project, write):
    write("qrels", "1 0 d1 1\n1 0 e1 1\n2 0 d2 1\n2 0 e2 1\n")
    assert clir("run", "--topics", "topics.tsv", "--lang", "en", "--out", "runs/a.txt").status == 0
    outcome = clir("eval", "qrels", "./runs/a.txt", "-m", "map", "-m", "P@1", "--json")
    assert json.loads(outcome.out) == {"./runs/a.txt": {"map": 0.75, "P@1": 1}}
    table = clir("eval", "qrels", "runs/a.txt", "-m", "MAP", "--per-topic", "--index", "index").out
    assert [line.split()[1:] for line in table.splitlines()] == [
        ["topic", "MAP", "recall[de]", "recall[en]"],
        ["1", "1.0000", "1.0000", "1.0000"],
        ["2", "0.5000", "1.0000", "0.0000"],
        ["all", "0.7500", "1.0000", "0.5000"],
    ]


def test_search_shows_text_as_text(clir, project):
    out = clir("search", "cat", "--lang", "en", "--explain").out
    assert all(shown in out for shown in ("d1", "Die Katzen", "[bold]", "query word"))
    assert "\x1b" not in out


def test_translate_shows_words_and_both_shares(clir, project):
    header, best = clir("translate", "cats", "--lang", "en", "--to", "de").out.splitlines()[:2]
    word, score, table, lm = best.split()
    assert ("table" in header, "LM" in header, word) == (True, True, "Katze")
    assert float(score) == pytest.approx(float(table) + float(lm), abs=0.011)


def test_models_without_an_lm_still_translate(clir, project):
    clir("train", "--langs", "en", "de", "--pairs", "words.tsv", "--no-lm")
    assert set(found(clir, "dog house", "--lang", "en", "--only", "de")) == {"d2", "d3"}


def test_the_repl_reads_a_pipe(clir, project, monkeypatch):
    monkeypatch.setattr(sys, "stdin", io.StringIO("dog\n\nxyzzy\nhouse\n:quit\ncat\n"))
    outcome = clir("repl")
    assert [doc_id for doc_id in ("d1", "d2", "d3") if doc_id in outcome.out] == ["d2", "d3"]
    assert "no hits" in outcome.err


def test_appending_gives_the_scores_of_indexing_at_once(clir, project, write):
    more = write("more.tsv", "d4\tKatze und Hund\n")
    clir("index", "--lang", "de", more, "--append")
    appended = found(clir, "cat dog", "--lang", "en")
    clir("index", "--lang", "de", "de.jsonl", more, "--replace")
    assert "d4" in appended
    assert appended == found(clir, "cat dog", "--lang", "en")


def test_one_id_in_two_languages_is_never_confused(clir, project, write):
    assert "same ids (d1)" in clir("index", "--lang", "en", write("same.tsv", "d1\tcat\n"), "--replace").err
    outcome = clir("run", "--topics", "topics.tsv", "--lang", "en", "--out", "run")
    assert (outcome.status, "--prefix-ids" in outcome.err) == (2, True)
    clir("index", "--lang", "en", "same.tsv", "--replace", "--prefix-ids")
    assert set(found(clir, "cat", "--lang", "en")) == {"d1", "en:d1"}


def test_a_language_without_rules_gets_a_note(clir, write):
    assert "general analyser" in clir("index", "--lang", "so", write("so.tsv", "1\tbisad\n")).err


@pytest.mark.parametrize("lang", ["de", "ru"])
def test_swapped_bitext_gets_a_warning(clir, lang):
    files = [collection_folder() / f"bitext.{side}" for side in ("en", lang)]
    assert "warning" not in clir("train", "--langs", "en", lang, "--bitext", *files).err
    assert f"look like {lang} then en" in clir("train", "--langs", "en", lang, "--bitext", *files[::-1]).err


def test_set_overrides_the_config(clir, project, write):
    config = write("config.yaml", "translation:\n  method: none\n")
    assert set(found(clir, "cat", "--lang", "en", "--config", config)) == {"e1"}
    assert "d1" in found(clir, "cat", "--lang", "en", "--config", config, "--set", "translation.method=psq")


def test_models_of_another_analyser_are_refused(clir, project):
    clir("train", "--langs", "en", "de", "--pairs", "words.tsv", "--yes", "--set", "analysis.preset=whitespace")
    assert (
        "analysis.preset=whitespace, which does not match analysis.preset=standard"
        in clir("search", "a", "--lang", "en").err
    )


@pytest.mark.parametrize(
    ("command", "message"),
    [
        ("train --langs en de --bitext a.en missing", "missing does not exist"),
        ("train --langs en de --bitext a.en topics.tsv", "4 lines and topics.tsv has 2"),
        ("train --langs en de --dictionary a.en", "a.en, line 1"),
        ("train --langs en de", "nothing to train on"),
        ("train --langs en eng --pairs words.tsv", "both languages are en"),
        ("train --langs en de --pairs words.tsv --models index", "not clir-models"),
        ("index --lang de de.jsonl", "--replace"),
        ("index --lang de de.jsonl --append", "de.jsonl, line 1: the id d1 is already in the index"),
        ("index --lang de de.jsonl a.de --replace", "a.de, line 1"),
        ("index --lang xx de.jsonl", "unknown language 'xx'"),
        ("search cat --lang fr", "clir train --auto --lang fr`"),
        ("search cat --lang en --only ru", "has de, en, but no ru"),
        ("search cat --lang en --index nowhere", "no index in nowhere"),
        ("search cat --lang en -k 0", "at least 1"),
        ("search cat --lang en --set retrieval.mue=1", "Did you mean retrieval.mu?"),
        ("search cat --lang en --set retrieval.mu", "gives no value"),
        ("search cat --lang en --set analysis.preset=whitespace", "analysis.preset=standard"),
        ("search cat --where colour=red", "no document has the field colour"),
        ("run --topics topics.tsv --lang en --out topics.tsv", "one of the files to read"),
        ("run --topics topics.tsv --lang en --out index", "is a folder"),
        ("run --topics topics.tsv --lang fr --out words.tsv", "clir train"),
        ("eval missing run", "missing does not exist"),
    ],
)
def test_a_mistake_gets_one_message_and_changes_nothing(clir, project, tmp_path, command, message):
    before = snapshot(tmp_path)
    outcome = clir(*command.split())
    assert (outcome.status, outcome.out, outcome.err.count("\n")) == (2, "", 1)
    assert message in outcome.err
    assert snapshot(tmp_path) == before


@pytest.mark.parametrize("name", _COMMANDS)
def test_help_has_examples_that_parse(clir, name):
    examples = clir(name, "--help").out.split("examples:\n")[1].splitlines()
    assert examples
    for example in examples:
        assert build_parser()[0].parse_args(shlex.split(example.split(" &&")[0].split(" <")[0])[1:]).command == name


def test_help_imports_nothing_heavy():
    script = "import sys, clir.cli; clir.cli.main([]); assert not {'numpy', 'numba', 'rich'} & set(sys.modules)"
    assert subprocess.run([sys.executable, "-c", script], capture_output=True, check=False).returncode == 0


def test_a_written_run_is_ranked_as_it_is_evaluated(clir, demo_folder, tmp_path):
    folders = "--index", demo_folder / "index", "--models", demo_folder / "models", "--set", "merge.method=rrf"
    clir("run", "--topics", collection_folder() / "topics.tsv", "--lang", "en", "--out", "run", *folders)
    lines = [line.split() for line in (tmp_path / "run").read_text().splitlines() if line.startswith("1 ")]
    assert [int(line[3]) for line in lines] == list(range(1, len(lines) + 1))
    assert len({line[4] for line in lines}) < len(lines)
    assert lines == sorted(lines, key=lambda line: (float(line[4]), line[2]), reverse=True)


def test_words_that_the_locale_cannot_read_are_utf_8_or_refused(clir, write):
    clir("index", "--lang", "de", write("docs.jsonl", {"a": "Brücke", "b": "Br cke"}))
    escaped = {name: "Brücke".encode(name).decode("ascii", "surrogateescape") for name in ("utf-8", "latin-1")}
    assert " 1. a " in clir("search", escaped["utf-8"], "--lang", "de").out
    assert "nor in UTF-8" in clir("search", escaped["latin-1"], "--lang", "de").err
