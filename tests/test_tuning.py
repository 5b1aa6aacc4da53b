import json

import pytest
import yaml

from clir.evaluation.cross_validation import climb

BM25 = "--set", "retrieval.model=bm25"


def test_climbing_finds_the_peak_and_leaves_alone_what_makes_no_difference():
    def score(changes):
        return -abs(changes.get("a", 0) - changes.get("b", 0)) + 3 * changes.get("b", 0)

    assert climb({"a": (0, 1, 2), "b": (0, 1, 2), "idle": (1, 2)}, score) == {"a": 2, "b": 2}


@pytest.fixture
def tune(clir, write):
    """Each word is once in a short document and twice in a long one, which BM25's defaults put first."""
    words = ["cat", "dog", "fish", "bird", "cow", "hen"]
    documents = {f"short-{word}": word for word in words} | {f"long-{w}": f"{w} {w} x y z" for w in words}
    clir("index", "--lang", "en", write("docs.jsonl", documents))
    write("topics.tsv", "".join(f"{number:03}\t{word}\n" for number, word in enumerate(words)))

    def tune(relevant, *options, out="tuned.yaml"):
        write("qrels", "".join(f"{number} 0 {kind}-{words[number]} 1\n" for number, kind in enumerate(relevant)))
        files = "--topics", "topics.tsv", "--qrels", "qrels", "--out", out
        return clir("tune", *files, "--lang", "en", *BM25, *options)

    return tune


def table_of(outcome):
    return [line.split()[-3:] for line in outcome.out.splitlines()[1:3]]


def test_the_written_settings_give_the_reported_gain(clir, tune, tmp_path):
    assert table_of(tune(["short"] * 6)) == [["4", "0.5000", "1.0000"], ["2", "0.5000", "1.0000"]]
    assert "bm25" in str(yaml.safe_load((tmp_path / "tuned.yaml").read_text()))
    clir("run", "--topics", "topics.tsv", "--lang", "en", "--config", "tuned.yaml", "--out", "run")
    assert json.loads(clir("eval", "qrels", "run", "-m", "MAP", "--json").out) == {"run": {"MAP": 1}}


def test_held_out_topics_have_no_say_and_a_loss_on_them_is_pointed_out(tune):
    outcome = tune(["short"] * 4 + ["long"] * 2)
    assert table_of(outcome) == [["4", "0.5000", "1.0000"], ["2", "1.0000", "0.5000"]]
    assert "got worse" in outcome.out


def test_too_few_judged_topics_are_refused(tune):
    outcome = tune(["short"] * 5)
    assert (outcome.status, "only 5 of the topics are judged" in outcome.err) == (2, True)


@pytest.mark.parametrize("setting", ["retrieval.en.b=0", "retrieval.en.model=dirichlet"])
def test_a_setting_that_would_hide_the_fitted_ones_is_refused(tune, setting):
    outcome = tune(["short"] * 6, "--set", setting)
    assert (outcome.status, "would override" in outcome.err) == (2, True)


def test_an_input_is_not_overwritten(tune, tmp_path):
    assert tune(["short"] * 6, out="qrels").status == 2
    assert (tmp_path / "qrels").read_text().startswith("0 0 short-cat")


def test_each_fold_is_searched_with_what_suited_the_others(tune):
    """Without the first fold, long and short documents tie; without either other, the short have the majority."""
    outcome = tune(["short", "short", "short", "long", "short", "long"], "--folds", "3", "--grid", "retrieval.b=0,1")
    assert [line for line in outcome.out.splitlines() if line.startswith("Fold")] == [
        "Fold 1: no changes", "Fold 2: retrieval.b=1", "Fold 3: retrieval.b=1",
    ]  # fmt: skip
    assert table_of(outcome) == [["6", "0.6667", "0.8333"], ["6", "0.6667", "0.6667"]]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--folds", "7"], "cannot be split into 7 folds"),
        (["--grid", "lm.order=2,3"], "takes effect only in training"),
        (["--grid", "merge.method=rrf,best"], "merge.method cannot be 'best'"),
    ],
)
def test_what_cannot_be_tuned_is_refused(tune, options, message):
    assert message in tune(["short"] * 6, *options).err
