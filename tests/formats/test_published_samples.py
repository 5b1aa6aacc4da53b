"""Files as other projects publish them, against the answers in the table that comes with them."""

import re
from collections import Counter

import pytest

from clir import ClirError, read_topics
from clir.formats.arpa.reading import read_arpa
from clir.formats.bitext import read_pairs
from clir.formats.qrels import read_qrels
from clir.formats.reading.files import read_files
from clir.formats.runs import read_run
from clir.formats.tables.reading import read_tables, read_vocabulary


@pytest.fixture
def samples(public_data):
    """The path and the answer of each file whose path begins so."""
    folder = public_data / "formats"
    rows = re.findall(r"(?m)^\| `(.*?)` \|.*\| (.*) \|$", (folder / "README.md").read_text("utf-8"))

    def samples(start, count):
        found = [(folder / name, answer) for name, answer in rows if name.startswith(start)]
        assert len(found) == count
        return found

    return samples


def counts(text):
    return {key: int(count) for key, count in re.findall(r"(-?\d+): (\d+)", text)}


def test_topics(samples):
    for path, answer in samples("topics/", 17):
        topics = read_topics(path)
        first, last = next(iter(topics)), list(topics)[-1]
        assert answer.startswith(f'{len(topics)} topics; first `{first}` "{topics[first]}"; last `{last}`'), path
        if "Chinese title" in answer:
            assert f'Chinese title "{read_topics(path, lang="zh")[first]}"' in answer


def test_judgments(samples):
    for path, answer in samples("qrels/", 10):
        qrels = read_qrels(path)
        grades = Counter(str(grade) for docs in qrels.values() for grade in docs.values())
        assert answer.startswith(f"{grades.total()} judgments; topics: {len(qrels)};"), path
        assert grades == counts(answer.partition("by grade")[2]), path
        first = answer.split("`")[1].split()
        assert qrels[first[0]][first[-2]] == int(first[-1])


def test_runs(samples):
    for path, answer in samples("runs/results", 2):
        run = read_run(path)
        assert {topic: len(hits) for topic, hits in run.items()} == counts(answer)
        assert answer.endswith("`{}`, score {}".format(*next(iter(next(iter(run.values())).items()))))


def test_language_models(samples):
    for path, answer in samples("arpa/", 6):
        (arpa,) = map(read_arpa, read_files(path))
        logs = dict(zip(arpa.vocabulary, arpa.orders[0].logs.tolist(), strict=True))
        sizes, *words = answer.split("; ")
        assert sizes == "n-grams by order " + " / ".join(str(len(order.words)) for order in arpa.orders)
        assert f"`{arpa.vocabulary[0]}`" in words[0]
        for word, value in re.findall(r"`(\S+)` (-[\d.]+)", answer):
            assert logs[word] == pytest.approx(float(value))
        assert ("<unk>" in logs) == ("no `<unk>`" not in answer)


@pytest.mark.parametrize(
    ("name", "langs", "count"),
    [
        ("ImportTest2A.tmx", "en fr", 7), ("ImportTest1G.tmx", "en-US en-GB", 3),
        ("ImportTest1C.tmx", "en-US en-GB", 3),
        ("test-level1.tmx", "en be", 4), ("test-level2.tmx", "en be", 4), ("test-match-stat-en-ca.tmx", "en ca", 259),
        ("xliff12.en-xx.xlf", "en fr", 3), ("xliff20.ex.9.5.xlf", "en fr", 1), ("tatoeba", "en bn", 200),
        # The one entry with plural forms gives a pair for each.
        ("mc.be.cp1251.po", "en be", 885 + 1),
    ],
)  # fmt: skip
def test_bitext(samples, how, name, langs, count):
    ((path, answer),) = samples(f"bitext/{name}", 1)
    pairs = list(read_pairs(path, how(langs)))
    assert len(pairs) == count
    assert answer.endswith("`{}` / `{}`".format(*pairs[0]))


def test_tables(public_data, how):
    folder = public_data / "formats" / "tables"

    def entries(name, langs, *vocabularies):
        (table,) = read_tables(folder / name, [folder / file for file in vocabularies], how(langs))
        sides = ([words[at] for at in column] for words, column in zip(table.words, table.columns, strict=True))
        return table, list(zip(*sides, table.probabilities.tolist(), strict=True))

    for name, given, first in ("lex.e2f", 1, 0.000274), ("lex.f2e", 0, 0.3333333):
        table, found = entries(name, "en de")
        assert (table.given, len(found), found[0]) == (given, 10000, ("Gauchet", "erklären", first))
        assert (list(map(len, table.words)), sum("NULL" in entry for entry in found)) == ([487, 8255], 98)

    vocabularies = "giza.trn.src.vcb", "giza.trn.trg.vcb"
    assert [len(read_vocabulary(folder / name, how())) for name in vocabularies] == [23213, 18983]
    table, found = entries("giza.t3.final", "en de", *vocabularies)
    assert (table.given, len(found), len(table.words[0]), found[0]) == (0, 4029, 100, ("NULL", "is", 0.00548943))
    assert max((p, word) for given, word, p in found if given == "important") == (0.651409, "important")
    with pytest.raises(ClirError, match="--vocabularies"):
        entries("giza.t3.final", "en de")

    table, found = entries("rus_psq_table.json", "en ru")
    assert (table.given, len(table.words[0]), len(found), found[0]) == (0, 4, 9, ("flooding", "наводнение", 0.6))
