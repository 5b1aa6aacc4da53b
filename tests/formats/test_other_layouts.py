"""Topics, judgments, runs and documents as other tools write them."""

import io
import json
import sys

import pandas as pd
import pytest
from babel.messages import Catalog
from babel.messages.mofile import write_mo

from clir import ClirError, Engine, build_index, read_topics
from clir.documents.reader import read_documents
from clir.formats.bitext import read_pairs
from clir.formats.qrels import read_qrels
from clir.formats.runs import best_first, read_run

TOPICS = {"101": "river: its banks", "102": "bridge, old"}
BY_TOPIC = {"1": {"b": 2, "a": 1}, "2": {"c": 3}}
ROWS = [(topic, doc, value) for topic, docs in BY_TOPIC.items() for doc, value in docs.items()]
WRITERS = {
    "csv": lambda frame, path: frame.to_csv(path),
    "tsv": lambda frame, path: frame.to_csv(path, sep="\t"),
    "saved twice": lambda frame, path: frame.reset_index(names="Unnamed: 0").to_csv(path),
    "lines": lambda frame, path: frame.to_json(path, orient="records", lines=True),
    **{
        orient: lambda frame, path, orient=orient: frame.to_json(path, orient=orient, indent=1)
        for orient in ("columns", "records", "index", "split", "table")
    },
    "parquet": lambda frame, path: frame.to_parquet(path),
    "xlsx": lambda frame, path: frame.to_excel(path),
}


@pytest.mark.parametrize(
    "content",
    [
        "101:river: its banks\n102:bridge, old\n",
        "101:1:river: its banks\n102:4:bridge, old\n",
        "<DOC>\n<DOCNO> 101</DOCNO>\n river: its\nbanks\n</DOC>\n<doc><docno>102</docno><text>bridge, old</text></doc>",
        json.dumps(TOPICS),
        pd.DataFrame(TOPICS.items()).to_csv(),
        pd.DataFrame(TOPICS.items()).to_csv(index=False),
        pd.DataFrame(TOPICS.items()).to_csv(header=False, sep="\t"),
        pd.Series(TOPICS).to_csv(),
        pd.Series(TOPICS, name="query").to_csv(),
        pd.Series(TOPICS, name="query").to_frame().to_json(),
        pd.DataFrame(TOPICS.items(), columns=["qid", "query"]).to_xml(parser="etree"),
    ],
)
def test_topics_in_other_layouts(write, content):
    assert read_topics(write("topics", content)) == TOPICS


@pytest.mark.parametrize("form", WRITERS)
def test_any_table_that_pandas_wrote(tmp_path, form):
    def written(rows, *columns):
        WRITERS[form](pd.DataFrame(rows, columns=columns), path := tmp_path / "table.xlsx")
        return path

    assert read_topics(written(TOPICS.items(), "qid", "query")) == TOPICS
    assert {found.id: found.text for found in read_documents(written(TOPICS.items(), "docno", "text"))} == TOPICS
    assert read_qrels(written(ROWS, "qid", "docno", "label")) == BY_TOPIC
    assert read_run(written(ROWS, "query-id", "corpus-id", "score")) == BY_TOPIC


@pytest.mark.parametrize("read", [read_qrels, read_run])
@pytest.mark.parametrize("content", [BY_TOPIC, {"mteb_model_meta": {"name": "m"}, "default": {"test": BY_TOPIC}}])
def test_judgments_and_runs_as_nested_json(write, read, content):
    assert read(write("file", json.dumps(content, indent=2))) == BY_TOPIC


@pytest.mark.parametrize(
    "content",
    [
        "1\tb\t1\n1\ta\t2\n1\tc\t3\n",
        "1 b 1.0\n1 a 2.0\n1 c 3.0\n",
        "1 a 0.5\n1 b 0.7\n1 c -1\n",
        "qid,pid,rank\n1,c,3\n1,a,2\n1,b,1\n",
    ],
)
def test_a_run_of_three_columns_has_ranks_or_scores(write, content):
    assert [doc for _, doc in best_first(read_run(write("run", content))["1"])] == ["b", "a", "c"]


def test_a_grade_may_be_in_scientific_notation(write):
    assert read_qrels(write("qrels", "1 0 a 2E+00\n1 0 b 1,00E+01\n1 0 c 0.0e0")) == {"1": {"a": 2, "b": 10, "c": 0}}


@pytest.mark.parametrize(
    ("read", "content", "message"),
    [
        (read_run, "1 a 1\n1 b 1\n", "Is it a file of judgments"),
        (read_run, "1 a 2\n1 b 1\n", "does not count up"),
        (read_run, '{"1": {"a": 1,\n"a": 2}}', "line 2: a comes twice"),
        (read_run, '{"de": {"1": {"a": 1}}, "fr": {"1": {"b": 1}}}', "under both de and fr"),
        (read_qrels, '{"1": ["a"]}', "JSON gives no number"),
        (read_qrels, '{"1": {"a": 0.5}}', "Give the judgments first"),
        (read_qrels, "1 0 a 2E-01", "not a whole number"),
    ],
)
def test_a_doubtful_file_is_refused_with_the_cause(write, read, content, message):
    with pytest.raises(ClirError, match=message):
        read(write("file", content))


def test_a_compiled_catalogue_gives_its_pairs(write, how):
    catalogue, file = Catalog(locale="de"), io.BytesIO()
    catalogue.add('Open "%s"', '"%s" öffnen')
    catalogue.add(("file", "files"), ("Datei", "Dateien"))
    write_mo(file, catalogue)
    pairs = set(read_pairs(write("de.mo", file.getvalue()), how("en de")))
    assert pairs == {('Open " "', '" " öffnen'), ("file", "Datei"), ("files", "Dateien")}


@pytest.mark.parametrize(("form", "module"), [("parquet", "pyarrow"), ("xlsx", "python_calamine")])
def test_a_table_that_needs_the_extra_or_is_cut_short_is_refused_by_its_format(tmp_path, monkeypatch, form, module):
    WRITERS[form](pd.DataFrame({"id": [1], "text": ["a"]}), path := tmp_path / "file.xlsx")
    with monkeypatch.context() as patch, pytest.raises(ClirError, match=rf"(?i){form}.*clir-engine\[documents\]"):
        patch.setitem(sys.modules, module, None)
        list(read_documents(path))
    path.write_bytes(path.read_bytes()[:-50])
    with pytest.raises(ClirError, match="Get a whole copy"):
        list(read_documents(path))


def test_a_broken_word_document_in_a_folder_is_named_and_skipped(clir, write, packed):
    write("folder/a.txt", "cat")
    write("folder/b.docx", packed({"[Content_Types].xml": "", "word/document.xml": ""}))
    outcome = clir("index", "--lang", "en", "folder")
    assert ("b.docx is a Word document" in outcome.err, "1 documents" in outcome.out) == (True, True)


def test_a_lone_text_file_is_one_document_unless_it_has_rows(write):
    prose = "First, the river rose.\nThen, it fell.\n"
    assert [document[:2] for document in read_documents(write("notes.txt", prose))] == [("notes", prose)]
    for rows in "a\tcat\nb\tdog\n", "a,cat\nb,dog\n":
        assert [document.id for document in read_documents(write("docs.txt", rows))] == ["a", "b"]
    with pytest.raises(ClirError, match=r"give --format text\.$"):
        list(read_documents(write("notes", "The river rose.\nIt fell.\n")))


def test_a_quotation_that_never_closes_is_given_up_early(write, how):
    path = write("docs.csv", "id,text\n" + "".join(f"{n},{chr(34) * (n == 50)}text\n" for n in range(5000)))
    with pytest.raises(ClirError, match=r"line 52: a quotation begins here and is not closed within 1,6\d\d lines"):
        list(read_documents(path, how(limits={"document": 1000})))
    assert len(list(read_documents(path, how(limits={"document": 1000}, skip_bad=True)))) == 4999


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        ("one<br>two", "markup"),
        ('<a href="x">here', "markup"),
        ("Br&uuml;cke", "markup"),
        ("Brücke".encode().decode("cp1252"), "'Ã¼' for 'ü'"),
        ("it’s".encode().decode("cp1252"), "encoded twice"),
        ("река".encode().decode("latin-1"), "for 'река'"),
        ("河流".encode().decode("latin-1"), "for '河流'"),
        ("a < b > c, R&D; x<y and <name> <a@b.example>", None),
        ("«CAFÉ» «IRMÃ» SÃO, Â vous, groß« déjà… Öl»", None),
    ],
)
def test_markup_and_text_that_was_encoded_twice_are_pointed_out(tmp_path, caplog, text, warning):
    with caplog.at_level("INFO"):
        build_index({"clean": "the cat", "odd": text}, lang="en", index=tmp_path)
    assert warning in caplog.text and "item 2" in caplog.text if warning else not caplog.text


def test_a_topic_that_is_a_document_is_pointed_out_and_can_be_left_out(clir, write, caplog):
    documents = write(
        "docs", {"a1": "lanes make cities safer", "a2": "lanes make cities slower", "a3": "lanes and some other things"}
    )
    topics = write("topics", "a1\tlanes make cities safer\n")
    build_index(documents, lang="en")
    assert Engine.open("index").run(topics, lang="en", k=2)["a1"].ids == ["a1", "a2"]
    assert "merge.ignore_identical_ids" in caplog.text
    caplog.clear()
    assert Engine.open("index", None, {"merge.ignore_identical_ids": True}).run(topics, lang="en", k=2)["a1"].ids == [
        "a2",
        "a3",
    ]
    assert not caplog.text

    write("qrels", "a1 0 a2 1\n")
    experiment = "collection: {documents: {en: docs}, topics: {en: topics}, qrels: qrels}\nmeasures: RR\nk: 1\n"
    write("e.yaml", experiment + "variants: {without: {merge.ignore_identical_ids: true}}")
    outcome = clir("compare", "e.yaml", "--out", "out")
    assert [line.split()[1] for line in outcome.out.splitlines()[1:3]] == ["0.0000", "1.0000"]
    assert "find themselves: a1" in outcome.err
