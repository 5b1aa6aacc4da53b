"""Rows that differ in more than settings. Each topic has one relevant document in each language."""

import csv
import json
import re

import pytest

from clir import Run, train

FILES = {
    "de.tsv": "d1\tKatze\nd2\tHund\nd3\tVogel\n",
    "es.tsv": "s1\tgato\ns2\tperro\ns3\tpájaro\n",
    "de-in-en.tsv": "d1\tcat\nd2\tbird\nd3\tbird dog\n",
    "en.topics": "1\tcat\n2\tdog\n",
    "de.topics": "1\tKatze\n2\tHund\n",
    "es.topics": "1\tgato\n2\tperro\n",
    "long.trec": "".join(f"<top><num>{n}<title>cat<desc>{desc}</top>\n" for n, desc in [(1, "cat"), (2, "dog")]),
    "de.qrels": "1 0 d1 1\n2 0 d2 1\n",
    "es.qrels": "1 0 s1 1\n2 0 s2 1\n",
    "cat.de": "cat\tKatze\n",
    "cat.es": "cat\tgato\n",
    "both.de": "cat\tKatze\ndog\tHund\n",
    "both.es": "cat\tgato\ndog\tperro\n",
    "theirs.txt": "1 Q0 d3 1 9 x\n1 Q0 d1 2 8 x\n1 Q0 s1 3 7 x\n2 Q0 d2 1 5 x\n2 Q0 s2 2 4 x\n",
}
EXPERIMENT = """\
collection:
  documents: {de: de.tsv, es: es.tsv}
  topics: {en: en.topics, de: de.topics, es: es.topics}
  qrels: {de: de.qrels, es: es.qrels}
training: {en-de: {dictionary: cat.de}, en-es: {dictionary: cat.es}}
search: [alone, merged]
measures: MAP
"""
BOTH_WORDS = "en-de: {dictionary: both.de}, en-es: {dictionary: both.es}"


@pytest.fixture
def compare(clir, write, monkeypatch):
    for name, text in FILES.items():
        write(name, text)
    monkeypatch.setattr("clir.experiments.output.render_report", lambda *arguments: "")
    return lambda more, *options: clir("compare", write("e.yaml", EXPERIMENT + more), "--out", "out", *options)


@pytest.fixture
def table(compare, tmp_path):
    """Each row's MAP in German, in Spanish and merged."""

    def table(more):
        outcome = compare(more)
        assert (outcome.status, re.findall("error.*", outcome.err)) == (0, [])
        with (tmp_path / "out" / "table.csv").open(encoding="utf-8") as file:
            return {r["variant"]: [float(r[c]) for c in ("de", "es", "merged")] for r in csv.DictReader(file)}

    return table


@pytest.mark.parametrize(
    ("variant", "expected"),
    [
        ("{}", [0.5, 0.5, 0.5]),
        ("{lang: native}", [1, 1, 1]),
        ("{lang: de}", [1, 0.5, 0.75]),
        (f"{{topics: long.trec, fields: desc, training: {{{BOTH_WORDS}}}}}", [1] * 3),
        (f"{{topics: long.trec, training: {{{BOTH_WORDS}}}}}", [0.5] * 3),
        ("{translations: {es: es.topics}}", [0.5, 1, 0.75]),
        ("{translations: native, translation.outside_weight: 0.5}", [1, 1, 1]),
        ("{documents: {en: de-in-en.tsv}}", [0.5, 0.5, 0.5]),
        ("{documents: {de: {en: both.docs}}}", [1, 0.5, 0.75]),
    ],
)  # fmt: skip
def test_a_row_may_have_topics_translations_documents_and_training_data_of_its_own(table, write, variant, expected):
    write("both.docs", "d1\tcat\nd2\tdog\n")
    assert table(f"variants: {{x: {variant}}}")["x"] == expected


def test_a_row_may_name_ready_models_and_is_searched_again_when_they_change(table):
    train(("en", "es"), dictionary="both.es", models="ready")
    train(("en", "de"), dictionary="cat.de", models="ready")
    assert table("variants: {x: {models: ready}}")["x"] == [0.5, 1, 0.75]
    train(("en", "de"), dictionary="both.de", models="ready")
    assert table("variants: {x: {models: ready}}")["x"] == [1, 1, 1]


def test_a_share_of_the_training_data_knows_fewer_words(table):
    whole, half = (f"{{training: {{{BOTH_WORDS}, share: {share}}}}}" for share in (1, 0.5))
    rows = table(f"variants: {{all: {whole}, half: {half}}}")
    assert (rows["all"], rows["half"]) == ([1, 1, 1], [0.5, 0.5, 0.5])


def test_a_finished_run_is_split_by_language_and_can_be_the_baseline(table, tmp_path):
    rows = table("runs: {theirs: theirs.txt}\nvariants: {ours: {}}\nbaseline: theirs")
    assert rows == {"theirs": pytest.approx([0.75, 1, ((1 / 2 + 2 / 3) / 2 + 1) / 2]), "ours": [0.5] * 3}
    with (tmp_path / "out" / "table.csv").open(encoding="utf-8") as file:
        assert [row["difference"] for row in csv.DictReader(file)] == ["", str(0.5 - 0.875)]


def test_a_fusion_weighs_its_rows(table):
    table("runs: {theirs: theirs.txt}\nvariants: {both: {fuse: {theirs: 3, baseline: 1}}}")
    hits = {hit.id: hit.score for hit in Run.load("out/runs/both.de.txt")["1"]}
    assert hits == pytest.approx({"d1": 3 / 62 + 1 / 61, "d3": 3 / 61})


def test_a_tuned_row_searches_each_topic_with_what_suited_the_others(table, write):
    """Only topic 2 gains from the translations, so it is searched without them."""
    row = "{translations: native, translation.outside_weight: 0, tune: {translation.outside_weight: [1]}, folds: 2}"
    assert table(f"variants: {{x: {row}}}")["x"] == [0.5, 0.5, 0.5]
    write("cat.de", "bird\tVogel\n")
    write("cat.es", "bird\tpájaro\n")
    assert table(f"variants: {{x: {row}}}") == {"baseline": [0, 0, 0], "x": [1, 1, 1]}


def test_a_sample_scores_only_its_topics(table):
    assert table("sample: 1") == {"baseline": [1, 1, 1]}


def test_a_topic_file_s_own_translations_are_chosen_by_who_made_them(table, write):
    def versions(english, by_person, by_machine):
        each = ("eng", "original", english), ("deu", "human translation", by_person), ("deu", "google", by_machine)
        return [{"lang": lang, "source": source, "topic_title": text} for lang, source, text in each]

    topics = {"1": versions("cat", "Katze", "Vogel"), "2": versions("dog", "Hund", "Vogel")}
    write("own.jsonl", "".join(json.dumps({"topic_id": t, "topics": each}) + "\n" for t, each in topics.items()))
    rows = table(
        "variants: {human: {topics: own.jsonl, translations: human}, mt: {topics: own.jsonl, translations: machine}}"
    )
    assert (rows["human"][:2], rows["mt"][:2]) == ([1, 0.5], [0, 0.5])


@pytest.mark.parametrize(
    ("more", "content", "message"),
    [
        ("runs: {x: other}", "7 Q0 d1 1 1 x\n", "no topic is in"),
        ("runs: {x: other}", "1 Q0 D-1 1 1 x\n2 Q0 D-2 1 1 x\n", "documents that the collection lacks: D-1, D-2"),
        ("runs: {x: {de: other}}", "1 Q0 d1 1 1 x\n2 Q0 d2 1 1 x\n", "x has no run for es"),
        ("runs: {x: nowhere}", "", "nowhere does not exist"),
        ("variants: {x: {topics: other}}", "1\tcat\n", "judged topics are missing from .*other: 2"),
        ("variants: {x: {translations: {de: other}}}", "2\tHund\n", "judged topics are missing from .*other: 1"),
        ("variants: {x: {translations: machine}}", "", "has no machine translation into de, es"),
        ("variants: {x: {documents: {en: other}}}", "n1\tcat\n", "none of these documents has an id of the collection"),
        ("variants: {x: {lang: fr}}", "", "there are no fr topics"),
        ("variants: {x: {training: {en-de: {dictionary: cat.de}}}}", "", "nothing translates en into es"),
        ("variants: {x: {models: nowhere}}", "", "nowhere does not exist"),
        ("variants: {x: {fuse: [baseline, y]}}", "", "no row is named y"),
        ("variants: {x: {fuse: [baseline, x]}}", "", "x is a fusion of itself"),
        ("variants: {x: {fuse: {baseline: 1, y: 2}, merge.method: raw}, y: {}}", "", "takes no weights"),
        ("variants: {x: {tune: true, folds: 3}}", "", "2 judged topics cannot be split into 3 folds"),
        ("baseline: BM25", "", "no row is named BM25"),
    ],
)
def test_a_row_that_does_not_fit_is_reported_with_its_line_before_any_work(
    compare, write, tmp_path, more, content, message
):
    write("other", content)
    outcome = compare(more)
    assert (outcome.status, (tmp_path / "out").exists()) == (2, False)
    assert re.search(f"e.yaml, line 8: .*{message}", outcome.err)
