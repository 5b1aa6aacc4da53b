"""What is written can be read back, and no file gets anything from a parser but a result or a ClirError."""

import csv
import gzip
import html
import io
import json
import lzma
from contextlib import suppress

import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

from clir import ClirError
from clir.documents.reader import read_documents
from clir.evaluation.measures import single_measures
from clir.formats.bitext import read_pairs
from clir.formats.config import read_config, write_config
from clir.formats.experiment import read_experiment
from clir.formats.links import read_gold, write_links
from clir.formats.qrels import read_qrels
from clir.formats.reading import streams
from clir.formats.reading.files import read_lines
from clir.formats.reading.options import PLAINLY, ReadOptions
from clir.formats.runs import best_first, read_run, write_run
from clir.formats.sentences import read_sentences, read_word_list
from clir.formats.tables.reading import read_tables, read_vocabulary
from clir.formats.tables.writing import TableEntry, write_psq, write_tsv
from clir.formats.topics import read_topics
from clir.lm.files import SavedModel
from clir.settings import KEYS, InputSettings, Settings, choices_of

TEXT = st.text(st.characters(codec="utf-8", exclude_characters="\r\0\ufeff") | st.sampled_from('",;\t\n<&é'))
IDS = st.text(st.characters(categories=["L", "N"]) | st.sampled_from("-.:/,;#"), min_size=1, max_size=8).map(
    "d{}".format
)


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    return tmp_path_factory.mktemp("properties") / "file"


@given(st.lists(TEXT.map(lambda text: "line " + text.replace("\n", "")), min_size=2), st.data())
def test_lines_come_back_through_any_encoding_ending_and_size_of_block(path, lines, data):
    ending, encoding = data.draw(st.sampled_from(["\n", "\r\n", "\r"])), data.draw(st.sampled_from(["utf-8", "utf-16"]))
    path.write_bytes(data.draw(st.sampled_from([bytes, gzip.compress]))(ending.join(lines).encode(encoding)))
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(streams, "BLOCK", streams.BLOCK if ending == "\r" else data.draw(st.integers(600, 700)) // 100)
        assert [line.text for line in read_lines(path)] == lines


def as_table(delimiter, documents):
    text = io.StringIO()
    # Between tabs, a cell with both a tab and a line break cannot be told from two rows with stray quotes.
    rows = [
        (key, value.replace("\t", " ") if delimiter == "\t" and "\n" in value else value) for key, value in documents
    ]
    csv.writer(text, delimiter=delimiter).writerows([("id", "text"), *rows])
    return text.getvalue()


WRITERS = {
    "jsonl": lambda documents: "\n".join(json.dumps({"id": i, "text": t}, ensure_ascii=False) for i, t in documents),
    "json": lambda documents: json.dumps([{"id": i, "text": t} for i, t in documents], indent=1),
    "sgml": lambda documents: "".join(f"<DOC>\n<DOCNO>{i}</DOCNO>{html.escape(t)}</DOC>\n" for i, t in documents),
    **{delimiter: lambda documents, delimiter=delimiter: as_table(delimiter, documents) for delimiter in "\t,;"},
}


@pytest.mark.parametrize("kind", WRITERS)
@given(st.lists(st.tuples(IDS, TEXT.map(lambda text: text.replace("\x1a", ""))), min_size=1))
def test_documents_come_back_from_each_format(path, kind, documents):
    path.write_bytes(WRITERS[kind](documents).encode())
    assert [(found.id, found.text.split()) for found in read_documents(path)] == [(i, t.split()) for i, t in documents]


@given(st.dictionaries(IDS, st.dictionaries(IDS, st.floats(-1e30, 1e30), min_size=1), min_size=1))
def test_a_run_comes_back_in_its_order(path, run):
    ranked = {topic: best_first(hits) for topic, hits in run.items()}
    write_run(path, [(topic, [d for _, d in hits], [s for s, _ in hits]) for topic, hits in ranked.items()], "tag")
    found = read_run(path)
    assert {topic: [doc for _, doc in best_first(hits)] for topic, hits in found.items()} == {
        topic: [doc for _, doc in hits] for topic, hits in ranked.items()
    }
    assert all(found[topic] == pytest.approx(hits, rel=1e-4) for topic, hits in run.items())


@given(st.lists(st.frozensets(st.tuples(st.integers(0, 9), st.integers(0, 9)), min_size=1), min_size=1))
def test_links_come_back(path, alignments):
    write_links(path, alignments)
    assert [gold.sure for gold in read_gold(path, [(10, 10)] * len(alignments), 0)] == alignments


@pytest.mark.parametrize("write", [write_psq, lambda path, rows: write_tsv(path, rows, "sw", "yo")], ids=["psq", "tsv"])
@given(st.dictionaries(IDS, st.lists(IDS, min_size=1, max_size=4, unique=True), min_size=1))
def test_a_table_comes_back(path, write, words):
    write(path, [(word, [TableEntry(other, 0.25, 0.5) for other in others]) for word, others in words.items()])
    (table,) = read_tables(path, (), PLAINLY.in_langs("sw", "yo"))
    found = [(table.words[0][a], table.words[1][b]) for a, b in zip(*table.columns, strict=True)]
    assert (found, table.given, set(table.probabilities)) == ([(a, b) for a in words for b in words[a]], 0, {0.25})


@given(st.fixed_dictionaries({}, optional={key: st.sampled_from(choices_of(key)) for key in KEYS if choices_of(key)}))
def test_settings_come_back(path, chosen):
    assume((chosen.get("analysis.preset"), chosen.get("analysis.stemmer")) != ("whitespace", "none"))
    write_config(path, Settings.parse(chosen).in_full())
    assert Settings.parse(read_config(path)) == Settings.parse(chosen)


SQUAD = '{"data": [{"paragraphs": [{"context": "a", "qas": [{"id": "1", "question": "b"}]}]}]}'
SAMPLES = {
    "documents": [
        '{"id": 1, "text": "é", "a": [1]}\n{"id": 2, "title": null}\n',
        '[\n{"id": 1, "text": ["a"]},\n{"id": 2, "text": "b"}]',
        'Title\nid;text\n1;"a\nb"\n2;ü\n',
        '1\t"a"\n2\tb\n',
        '<?xml version="1.0" encoding="latin-1"?><a><!-- c --><DOC id="1"><DOCNO>1</DOCNO><![CDATA[a]]>&#65;</DOC></a>',
        SQUAD,
    ],
    "topics": [
        "<top lang='en'>\n<num> Number: 1\n<EN-title> a\n<desc> b</top>",
        '{"topic_id": 1, "topics": [{"lang": "eng", "source": "original", "topic_title": "a"}]}',
        "qid,title,desc\n1,a,b\n",
        SQUAD,
    ],
    "qrels": ["# c\n1 0 a 1\n1 0 b -1\n", "qid;docno;label\n1;a;1,0\n", SQUAD],
    "run": ["1 Q0 a 1 1.5 x\n1 Q0 b 2 1,25 x\n", "qid,docno,rank,score\n1,a,1,2\n"],
    "pairs": [
        "a ||| b\nc ||| d\n",
        "English,Chinese\na,b\n",
        '<!DOCTYPE tmx [<!ENTITY e "x">]><tmx><tu><tuv lang="en"><seg>&e;<ph>b</ph></seg></tuv>'
        '<tuv lang="zh"><seg>c</seg></tuv></tu></tmx>',
        '<xliff srcLang="en" trgLang="zh"><segment><source>a</source><target>b</target></segment></xliff>',
        'msgid ""\nmsgstr "Language: zh\\n"\n#, c-format\nmsgid "a"\n'
        'msgid_plural "b"\nmsgstr[0] "c"\n#~ msgid "d"\n#~ msgstr ""',
        "# c\n貓 猫 [mao1] /cat (a)/CL:x/\n",
    ],
    "tables": ["a b 0.5\nNULL b 0.5\n", "<eps>\ta\t-1\n", "2 2 1\n", '{"a": {"b": 1}}', "en\tzh\tp(zh|en)\na\tb\t1\n"],
    "vocabulary": ["2 a 1\n3 b 2\n"],
    "arpa": [
        "\\data\\\nngram 1=2\nngram 2=1\nngram 3=1\n\\1-grams:\n-1 a -1\n-1 </s>\n\\2-grams:\n-1 a </s>\n"
        "\\3-grams:\n-1 a a a\n\\end\\\n",
        "# c\nS -> S A 'b c' [0.25] | A [.75]\nA -> 'a'\n | \"<unk>\"\n",
    ],
    "sentences": ["<s> a b </s>\n\nb <unk>\n", "# text = a\n1-2\ta" + "\t_" * 8 + "\n1\tb\t_\tX" + "\t_" * 6],
    "word list": ["a 1\n</s> 2\n"],
    "gold": ["0-0 1p1\n2-1\n"],
    "config": ["retrieval: &a\n  mu: 5\n  de: {mu: 1e3}\ninput.encoding: koi8-r\nmerge.method: 'rrf'\n"],
    "experiment": [
        "collection: {documents: {en: file}, topics: {en: [file]}, qrels: file, fields: [title]}\n"
        "k: 5\nmeasures: [MAP]\n"
        "training:\n  en-de: {bitext: [file, file]}\nvariants: {a: {retrieval.mu: 1}}\ngrid: {retrieval.b: [0, 1]}\n"
    ],
}
READERS = {
    "documents": lambda path, how: list(read_documents(path, how)),
    "topics": lambda path, how: read_topics(path, "title,desc", how),
    "qrels": read_qrels,
    "run": read_run,
    "pairs": lambda path, how: list(read_pairs(path, how)),
    "tables": lambda path, how: list(read_tables(path, (path, path), how)),
    "vocabulary": read_vocabulary,
    "arpa": SavedModel.read,
    "sentences": lambda path, how: read_sentences([path], None, how),
    "word list": lambda path, how: read_word_list(path, None, how),
    "gold": lambda path, how: read_gold(path, [(3, 3)] * 2, None, how),
    "config": read_config,
    "experiment": lambda path, how: read_experiment(path, None, {}, single_measures),
}
PIECES = st.binary(max_size=3) | st.sampled_from(
    [
        *(bytes([byte]) for byte in b'\n\r\t ",;:<>/&#[]{}*\\-0'),
        b"null",
        b"1e999",
        b"9" * 5000,
        b"\\ud800",
        "²".encode(),
    ]
)


@st.composite
def mutated(draw, content):
    for _ in range(draw(st.integers(1, 4))):
        start = draw(st.integers(0, len(content)))
        end, other = start + draw(st.integers(0, 12) | st.just(10**6)), draw(st.integers(0, len(content)))
        content = content[:start] + draw(PIECES | st.just(content[other : other + 20])) + content[end:]
    return content


@pytest.mark.parametrize("kind", READERS)
@given(data=st.data(), skip_bad=st.booleans())
def test_a_parser_answers_mutated_input_with_a_result_or_a_clir_error(path, packed, kind, data, skip_bad):
    packers = [bytes] * 8 + [
        gzip.compress,
        lzma.compress,
        lambda c: packed({"a": c}),
        lambda c: packed({"a": c}, "tar"),
    ]
    sample = data.draw(st.sampled_from(SAMPLES[kind])).encode(data.draw(st.sampled_from(["utf-8"] * 5 + ["utf-16"])))
    path.write_bytes(data.draw(mutated(data.draw(st.sampled_from(packers))(sample))))
    with suppress(ClirError):
        assert READERS[kind](path, ReadOptions(InputSettings(skip_bad=skip_bad), langs=("en", "zh"))) is not None
