import bz2
import gzip
import lzma

import numpy as np
import pytest

from clir import ClirError
from clir.formats.bitext import read_aligned_files, read_pairs
from clir.formats.config import read_config
from clir.formats.documents import read_documents
from clir.formats.lines import read_lines
from clir.formats.qrels import read_qrels
from clir.formats.runs import read_run, write_run
from clir.formats.topics import read_topics

TEXT = "één\u2028twee\x85\x0c\ndrie\n"


@pytest.mark.parametrize(
    "content",
    [
        TEXT.encode(),
        TEXT.encode("utf-8-sig"),
        TEXT.encode("utf-16"),
        TEXT.replace("\n", "\r\n"),
        TEXT.replace("\n", "\r"),
        TEXT[:-1],
        gzip.compress(TEXT.encode("utf-16")),
        bz2.compress(TEXT.encode()),
        lzma.compress(TEXT.encode()),
    ],
)
def test_a_file_reads_the_same_however_it_was_saved(write, content):
    assert [line.text for line in read_lines(write("file", content))] == ["één\u2028twee\x85\x0c", "drie"]


@pytest.mark.parametrize(
    "content",
    [
        '{"id": 7, "text": "R&D cat"}\n\n{"id": "d#é", "text": ""}',
        '{"_id": "7", "title": "R&D", "text": "cat"}\n{"docid": "d#é", "contents": null}',
        "7\tR&D cat\nd#é\t\n",
        'Text\tDoc ID\n"R&D cat"\t"7"\n\td#é\n',
        "<DOC>\n<DOCNO> 7 </DOCNO>\n<TEXT>R&amp;D\ncat</TEXT>\n</DOC>\n<DOC><DOCNO>d#é</DOCNO></DOC>",
        '<?xml version="1.0"?><all><doc lang="en"><docno>7</docno>R&D<p>cat</doc><doc><docno>d#é</docno></doc></all>',
    ],
)
def test_documents_are_read_from_each_format(write, content):
    documents = [(document.id, document.text.split()) for document in read_documents(write("docs", content))]
    assert documents == [("7", ["R&D", "cat"]), ("d#é", [])]


def test_a_less_than_sign_in_sgml_is_text(write):
    (document,) = read_documents(write("docs", "<DOC><DOCNO>1</DOCNO>if a <b and c> d</DOC>"))
    assert document.text == "if a <b and c> d"


TREC_TOPICS = """<top>
<head> Tipster
<num> Number: 051
<title> Topic: river
 bank
<desc> Description:
Floods &amp; dams.
<top><num>52</num><EN-title>loan</EN-title></top>"""


@pytest.mark.parametrize(
    "content", [TREC_TOPICS, "051\triver bank\n\n52\tloan", "qid\tquery\n051\triver bank\n52\tloan"]
)
def test_topics_are_read_from_each_format(write, content):
    assert read_topics(write("topics", content)) == {"051": "river bank", "52": "loan"}


def test_the_fields_of_a_topic_can_be_chosen(write):
    assert read_topics(write("topics", TREC_TOPICS), ["title", "desc"])["051"] == "river bank Floods & dams."


@pytest.mark.parametrize("content", ["# note\n1 0 a 2\n1\t0  b -1\n", "query-id\tcorpus-id\tscore\n1\ta\t2\n1\tb\t-1"])
def test_judgments_are_read_from_each_format(write, content):
    assert read_qrels(write("qrels", content)) == {"1": {"a": 2, "b": -1}}


@pytest.mark.parametrize("content", ['"a b\tx\tCC-BY\n\nc\ty"\n', '"a b ||| x\nc ||| y"'])
def test_pairs_are_read_from_each_format(write, content):
    assert [(a.strip(), b.strip()) for a, b in read_pairs(write("pairs", content))] == [('"a b', "x"), ("c", 'y"')]


def test_blank_lines_and_stray_returns_keep_bitext_aligned(write):
    pairs = read_aligned_files(write("a", "one\n\nthree\rmore\n\n"), write("b", "eins\nzwei\ndrei"))
    assert list(pairs) == [("one", "eins"), ("", "zwei"), ("three\rmore", "drei")]


def test_bitext_of_unequal_length_gives_both_counts(write):
    with pytest.raises(ClirError, match=r"a has 1 lines and .*b has 3"):
        list(read_aligned_files(write("a", "one\n"), write("b", "eins\nzwei\ndrei\n")))


def test_a_config_may_be_nested_or_dotted(write):
    config = read_config(write("config", "retrieval:\n  mu: 1e3\n  no: {mu: 5}\nmerge.method: rrf"))
    assert config == {"retrieval.mu": "1e3", "retrieval.no.mu": "5", "merge.method": "rrf"}


@pytest.mark.parametrize(
    ("read", "content", "message"),
    [
        (read_lines, b"fine\n" * 9000 + b"caf\xe9\n", "line 9001: byte 0xe9"),
        (read_lines, gzip.compress(b"text\n" * 99)[:-9], "unreadable"),
        (read_lines, "text".encode("utf-16-le"), "UTF-16"),
        (read_documents, "", "is empty"),
        (read_documents, '{"id": "1", "text": "a"}\n{"id": "2", "te', "line 2: invalid JSON"),
        (read_documents, '{"id": "1", "words": "a"}', "line 1: found no text"),
        (read_documents, '{"id": null, "text": "a"}', "line 1: .* not a string"),
        (read_documents, '{"id": "a b", "text": "a"}', "line 1: .*'a b' holds white space"),
        (read_documents, "1\ta\n2 b", "line 2: found no tab"),
        (read_documents, "<DOC><DOCNO>1</DOCNO>\n<DOC>", "line 1: this <DOC> is still open"),
        (read_documents, "<DOC><DOCNO>1</DOCNO>\ntext", "line 1: the file ends inside"),
        (read_documents, "<DOC><DOCNO>1</DOCNO></DOC>\n<DOCNO>2</DOCNO></DOC>", "line 2: .* outside any <DOC>"),
        (read_documents, "<DOC>text</DOC>", "line 1: .* 0 <DOCNO>"),
        (read_topics, "1\ta\n1\tb", "line 2: topic 1 is already on line 1"),
        (read_topics, "<top><num>1<desc>a</top>", "line 1: .* no <title>"),
        (read_qrels, "1 Q0 a 1 2.5 tag", "line 1: this looks like a run"),
        (read_qrels, "1 0 a 1\n1 0 2", "line 2: found 3 columns"),
        (read_qrels, "1 0 a 0.5", "line 1: the grade"),
        (read_qrels, "1 0 a 1\n1 0 a 0", "line 2: a already has grade 1"),
        (read_run, "1 Q0 a 1 nan tag", "line 1: the score 'nan'"),
        (read_run, "1 Q0 a 1 2 tag\n1 Q0 a 2 1 tag", "line 2: a comes twice"),
        (read_run, "1 0 a 1", "line 1: .* judgments"),
        (read_pairs, "\n", "is empty"),
        (read_pairs, "a ||| b\nc", "line 2: found no"),
        (read_config, "a: [", "line 1: invalid YAML"),
        (read_config, "retrieval.muu: 1", "unknown setting retrieval.muu"),
    ],
    ids=lambda value: getattr(value, "__name__", None) or str(value)[:30],
)
def test_a_malformed_file_is_refused_with_its_place(write, read, content, message):
    with pytest.raises(ClirError, match=f"bad-file.*{message}"):
        list(read(write("bad-file", content)))


@pytest.mark.parametrize("name", ["run.txt", "run.txt.gz"])
def test_a_written_run_has_true_ties_only_even_in_32_bits(tmp_path, name):
    scores = [-1e-60, -1e-50, -50.0, -50.0000001, -50.0000001, -50.0000002, -60.25]
    write_run(tmp_path / name, [("1", list("abcedfg"), scores)], "tag")
    written = read_run(tmp_path / name)["1"]
    assert list(written.values()) == pytest.approx(scores)
    assert np.sign(np.diff(np.array(list(written.values()), np.float32))).tolist() == [-1, -1, -1, 0, -1, -1]
