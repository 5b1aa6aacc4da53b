import gzip
import json

import numpy as np
import pytest

from clir import ClirError
from clir.documents.reader import read_documents
from clir.formats.bitext import read_pairs
from clir.formats.config import read_config
from clir.formats.qrels import read_qrels
from clir.formats.reading.files import read_lines
from clir.formats.reading.options import PLAINLY
from clir.formats.runs import read_run, write_run
from clir.formats.topics import read_topics

EN_DE = PLAINLY.in_langs("en", "de")


def pairs_in(path):
    return read_pairs(path, EN_DE)


@pytest.mark.parametrize(
    "content",
    [
        '{"id": 7, "text": "R&D cat"}\n\n{"id": "d#é", "text": ""}',
        '{"_id": "7", "title": "R&D", "text": "cat"}\n{"docid": "d#é", "contents": null}',
        '[\n {"docno": 7,\n  "body": ["R&D", "cat"]},\n {"_id": {"x": 1}, "id": "d#é", "text": NaN}\n]',
        '{\n "doc_id": 7, "text": "R&D cat"\n}\n{\n "doc_id": "d#é", "text": ""\n}',
        'My archive;;\n\nID;TITLE;Text\n7;"R&D";"\ncat"\n;;\nd#é;;',
        '7,"R&D\n\ncat"\nd#é,',
        '7\t"R&D\ncat"\nd#é\t""',
        "7\tR&D cat\rd#é\t\n\n",
        "<!DOCTYPE a [\n<!ELEMENT a ANY>\n]><!-- a\n<doc> -->"
        '<doc id="7"><![CDATA[R&D]]> cat<!-- </doc><doc id=d#é></doc>',
        "7\tR&D cat\nd#é\t\n",
        'Text\tDoc ID\n"R&D cat"\t"7"\n\td#é\n',
        "<DOC>\n<DOCNO> 7 </DOCNO>\n<TEXT>R&amp;D\ncat</TEXT>\n</DOC>\n<DOC><DOCNO>d#é</DOCNO></DOC>",
        '<?xml version="1.0"?><all><doc lang="en"><docno>7</docno>R&D<p>cat</doc><doc><docno>d#é</docno></doc></all>',
    ],
)
def test_documents_are_read_from_each_format(write, content):
    documents = [(document.id, document.text.split()) for document in read_documents(write("docs", content))]
    assert documents == [("7", ["R&D", "cat"]), ("d#é", [])]


def test_numbers_stay_as_written_in_ids_and_become_numbers_in_fields(write):
    content = '{"id": 1.10, "text": "a", "year": 1999}\n  {"id": 1e3, "text": "b", "at": {"x": [0.5, null]}} \n'
    documents = [(document.id, document.fields) for document in read_documents(write("docs", content))]
    assert documents == [("1.10", {"year": 1999}), ("1e3", {"at.x": [0.5]})]


def test_a_quoted_cell_may_be_longer_than_the_csv_module_allows_by_default(write):
    text = "word, " * 30_000 + "end"
    (document,) = read_documents(write("docs", f'id,text\n1,"{text}"\n'))
    assert document.text == text


def test_text_after_a_closing_quote_stays_in_its_cell(write):
    documents = read_documents(write("docs", 'id,text\n1,"Yes, now" she said\n2,"No" \n'))
    assert [document.text for document in documents] == ["Yes, now she said", "No"]


def test_a_less_than_sign_in_sgml_is_text(write):
    (document,) = read_documents(write("docs", "<DOC><DOCNO>1</DOCNO>if a <b and c> d</DOC>"))
    assert document.text == "if a <b and c> d"


def test_a_folder_of_text_files_gives_a_document_each_with_an_escaped_id(write, tmp_path, caplog):
    texts = {"a b.txt": "Dear Sir, hello", "sub/100%.txt": "[note]\n\tindented", "é.md": "bold", "none.txt": ""}
    for name, text in {**texts, ".hidden": "x", "README.md": "about"}.items():
        write(f"docs/{name}", text)
    with caplog.at_level("INFO"):
        found = {document.id: document.text for document in read_documents(tmp_path / "docs")}
    assert found == dict(zip(["a%20b", "sub/100%25", "é.md", "none"], texts.values(), strict=True))
    assert "README.md" in caplog.text


def test_a_folder_of_collections_gives_their_documents_and_points_out_stray_files(write, tmp_path, caplog):
    write("docs/a", "<DOC><DOCNO>1</DOCNO>x</DOC>")
    write("docs/b.gz", gzip.compress(b'{"id": 2, "text": "x"}'))
    write("docs/c.txt", "3\tx\n4\tx\n")
    write("docs/notes", "made in 1994")
    assert [document.id for document in read_documents(tmp_path / "docs")] == ["1", "2", "3", "4", "notes"]
    assert "such as notes" in caplog.text


def test_a_beir_folder_does_not_have_its_queries_indexed(write, tmp_path):
    for name in "corpus", "queries":
        write(f"beir/{name}.jsonl", {name: "x"})
    with pytest.raises(ClirError, match=r"corpus\.jsonl alone"):
        list(read_documents(tmp_path / "beir"))


@pytest.mark.parametrize("content", ['{"id": "x", "key": "k", "Lead": "a", "rest": "b"}', "id;key;lead;rest\nx;k;a;b"])
def test_other_fields_can_be_named(write, how, content):
    (document,) = read_documents(write("docs", content), how(id_field="key", text_fields="lead, rest"))
    assert document[:2] == ("k", "a\nb")


def test_a_field_of_prose_that_is_not_read_is_pointed_out(write, caplog):
    list(read_documents(write("docs", json.dumps({"id": 1, "title": "x", "story": "many words " * 9}))))
    assert "the field story" in caplog.text


def test_a_flag_overrides_the_format_that_the_content_suggests(write, how):
    path = write("docs", "<a>\tb\n")
    assert next(read_documents(path, how(format="tsv")))[:2] == ("<a>", "b")
    assert next(read_documents(path, how(format="text")))[:2] == ("docs", "<a>\tb\n")
    with pytest.raises(ClirError, match="cannot have the format tmx"):
        next(read_documents(path, how(format="tmx")))


@pytest.mark.parametrize(
    "content",
    [
        '{"id": "1", "text": "a"}\n{"id": "2", "te\n{"id": "a b", "text": ""}\n{"id": "3", "text": "c"}',
        "1\ta\n2 b\na b\tc\n3\tc",
        'id,text\n1,a\n2,b,b\n4,"d\n3,c',
        "<DOC><DOCNO>1</DOCNO></DOC><DOC></DOC><DOC><DOCNO>2</DOCNO><DOC><DOCNO>3</DOCNO></DOC>",
        "1\té\n".encode() + b"2\t\xff\n4\n" + "3\té".encode(),
    ],
)
def test_bad_records_can_be_skipped_and_are_counted(write, how, caplog, content):
    path = write("docs", content)
    with pytest.raises(ClirError, match="--skip-bad"):
        list(read_documents(path))
    assert [document.id for document in read_documents(path, how(skip_bad=True))] == ["1", "3"]
    assert caplog.messages[-1] == f"bad records skipped in {path}: 2"


@pytest.mark.parametrize(
    "content",
    [
        "# note\n1 0 a 2\n1\t0  b -1\n",
        "query-id\tcorpus-id\tscore\n1\ta\t2\n1\tb\t-1",
        "Judgments of May;;\n;;\nRelevance;Doc ID;Topic\n2,0;a;1\n-1;b;1\n;;",
        '"1","0","a","2"\n"1","0","b","-1"',
        "1 a L2\n1 b −1",
    ],
)
def test_judgments_are_read_from_each_format(write, content):
    assert read_qrels(write("qrels", content)) == {"1": {"a": 2, "b": -1}}


@pytest.mark.parametrize(
    "content",
    [
        "1 Q0 a 1 1.234 x and more\n1\tQ0 b 2 -5e-1 x",
        "1 Q0 a 1 1,234 x\n1 Q0 b 2 -0,5 x",
        "sep=;\n1;Q0;a;1;1,234;x\n1;Q0;b;2;-0,5;x",
        ",qid,docid,docno,rank,score,query\n0,1,17,a,0,1.234,two words\n1,1,9,b,1,-.5,two words",
    ],
)
def test_runs_are_read_from_each_format(write, content):
    assert read_run(write("run", content)) == {"1": {"a": 1.234, "b": -0.5}}


def test_a_config_may_be_nested_or_dotted(write):
    config = read_config(write("config", "retrieval:\n  mu: 1e3\n  no: {mu: 5}\nmerge.method: rrf"))
    assert config == {"retrieval.mu": "1e3", "retrieval.no.mu": "5", "merge.method": "rrf"}


@pytest.mark.parametrize(
    ("read", "content", "message"),
    [
        (read_lines, "fïne\n".encode() * 90000 + b"caf\xe9\n", "line 90001: byte 0xe9"),
        (read_lines, gzip.compress(b"text\n" * 99, mtime=0)[:-9], r"line \d+: .*unreadable"),
        (read_lines, bytes(9), "not text"),
        (read_lines, "a\nb".encode("utf-16")[:-1], "line 2: .*UTF-16"),
        (read_lines, b"%PDF-1.7", "PDF"),
        (read_documents, "key\ttext\nd1\ta", "line 2: found no id .*--id-field"),
        (read_documents, '{"id": "\\u001b[2J", "text": "a"}', "line 1: .* control character"),
        (read_documents, '[{"id": "1", "text": "a"},\n', "line 2: invalid JSON"),
        (read_documents, 'id,text\n1,"a\n2,b', "line 2: .* not closed"),
        (read_documents, "id,text\n1,a,b", "line 2: found 3 cells"),
        (read_documents, '<?xml version="1.0"?><all>\n<doc id="1"></doc>', "line 2: .* before </all>"),
        (read_documents, '<!DOCTYPE a [<!ENTITY b SYSTEM "c">]><doc id="1">&b;</doc>', "line 1: .* entities"),
        (read_topics, "<top><num>1<title>a</top>\n<top><num>2<title>b", "line 2: the file ends inside"),
        (read_topics, "#1\ta", "line 1: .* comment"),
        (read_qrels, "qid docno rank score\n1 a 1 2", "line 2: this looks like a run"),
        (read_run, "1 Q0 a 1 1,234 tag\n1 Q0 b 2 987 tag", "line 1: the comma"),
        (read_run, "1\tQ0\ta\t1\t-1\xa0234,5\ttag", "line 1: the score -1 234,5 has a space"),
        (read_documents, '// exported\n{"id": "1", "text": "a"}', "line 1: invalid JSON"),
        (read_run, "1 Q0 my doc 1 2.5 tag", "line 1: the rank"),
        (read_config, "a: !!python/object/apply:os.getcwd []", "line 1: the tag"),
        (read_config, "a: &a [*a]", "line 1: the aliases"),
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
        (pairs_in, "\n", "is empty"),
        (pairs_in, "a ||| b\nc", "line 2: found no"),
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
