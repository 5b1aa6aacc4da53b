import csv
import shutil
from pathlib import Path
from statistics import fmean

import pytest
import yaml

from clir import ClirError, compare, evaluate
from clir.experiments.demo import collection_folder
from clir.formats.qrels import read_qrels
from clir.formats.runs import read_run

CONFIGS = Path(__file__).parents[2] / "configs"
QRELS = collection_folder() / "qrels.txt"


@pytest.fixture(scope="module")
def factors(tmp_path_factory):
    out = tmp_path_factory.mktemp("factors") / "out"
    return compare(CONFIGS / "demo-factors.yaml", out=out), out


@pytest.fixture
def experiment(write, demo_folder, tmp_path):
    def experiment(lines):
        head = (
            f"collection: {collection_folder() / 'collection.yaml'}\nmodels: {demo_folder / 'models'}\nmeasures: MAP\n"
        )
        return compare(write("experiment.yaml", head + lines), out=tmp_path / "out")

    return experiment


def test_a_main_effect_is_the_difference_between_the_means_of_its_rows(factors):
    rows, out = factors
    means = [fmean(row["value"] for row in rows if row["translation.method"] == level) for level in ("best", "psq")]
    with (out / "effects.csv").open(encoding="utf-8-sig") as file:
        effects = {row["effect"]: row for row in csv.DictReader(file)}
    assert float(effects["translation.method"]["estimate"]) == pytest.approx(means[1] - means[0])
    assert means[1] != means[0]
    assert (len(rows.pairs), len(rows.losses)) == (10, 5)


def test_the_tables_report_only_the_test_topics(factors):
    rows, out = factors
    test = list(read_qrels(QRELS))[1::2]
    runs = sorted((out / "runs").iterdir())
    assert {topic for run in runs for topic in read_run(run)} == set(test)
    values = [evaluate(QRELS, run, "MAP", topics=test)["MAP"] for run in runs]
    assert sorted(row["value"] for row in rows) == pytest.approx(sorted(values))


def test_tuning_never_sees_the_judgments_of_the_test_topics(experiment, write, monkeypatch):
    seen = set()

    def tried(self, variant, search):
        seen.update(search.task.qrels, search.topics)
        return dict.fromkeys(search.task.qrels, 0.5)

    monkeypatch.setattr("clir.experiments.stages.Stages.tried", tried)
    dev = list(read_qrels(QRELS))[:4]
    write("dev.txt", "\n".join(dev))
    experiment("split: {dev: dev.txt}\nvariants:\n  tuned: {tune: {retrieval.mu: [10, 100]}}")
    assert seen == set(dev)


def test_the_ablation_ends_at_the_defaults_and_tests_each_step(experiment):
    rows = experiment("ablation: true")
    steps = [row for row in rows if row["variant"] != "baseline"]
    assert (steps[0]["variant"], steps[-1]["value"]) == ("textbook", rows[0]["value"])
    assert sum(effect["estimate"] for effect in rows.effects) == pytest.approx(steps[-1]["value"] - steps[0]["value"])


@pytest.mark.parametrize(
    ("lines", "message"),
    [
        ("split: {dev: ids.txt, test: ids.txt}", r"line 4.*in both dev and test"),
        ("split: {dev: ids.txt, tset: ids.txt}", r"line 4.*tset.*test"),
        ("contrast: {}", r"line 4.*Did you mean contrasts"),
        (
            "grid: {retrieval.mu: [1, 2]}\ncontrasts:\n  x: [{retrieval.mu: 3}, {retrieval.mu: 1}]",
            r"line 6.*one of 1, 2",
        ),
    ],
)
def test_a_mistake_gets_its_line_and_a_short_message(experiment, write, lines, message):
    write("ids.txt", next(iter(read_qrels(QRELS))))
    with pytest.raises(ClirError, match=message) as raised:
        experiment(lines)
    assert len(str(raised.value).rpartition("line")[2]) < 200


def test_an_experiment_is_repeated_from_its_record(factors, clir):
    outcome = clir("repeat", factors[1])
    assert (outcome.status, "Every ranking is the same." in outcome.out) == (0, True)


def test_repeating_a_run_says_what_differs(clir, demo_folder, write, tmp_path):
    shutil.copytree(demo_folder / "index", tmp_path / "index")
    write("topics.tsv", "1\triver flood\n2\tloan interest\n")
    searching = "--topics", "topics.tsv", "--lang", "en", "--index", "index", "--models", demo_folder / "models"
    clir("run", *searching, "--set", "retrieval.mu=50", "--out", "run.txt", "--record", "run.yaml")
    assert yaml.safe_load((tmp_path / "run.yaml").read_text())["settings"]["retrieval.mu"] == 50
    assert clir("repeat", "run.yaml", "--out", "again.txt").status == 0
    assert (tmp_path / "again.txt").read_text() == (tmp_path / "run.txt").read_text()

    clir("index", "--append", "--lang", "en", "--index", "index", write("more.jsonl", {"new": "river flood"}))
    outcome = clir("repeat", "run.yaml")
    assert (outcome.status, outcome.out.splitlines()[0]) == (1, "The index en has changed.")
    assert "The ranking differs in" in outcome.out


def test_a_run_of_some_topics_is_scored_both_ways(clir, write):
    write("qrels", "".join(f"{topic} 0 a 1\n" for topic in range(8)))
    write("run", "0 Q0 a 1 1 x\n1 Q0 a 1 1 x\n")
    outcome = clir("eval", "qrels", "run", "-m", "MAP")
    assert [line.split()[-1] for line in outcome.out.splitlines()[1:]] == ["0.2500", "1.0000"]
    assert "--topics" in outcome.err
    for topics in write("ids", "qid\r\n0\r\n1\r\n"), write("topics.tsv", "0\tfirst one\n1\tsecond\n"), "run":
        outcome = clir("eval", "qrels", "run", "-m", "MAP", "-m", "NumQ", "--topics", topics)
        assert (outcome.out.split()[-2:], outcome.err) == (["1.0000", "2"], "")


def test_tune_takes_a_split_and_writes_numbers(clir, demo_folder, write, tmp_path):
    write("dev", "\n".join(list(read_qrels(QRELS))[:3]))
    tuning = ["tune", "--topics", collection_folder() / "topics.tsv", "--qrels", QRELS, "--lang", "en", "--dev", "dev"]
    tuning += ["--index", demo_folder / "index", "--models", demo_folder / "models", "--out", "tuned.yaml"]
    assert "in both dev and test" in clir(*tuning, "--test", "dev").err
    outcome = clir(*tuning, "--set", "retrieval.lambda=0.25", "--grid", "retrieval.mu=10,100")
    assert [line.split()[-3] for line in outcome.out.splitlines()[1:3]] == ["3", "7"]
    assert yaml.safe_load((tmp_path / "tuned.yaml").read_text())["retrieval.lambda"] == 0.25
