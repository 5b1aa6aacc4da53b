"""Sentence pairs among other columns and in JSON, and text from which no useful table can come."""

import json
import random

import pandas as pd
import pytest

from clir import ClirError, train
from clir.formats.bitext import read_pairs
from clir.formats.bitext.aligned import read_aligned_files

PAIRS = [
    ("The boat is on the lake.", "Das Boot ist auf dem See."),
    ("We have a dog and a cat.", "Wir haben einen Hund und eine Katze."),
    ("It is not in the house.", "Es ist nicht in dem Haus."),
    ("She was with the doctor.", "Sie war bei dem Arzt."),
]
FRENCH = ["Le bateau est sur le lac, et il y est pour nous.", "Nous avons un chien et un chat qui sont à elle."] * 2


@pytest.mark.parametrize(
    "row",
    [
        "{n}\t{en}\t7{n}\t{de}",
        "eng\tdeu\t{en}\t{de}",
        "{n}\teng\t{en}\t8{n}\tdeu\t{de}",
        "{de}\tdeu_Latn\t{en}\teng_Latn\t0.9{n}",
        "1.0{n}\t{en}\t{de}",
        "s{n}\t{de}\t{en}",
        "europarl\t{en}\t{de}",
        "{n}\t{en}\tuser{n}\t9{n}\t{de}\tCK",
        "http://a.example/{n}\thttp://b.example/{n}\t{en}\t{de}\t0.7",
        "{en}\t{de}\tCC-BY 2.0 (France) Attribution: tatoeba.org #{n} (CM)",
        "{en}\t{fr}\t{de}",
        "{n};{en};{de}",
        "{n} ||| {en} ||| {de} ||| 0.5",
    ],
)
def test_the_texts_are_found_among_other_columns(write, how, caplog, row):
    caplog.set_level("INFO")
    rows = (row.format(n=n, en=en, de=de, fr=FRENCH[n]) for n, (en, de) in enumerate(PAIRS))
    assert list(read_pairs(write("pairs", "\n".join(rows)), how("en de"))) == PAIRS
    assert "the texts are taken from columns" in caplog.text


def test_columns_of_codes_turn_and_choose_each_row(write, how, caplog):
    caplog.set_level("INFO")
    rows = "eng\tdeu\tcat\tKatze\ndeu\teng\tHund\tdog\neng\tfra\tcow\tvache\neng\tdeu\tfox\tFuchs\n"
    assert list(read_pairs(write("pairs", rows), how("en de"))) == [("cat", "Katze"), ("dog", "Hund"), ("fox", "Fuchs")]
    assert "not in en and de: 1" in caplog.text


def test_a_dictionary_keeps_its_words_beside_grammar_and_examples(write, how):
    words = [("boat", "Boot"), ("dog", "Hund"), ("house", "Haus"), ("doctor", "Arzt")]
    rows = "".join(f"{a}\tnoun\t{b}\t{en}\t{de}\n" for (a, b), (en, de) in zip(words, PAIRS, strict=True))
    assert list(read_pairs(write("pairs", rows), how("en de"))) == words


@pytest.mark.parametrize("names", [("en", "de"), ("text_en", "text_de"), ("src", "tgt"), ("eng_Latn", "deu_Latn")])
@pytest.mark.parametrize("form", ["csv", "records", "columns", "split", "index", "table", "parquet", "excel"])
def test_any_table_of_pandas_is_read_by_its_names(tmp_path, how, names, form):
    frame, path = pd.DataFrame(PAIRS, columns=names).assign(score=0.5).iloc[:, ::-1], tmp_path / "pairs.xlsx"
    getattr(frame, f"to_{form}")(path) if form in ("csv", "parquet", "excel") else frame.to_json(path, orient=form)
    assert list(read_pairs(path, how("en de"))) == PAIRS


@pytest.mark.parametrize(
    "content",
    [
        '{"id": 1, "translation": {"de": "Katze", "en": "cat"}}\n{"id": 2, "translation": {"de": "Hund", "en": "dog"}}',
        '[{"en-GB": "cat", "deu": "Katze"}, {"deu": "Hund", "en-GB": "dog"}]',
        '{"cat": "Katze", "dog": ["Hund"]}',
        "cat Katze\ndog Hund\n",
        "cat Katze 0.9\ndog  Hund 1e-3\n",
    ],
)
def test_records_and_word_lists_are_read(write, how, content):
    assert list(read_pairs(write("pairs", content), how("en de"))) == [("cat", "Katze"), ("dog", "Hund")]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("1\tThe cat\n2\tThe dog\n3\tThe cow\n", "no two columns of text"),
        ("1\teng\tThe cat\n2\teng\tThe dog\n3\teng\tThe cow\n", "no two columns of text"),
        ('{"translation": {"fr": "chat", "en": "cat"}}\n' * 2, "has JSON fields fr, en, not en and de"),
        ("cat Katze\ndog Hund\ncow Kuh\nred fox Fuchs\n", "line 4: found 3 words"),
        ("The cat sleeps.\nThe dog barks at it.\n", "found no tab"),
        (json.dumps(PAIRS), "JSON of lists"),
    ],
)
def test_what_holds_no_pairs_is_refused_with_the_cause(write, how, content, message):
    with pytest.raises(ClirError, match=message):
        list(read_pairs(write("pairs", content), how("en de")))


def test_moses_s_escapes_are_undone_once(write, how):
    escaped, plain = "l&apos;eau &quot;&#91;&lt;&#124;&gt;&#93;&quot; &amp;lt;", 'l\'eau "[<|>]" &lt;'
    assert list(read_aligned_files(write("a", "x"), write("b", escaped), how("en fr"))) == [("x", plain)]
    for separator in "\t", " ||| ":
        assert list(read_pairs(write("c", f"x{separator}{escaped}"), how("en fr"))) == [("x", plain)]


@pytest.mark.parametrize(
    ("change", "warning"),
    [
        (lambda first, second: second, None),
        (lambda first, second: second[:2500] + second[2501:] + second[:1], "pairs 3,001 to 5,000 do not look like"),
        (lambda first, second: second[::-1], "pairs 1 to 2,000 do not look like"),
        (lambda first, second: first, "are the same on both sides"),
    ],
    ids=["sound", "a line lost", "unrelated", "copied"],
)
def test_text_that_cannot_give_a_useful_table_is_pointed_out(tmp_path, caplog, change, warning):
    draw = random.Random(0)
    sentences = [draw.choices(range(400), [1 / (rank + 5) for rank in range(400)], k=8) for _ in range(5000)]
    first, second = ([" ".join(f"{letter}{word}" for word in words) for words in sentences] for letter in "ab")
    train(("en", "de"), pairs=zip(first, change(first, second), strict=True), models=tmp_path, lm=False)
    assert warning in caplog.text if warning else not caplog.text
