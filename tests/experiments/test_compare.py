import csv
import json
import re
import shutil
from pathlib import Path

import pytest
import yaml
from scipy import stats

from clir import Run, evaluate, evaluate_per_topic
from clir.evaluation.significance import holm
from clir.experiments.demo import collection_folder
from clir.formats.collection import read_collection
from clir.formats.yaml_nodes import read_yaml
from clir.translation.sources.table import TableSource

ROOT = Path(__file__).parents[2]
EXPERIMENT = """\
collection:
  documents: {en: docs.en.jsonl, de: docs.de.jsonl}
  topics: {en: topics.tsv}
  qrels: qrels.txt
training:
  en-de:
    bitext: [bitext.en, bitext.de]
baseline:
  merge.method: rrf
variants:
  bm25: {retrieval.model: bm25}
  raw: {merge: {method: raw}}
"""


@pytest.fixture
def compare(clir, write, tmp_path, monkeypatch):
    shutil.copytree(collection_folder(), tmp_path, dirs_exist_ok=True)
    # Drawing takes most of the time, and has tests of its own.
    monkeypatch.setattr("clir.experiments.output.render_report", lambda *arguments: "")
    return lambda text=EXPERIMENT, *options: clir("compare", write("e.yaml", text), "--out", "out", *options)


def stages(outcome):
    lines = (line.split(", en →")[0] for line in outcome.err.splitlines())
    return [line for line in lines if line.startswith(("index: ", "train: ", "search: ", "score: "))]


def rows(folder, measure="MAP"):
    with (folder / "table.csv").open(encoding="utf-8") as file:
        return {row["variant"]: row for row in csv.DictReader(file) if row["measure"] == measure}


def test_each_run_is_what_its_settings_give_and_the_table_is_what_the_runs_give(clir, demo_folder, tmp_path):
    outcome = clir("compare", ROOT / "configs" / "demo.yaml", "--out", "out")
    table, data = rows(tmp_path / "out"), collection_folder()
    assert len(table) == len(list((tmp_path / "out" / "runs").iterdir())) >= 4
    for name, row in table.items():
        folders = "--index", demo_folder / "index", "--models", demo_folder / "models"
        options = "--config", f"out/settings/{name}.yaml", "--tag", name, "--out", "run"
        clir("run", "--topics", data / "topics.tsv", "--lang", "en", *folders, *options)
        assert (tmp_path / "run").read_text() == (tmp_path / "out" / "runs" / f"{name}.txt").read_text()
        assert float(row["value"]) == pytest.approx(evaluate(data / "qrels.txt", "run", "MAP")["MAP"])
        assert f"{float(row['value']):.4f}" in outcome.out


def test_the_t_test_and_the_counts_are_those_of_the_topics(compare, tmp_path):
    compare(EXPERIMENT + "  none: {translation.method: none}\ntest: t\nmeasures: nDCG@5\n")
    new, old = (
        list(evaluate_per_topic("qrels.txt", f"out/runs/{n}.txt", "nDCG@5")["nDCG@5"].values())
        for n in ("none", "baseline")
    )
    table = rows(tmp_path / "out", "nDCG@5")
    row = table["none"]
    assert float(row["p"]) == pytest.approx(stats.ttest_rel(new, old).pvalue)
    assert float(row["p_holm"]) == holm([float(r["p"]) for r in [*table.values()][1:]])[-1] > float(row["p"])
    assert int(row["losses"]) == sum(map(float.__lt__, new, old)) > 0
    assert float(row["low"]) < float(row["difference"]) == pytest.approx((sum(new) - sum(old)) / 10)


def test_shared_stages_run_once(compare, monkeypatch):
    asked, translate = [], TableSource.translate
    monkeypatch.setattr(
        TableSource, "translate", lambda self, words: asked.extend(words.tokens) or translate(self, words)
    )
    done = [stage for stage in stages(compare()) if not stage.startswith("score")]
    assert done == ["index: de", "index: en", "train: en-de", "search: baseline", "search: bm25", "search: raw"]
    assert len(asked) == len(set(asked)) > 10  # each word once, in the one language that it is translated into


def test_a_search_within_one_language_depends_on_the_settings_of_translation(compare):
    one_language = EXPERIMENT.replace(", de: docs.de.jsonl", "").split("baseline:")[0]
    variants = "variants:\n  narrow: {translation.paraphrase_weight: 0}\n  plain: {translation.method: none}\n"
    searches = [stage for stage in stages(compare(one_language + variants)) if stage.startswith("search")]
    assert searches == ["search: baseline", "search: narrow", "search: plain"]


EVERY_SCORE = ["score: baseline", "score: bm25", "score: raw"]


@pytest.mark.parametrize(
    ("file", "added", "expected"),
    [
        ("docs.de.jsonl", "", []),
        ("qrels.txt", "1 0 de-09 1\n", EVERY_SCORE),
        ("e.yaml", "  z: {merge.method: z-score}\n", ["search: z", "score: z"]),
        ("e.yaml", "  x: {feedback.terms: 3}\n", []),
        ("e.yaml", "  x: {lm.order: 2}\n", ["train: en-de, language models only", "search: x", "score: x"]),
        ("docs.de.jsonl", '{"id": "x", "text": "Fluss"}\n', [
            "index: de", "search: baseline", "score: baseline",
            "search: bm25", "score: bm25", "search: raw", "score: raw",
        ]),
    ],
)  # fmt: skip
def test_a_change_redoes_just_what_depends_on_it(compare, tmp_path, file, added, expected):
    compare()
    with (tmp_path / file).open("a") as changed:
        changed.write(added)
    text = (tmp_path / "e.yaml").read_text()
    assert stages(compare(text)) == expected
    reused = {path.name: path.read_text() for path in (tmp_path / "out" / "runs").iterdir()}
    shutil.rmtree(tmp_path / "out")
    compare(text)
    assert reused == {path.name: path.read_text() for path in (tmp_path / "out" / "runs").iterdir()}


def test_reused_tables_give_the_models_of_training_afresh(compare, tmp_path):
    def arrays(out):
        return {
            p.name: p.read_bytes()
            for m in out.glob("cache/train/*/manifest.json")
            if '"order": 2' in m.read_text()
            for p in m.parent.glob("*/arrays.bin")
        }

    compare(EXPERIMENT + "  x: {lm.order: 2}\n")
    reused = arrays(tmp_path / "out")
    shutil.rmtree(tmp_path / "out")
    assert "train: en-de" in stages(compare(EXPERIMENT, "--set", "lm.order=2"))
    assert reused == arrays(tmp_path / "out") != {}


def test_an_interrupted_call_resumes(compare, monkeypatch):
    saves, save = [], Run.save

    def interrupted(*arguments):
        saves.append(1)
        if len(saves) == 2:
            raise KeyboardInterrupt
        save(*arguments)

    monkeypatch.setattr(Run, "save", interrupted)
    assert compare().status == 130
    assert stages(compare()) == ["search: bm25", "score: bm25", "search: raw", "score: raw"]


def test_a_removed_variant_s_run_goes_and_the_user_s_files_stay(compare, write, tmp_path):
    compare()
    write("out/runs/mine.txt", "")
    compare(EXPERIMENT.replace("  raw:", "  Raw/2:"))
    assert {path.stem for path in (tmp_path / "out" / "runs").iterdir()} == {"baseline", "bm25", "Raw_2", "mine"}


def test_a_folder_of_someone_else_s_results_is_refused(compare, tmp_path):
    (tmp_path / "out" / "runs").mkdir(parents=True)
    assert "was not made by clir compare" in compare().err


SMALL = """\
collection:
  documents: {de: de*.tsv, es: es.tsv}
  topics: {en: [en.1, en.2], de: de.topics}
  qrels: QRELS
  prefix_ids: true
training:
  en-de: {dictionary: en-de}
  es-en: {pairs: es-en}
variants:
  none: {translation.method: none}
"""


@pytest.fixture
def small(write):
    files = {
        "de1.tsv": "a\tKatze\n",
        "de2.tsv": "b\tHund\n",
        "es.tsv": "a\tgato\n",
        "en.1": "1\tcat\n",
        "en.2": "2\tdog\n",
    }
    files |= {"de.topics": "1\tKatze\n2\tHund\n", "en-de": "cat\tKatze\n", "es-en": "gato\tcat\n"}
    files |= {"de.qrels": "1 0 a 1\n2 0 b 1\n", "es.qrels": "1 0 a 1\n", "all": "1 0 de:a 1\n1 0 es:a 1\n2 0 de:b 1\n"}
    for name, text in files.items():
        write(name, text)


def test_languages_with_their_own_judgments_are_searched_apart_and_averaged(compare, small, tmp_path):
    compare(SMALL.replace("QRELS", "{de: de.qrels, es: es.qrels}"))
    baseline, none = rows(tmp_path / "out").values()
    assert [float(baseline[column]) for column in ("de", "es", "value", "percent_monolingual")] == [0.5, 1, 0.75, 50]
    assert (float(none["difference"]), none["losses"], none["ties"]) == (-0.75, "1", "1")
    assert (tmp_path / "out" / "runs" / "baseline.es.txt").read_text().startswith("1 Q0 es:a 1 ")


def test_a_merged_collection_is_set_against_native_topics_one_language_at_a_time(compare, small, tmp_path):
    compare(SMALL.replace("QRELS", "all"))
    assert [float(rows(tmp_path / "out")["baseline"][column]) for column in ("value", "percent_monolingual")] == [
        0.5,
        50,
    ]


def test_names_stay_text_in_every_table(compare, tmp_path):
    name = r"=1+1 | a_b & <i>\x"
    compare(EXPERIMENT + f"  {json.dumps(name)}: {{}}\n")
    assert f"'{name}" in rows(tmp_path / "out")
    assert r"| =1+1 \| a\_b \& \<i\>\\x |" in (tmp_path / "out" / "table.md").read_text()
    assert (
        r"=1+1 \textbar{} a\_b \& \textless{}i\textgreater{}\textbackslash{}x &"
        in (tmp_path / "out" / "table.tex").read_text()
    )


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("variants:", "varients:", "line 10: unknown key varients. Did you mean variants?"),
        ("  qrels:", "  qrel:", "line 4: unknown key qrel. Did you mean qrels?"),
        ("    bitext:", "    bitexts:", "line 7: unknown key bitexts. Did you mean bitext?"),
        ("{method: raw}", "{methd: raw}", "line 12: unknown setting merge.methd. Did you mean merge.method?"),
        ("variants:", "grid:\n  retrieval.mu:\n  - 1\n  - much\nvariants:", "line 13: retrieval.mu cannot be 'much'"),
        ("variants:", "grid: {retrieval.nu: [1]}\nvariants:", "line 10: unknown setting retrieval.nu. Did you mean"),
        ("variants:", "measures: [MAP, nope]\nvariants:", "line 10: unknown measure nope"),
        ("variants:", "lang: de\nvariants:", "line 10: there are no de topics"),
        ("variants:", "k: 0\nvariants:", "line 10: k cannot be '0'"),
        ("  raw:", "  bm25:", "line 12: bm25 is already on line 11"),
        ("  raw:", "  baseline:", "line 12: there is already a variant named baseline"),
        ("{retrieval.model: bm25}", "{retrieval.ru.mu: 1}", "line 11: these settings need documents in ru"),
        ("{retrieval.model: bm25}", "&a {x: *a}", "line 11: the aliases here repeat"),
        ("{retrieval.model: bm25}", "bm25", "line 11: bm25 is not a mapping"),
        ("bitext.de]", "bitext.fr]", "line 7: .*bitext.fr does not exist"),
        (", bitext.de]", "]", "line 7: bitext takes two files"),
        ("en-de:", "en-es:", "line 8: nothing translates en into de"),
        ("{en: topics.tsv}", "topics.tsv", "line 3: topics needs a language"),
        ("  qrels: qrels.txt\n", "", "line 1: collection has no qrels"),
    ],
)
def test_a_mistake_is_reported_with_its_place_before_any_work(compare, tmp_path, old, new, message):
    outcome = compare(EXPERIMENT.replace(old, new))
    assert (outcome.status, outcome.err.count("\n"), (tmp_path / "out").exists()) == (2, 1, False)
    assert re.search(f"e.yaml, {message.replace('?', '[?]')}", outcome.err)


@pytest.mark.parametrize("name", ["xquad", "hc4", "neuclir", "clef"])
def test_the_shipped_descriptions_judge_every_language_that_they_index(name):
    collection = read_collection(read_yaml(ROOT / "collections" / f"{name}.yaml"), None)
    assert set(collection.qrels) == set(collection.documents)
    assert "en" in collection.topics


def test_xquad_s_description_finds_its_files_by_their_checksums(compare, server, public_data, write, tmp_path):
    files = {lang: public_data / "formats" / "squad" / f"xquad.{lang}.json" for lang in ("en", "de")}
    server.pages |= {f"/{path.name}": path.read_bytes() for path in files.values()}
    described = yaml.safe_load((ROOT / "collections" / "xquad.yaml").read_text())
    local = {
        key: {lang: f"{server.url}/{urls[lang].rsplit('/')[-1]}" for lang in files if lang in urls}
        for key, urls in described.items()
    }
    outcome = compare(json.dumps({"collection": local, "lang": "de", "measures": "RR"}))
    assert "1,190 topics" in outcome.out
    assert float(rows(tmp_path / "out", "RR")["baseline"]["value"]) > 0.9


@pytest.mark.parametrize(
    "pattern", ["search/*.txt", "search/*.json", "index/de*/*/arrays.bin", "train/*/manifest.json"]
)
def test_a_stage_whose_result_is_damaged_is_done_again(compare, tmp_path, pattern):
    compare()
    before = {name: row["value"] for name, row in rows(tmp_path / "out").items()}
    for path in (tmp_path / "out" / "cache").glob(pattern):
        content = path.read_bytes()
        path.write_bytes(content[: content.rfind(b"\n", 0, len(content) // 2) + 1])
    assert "again, since its result is damaged" in compare(EXPERIMENT + "measures: [MAP, RR]\n").err
    assert {name: row["value"] for name, row in rows(tmp_path / "out").items()} == before


def test_judged_topics_that_are_not_given_are_named_on_the_page_or_left_out(clir, write, tmp_path):
    write("docs", "a\tcat\n")
    write("topics", "1\tcat\n")
    write("qrels", "1 0 a 1\n2 0 a 1\n3 0 a 1\n4 0 a 1\n")
    experiment = "collection: {documents: {en: docs}, topics: {en: topics}, qrels: qrels}\n"
    for ending, value, said in ("", 0.25, "Only 1 of the 4 judged topics"), ("score: given", 1, "have 3 more"):
        assert said in clir("compare", write("e.yaml", experiment + ending), "--out", "out").out
        assert said in (tmp_path / "out" / "report.html").read_text()
        assert float(rows(tmp_path / "out")["baseline"]["value"]) == value


@pytest.mark.parametrize(
    ("variant", "message"),
    [
        ("x: {qrels: other.txt}", "qrels is no setting, and holds for every variant. Put it under collection."),
        ("x: {documents.en: other.jsonl}", "documents is no setting"),
        ("x: {retrieval.muu: [1, 2]}", "Did you mean retrieval.mu?"),
        ('"a\\e[2J": {}', "control character U+001B"),
        ('"a\\0": {}', "control character U+0000"),
    ],
)
def test_a_variant_that_cannot_be_is_refused_with_the_true_cause(compare, variant, message):
    assert message in compare(f"{EXPERIMENT}  {variant}\n").err


def test_control_characters_in_a_topic_reach_neither_the_report_nor_a_run(clir, write, tmp_path):
    write("docs", "a\tcat\nb\tcats\n")
    write("topics", "1\tcats \x1b[2J\n")
    write("qrels", "1 0 a 1\n")
    experiment = "collection: {documents: {en: docs}, topics: {en: topics}, qrels: qrels}\n"
    clir("compare", write("e.yaml", experiment + "variants: {x: {analysis.preset: whitespace}}"), "--out", "out")
    page = (tmp_path / "out" / "report.html").read_text()
    assert ("[2J" in page, "\x1b" in page) == (True, False)
    assert "would not fit one column" in clir("merge", "out/runs/baseline.txt", "--tag", "a\x1b").err
