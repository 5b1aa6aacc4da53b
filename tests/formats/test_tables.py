"""Tables of other tools, from the file to the search."""

import json
import math

import pytest

from clir import Engine
from clir.formats.tables.reading import read_tables

# p(German | English). "banks" and "bank" are one term.
ENTRIES = [("bank", "Ufer", 0.2), ("bank", "Bank", 0.8), ("banks", "Banken", 1), ("shore", "Ufer", 1)]


def lines(pattern, entries=ENTRIES):
    return "".join(pattern.format(en=en, de=de, p=p, log=math.log(p)) + "\n" for en, de, p in entries)


def table_of(clir, word, lang):
    rows = [line.split() for line in clir("lexicon", word, "--lang", lang).out.splitlines()[1:]]
    return {row[2].lower()[:4]: float(row[3]) for row in rows}


@pytest.mark.parametrize(
    ("langs", "content"),
    [
        ("de en", lines("{de} {en} {p}") + "NULL NULL 1\n"),
        ("en de", lines("{en}\t{de}\t{log}") + "<eps>\tUfer\t-1\n"),
        ("en de", json.dumps({"bank": {"Ufer": 0.2, "Bank": 0.8}, "banks": {"Banken": 1}, "shore": {"Ufer": 1}})),
        ("de en", "en\tde\tp(de|en)\n" + lines("{en}\t{de}\t{p}")),
        ("de en", "German;English;Probability\n" + lines("{de};{en};{p}").replace(".", ",")),
        ("de en", lines("{de}\t{en}\t{p}\t")),
        ("en de", lines("{en}\t{de}\t{log}\t")),
    ],
    ids=["moses", "fast_align", "psq", "clir", "spreadsheet", "trailing separator", "the same with logs"],
)
def test_a_table_is_imported_in_its_own_direction_and_analysed_again(clir, write, langs, content):
    outcome = clir("train", "--langs", *langs.split(), "--table", write("table", content))
    assert (outcome.status, "warning" in outcome.err) == (0, False)
    assert table_of(clir, "banking", "en") == {"bank": 0.9, "ufer": 0.1}
    # By Bayes's rule, with each English word as likely as the others.
    assert table_of(clir, "Ufer", "de") == {"shor": 0.8333, "bank": 0.1667}
    clir("index", "--lang", "de", write("docs", {"a": "Die Banken", "b": "Am Ufer"}))
    assert Engine.open("index", "models").search("shores", lang="en").ids[0] == "b"


def test_giza_s_numbers_need_their_vocabularies_whose_counts_weigh_the_words(clir, write):
    table = write("t3", "0 2 1\n2 2 0.2\n2 3 0.8\n3 4 1\n")
    vocabularies = write("en.vcb", "2 bank 30\n3 banks 10\n"), write("de.vcb", "2 Ufer 1\n3 Bank 1\n4 Banken 1\n")
    assert "--vocabularies" in clir("train", "--langs", "en", "de", "--table", table).err
    assert (
        "has no word 4"
        in clir("train", "--langs", "en", "de", "--table", table, "--vocabularies", *vocabularies[::-1]).err
    )
    clir("train", "--langs", "en", "de", "--table", table, "--vocabularies", *vocabularies)
    assert table_of(clir, "bank", "en") == {"bank": 0.85, "ufer": 0.15}


def test_a_table_that_sums_to_one_the_other_way_round_is_pointed_out(clir, write):
    outcome = clir("train", "--langs", "en", "de", "--table", write("table", lines("{en} {de} {p}")))
    assert "sums to one for each word of column 1, not of column 2" in outcome.err
    assert table_of(clir, "bank", "en") == {"bank": 0.9, "ufer": 0.1}


def test_a_table_whose_languages_are_the_other_way_round_is_turned(clir, write):
    content = "".join(
        f"{ru} {en} 1\n"
        for ru, en in zip(["кот", "пёс", "дом", "лес", "мир"], ["cat", "dog", "house", "wood", "peace"], strict=True)
    )
    assert "ru in its first column" in clir("train", "--langs", "en", "ru", "--table", write("table", content)).err
    assert table_of(clir, "cat", "en") == {"кот": 1}


def test_a_table_is_averaged_with_what_training_finds(clir, write):
    table, words = write("table", '{"bank": {"Ufer": 1}}'), write("words", "bank\tBank\ncat\tKatze\n")
    clir("train", "--langs", "en", "de", "--table", table, "--dictionary", words)
    assert (table_of(clir, "bank", "en"), table_of(clir, "cat", "en")) == ({"bank": 0.5, "ufer": 0.5}, {"katz": 1})


@pytest.mark.parametrize("name", ["exported.tsv", "exported.json"])
def test_an_exported_table_imports_as_it_was(clir, demo_folder, name):
    clir("lexicon", "--lang", "en", "--to", "de", "--out", name, "--models", demo_folder / "models")
    clir("train", "--langs", "en", "de", "--table", name, "--set", "lexicon.min_probability=0")
    before, after = (
        [line.split()[2:4] for line in clir("lexicon", "bank", "--to", "de", "--models", models).out.splitlines()]
        for models in (demo_folder / "models", "models")
    )
    assert after == before


@pytest.mark.parametrize(
    ("content", "message"),
    [("a b 7\n", "line 1: 7 is not a probability"), ("a b 1\nc 1", "line 2: found 2"), ("a ||| b ||| 1", "of phrases")],
)
def test_a_malformed_table_is_refused(clir, write, content, message):
    assert message in clir("train", "--langs", "en", "de", "--table", write("table", content)).err


@pytest.mark.parametrize("row", ["{} {} 1", "{}\t{}\t-0.0"], ids=["moses", "fast_align"])
def test_words_are_as_the_aligner_had_them(write, how, row):
    words = [('"', '"'), ("10\u00a0000", "10\u00a0000"), ("water", "l&apos;eau"), ('"', "«"), ("cat", "chat")]
    (table,) = read_tables(write("table", "\n".join(row.format(*pair) for pair in words)), [], how("en fr"))
    assert table.words == (['"', "10\u00a0000", "water", "cat"], ['"', "10\u00a0000", "l'eau", "«", "chat"])
