"""A table of an archive is searched by every cell, in any format, with ids or without."""

import io
import json
from contextlib import closing
from datetime import date
from email.message import EmailMessage

import openpyxl
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from clir.documents.reader import DocumentReader

WITH_IDS = [["ID", "Title", "Notes", "Type"], ["7", "Fence", "Buy varnish", "chore"]]
WITHOUT_IDS = [["Name", "Town"], ["Ann Lee", "Bern"]]
TYPES = {
    "csv": "csv",
    "tsv": "tsv",
    "jsonl": "jsonl",
    "json": "json",
    "parquet": "parquet",
    "xlsx": "excel",
    "ods": "opendocument",
}


def workbook(sheets, hidden=()):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        sheet.sheet_state = "hidden" if name in hidden else "visible"
        for row in rows:
            sheet.append(row)
    content = io.BytesIO()
    book.save(content)
    return content.getvalue()


def open_document_sheet(rows):
    spaces = " ".join(
        f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"' for name in ("office", "table", "text")
    )
    cell = '<table:table-cell office:value-type="string"><text:p>{}</text:p></table:table-cell>'
    lines = "".join(f"<table:table-row>{''.join(map(cell.format, row))}</table:table-row>" for row in rows)
    table = f'<office:spreadsheet><table:table table:name="Sheet1">{lines}</table:table></office:spreadsheet>'
    body = f"<office:body>{table}</office:body>"
    return {
        "mimetype": "application/vnd.oasis.opendocument.spreadsheet",
        "META-INF/manifest.xml": "<manifest/>",
        "content.xml": f"<office:document-content {spaces}>{body}</office:document-content>",
    }


@pytest.fixture
def saved(packed):
    def saved(rows, form):
        records = [dict(zip(rows[0], row, strict=True)) for row in rows[1:]]
        if form == "parquet":
            content = io.BytesIO()
            pq.write_table(pa.Table.from_pylist(records), content)
            return content.getvalue()
        if form == "xlsx":
            return workbook({"Sheet1": rows})
        if form == "ods":
            return packed(open_document_sheet(rows))
        if form == "json":
            return json.dumps(records)
        if form == "jsonl":
            return "\n".join(map(json.dumps, records))
        return "\r\n".join(("," if form == "csv" else "\t").join(row) for row in rows)

    return saved


def test_a_row_keeps_its_id_and_has_every_cell_and_its_files_path_and_type(read_all, saved):
    files = {f"home/jobs.{form}": saved([WITH_IDS[0], [form, *WITH_IDS[1][1:]]], form) for form in TYPES}
    documents, skipped = read_all(files)
    assert (documents.keys(), skipped) == (TYPES.keys(), {})
    for form, row in documents.items():
        assert row.text == "Fence\nBuy varnish\nchore"
        assert row.names.split("\n") == [f"jobs.{form}", form, "home"]
        assert row.fields == {
            "title": "Fence",
            "Notes": "Buy varnish",
            "row.Type": "chore",
            "path": f"home/jobs.{form}",
            "type": TYPES[form],
            "folder": "home",
            "root": "archive",
        }


def test_a_table_without_ids_is_one_document(read_all, saved):
    rows = [*WITHOUT_IDS, ["Bo Ek", "Oslo"]]
    documents, skipped = read_all({f"people.{form}": saved(rows, form) for form in TYPES})
    assert {doc_id: document.fields["type"] for doc_id, document in documents.items()} == {
        f"people.{form}": file_type for form, file_type in TYPES.items()
    }
    for document in documents.values():
        assert all(cell in document.text for row in rows[1:] for cell in row)
        assert '"' not in document.text
    assert skipped == {}


@pytest.mark.parametrize(
    "content",
    [
        'Item,Count,Price\n"Nails, long",1,200\n',
        'Item;Count;Price\r\nNails, long;1;"200"\r\n'.encode("utf-16"),
        "sep=|\nItem|Count|Price\n\nNails, long|1|200",
    ],
)
def test_neighbouring_numbers_stay_apart_whatever_parts_them(read, content):
    documents, _ = read({"stock.csv": content})
    assert documents["stock.csv"].text == "Item\tCount\tPrice\nNails, long\t1\t200"


def test_a_long_table_is_cut_between_its_rows(read):
    lines = [f"item {number}\tshelf {number}" for number in range(2000)]
    documents, _ = read({"stock.csv": "\n".join(lines).replace("\t", ";")})
    assert len(documents) > 5
    assert [line for document in documents.values() for line in document.text.split("\n")] == lines


def test_a_workbook_gives_its_visible_sheets_with_dates_and_whole_numbers(read):
    sheets = {
        "Costs": [["Roof", 1200, 0.1 + 0.2, date(2021, 3, 4)]],
        "Tabelle2": WITH_IDS,
        "Blank": [],
        "Pay": [["secret"]],
    }
    documents, skipped = read({"Budget.xlsx": workbook(sheets, hidden=["Pay"])})
    assert (list(documents), skipped) == (["Budget.xlsx/Costs", "7"], {})
    costs = documents["Budget.xlsx/Costs"]
    assert costs.text == "Roof\t1200\t0.3\t2021-03-04"
    assert costs.names.startswith("Budget.xlsx\nCosts")
    assert [document.fields["path"] for document in documents.values()] == ["Budget.xlsx"] * 2
    assert "sheet" not in documents["7"].fields


def test_no_row_is_lost_for_its_id_and_a_line_above_the_header_is_a_name(read):
    content = "Repairs in spring;;\nid;title;note\n1;Fence;wood\nA 2;Gate;iron\n;Roof;tiles\n4;Door;\n"
    documents, skipped = read({"jobs.csv": content})
    assert {doc_id: document.text for doc_id, document in documents.items()} == {
        "1": "Fence\nwood",
        "A%202": "Gate\niron",
        "jobs.csv#row=5": "Roof\ntiles",
        "4": "Door",
    }
    assert ("Repairs in spring" in documents["1"].names, skipped) == (True, {})


def test_a_table_without_a_header_keeps_the_ids_in_its_first_column(read):
    documents, skipped = read({"a.tsv": "d1\tFence\nd2\tGate\nd 3\tRoof\n"})
    assert (list(documents), skipped) == (["d1", "d2", "d%203"], {})


def test_a_table_without_ids_can_be_given_by_itself(write, how, caplog):
    with closing(DocumentReader(how(), is_archive=True)) as reader:
        sheets = list(reader.read(write("towns.xlsx", workbook({"North": WITHOUT_IDS, "South": [["Rome", "Italy"]]}))))
        (lines,) = reader.read(write("towns.jsonl", '{"town": "Bern"}\n{"town": "Rome"}'))
    assert [sheet.id for sheet in sheets] == ["towns.xlsx/North", "towns.xlsx/South"]
    assert lines.text == "Bern\nRome"
    assert "towns.jsonl is read as one text" in caplog.text


def test_a_day_number_is_a_date_only_in_a_column_of_dates(read):
    documents, _ = read({"news.csv": "id,text,Due date,zip,update\na,Flood,44259,44259,44259\n"})
    assert documents["a"].fields.items() >= {"Due date": "2021-03-04", "zip": "44259", "update": "44259"}.items()


def test_nested_values_are_searched_but_not_a_language_a_vector_or_markup(read):
    record = {"id": 1, "text": "Flood", "lang": "en", "by": {"name": "Ann"}, "vector": [0.5] * 300, "more": "<p>Rain"}
    documents, _ = read({"a.jsonl": json.dumps(record)})
    assert documents["1"].text == "Flood\nAnn\nRain"


def test_columns_that_are_named_are_the_only_ones_read(read_all, how, saved):
    documents, _ = read_all({"jobs.xlsx": saved(WITH_IDS, "xlsx")}, how(text_fields="Notes"))
    assert (documents["7"].text, documents["7"].fields["path"]) == ("Buy varnish", "jobs.xlsx")


def test_an_attachment_is_read_as_a_file_is_though_it_is_a_zip_of_tables(read, packed):
    book = workbook({"North": WITHOUT_IDS, "South": WITH_IDS})
    message = EmailMessage()
    message["From"] = "ann@example.org"
    message.set_content("See these.")
    message.add_attachment(packed({"in/towns.xlsx": book, "a.css": "p {}"}), "application", "zip", filename="all.zip")
    documents, skipped = read({"a.eml": bytes(message)})
    start = "a.eml#attachment=1&file=in/towns.xlsx&sheet="
    assert (list(documents), skipped) == (["a.eml", f"{start}North", f"{start}South"], {})
    north = documents[f"{start}North"]
    assert (north.text, north.fields["type"]) == ("Name\tTown\nAnn Lee\tBern", "excel")
    assert north.names.startswith("towns.xlsx\nall.zip\na.eml\nNorth")


def test_a_broken_workbook_is_listed_and_costs_no_other_file(read, packed):
    far = openpyxl.Workbook()
    far.active["A1"] = far.active["XFD1048576"] = "corner"
    content = io.BytesIO()
    far.save(content)
    files = {"far.xlsx": content.getvalue(), "cut.xlsx": packed({"xl/workbook.xml": "<"}), "z.txt": "river"}
    documents, skipped = read(files)
    assert (list(documents), skipped.keys()) == (["z"], {"far.xlsx", "cut.xlsx"})


@pytest.mark.parametrize(("size", "rows"), [(4 * 10**6, 1000), (10**8, 1)], ids=["repeated", "one value"])
def test_a_tiny_parquet_file_that_unpacks_to_a_huge_one_is_skipped(read, size, rows):
    texts = pa.DictionaryArray.from_arrays([0] * rows, ["a" * size])
    content = io.BytesIO()
    pq.write_table(pa.table({"id": range(rows), "text": texts}), content, compression="zstd")
    documents, skipped = read({"a.parquet": content.getvalue(), "b.txt": "river"})
    assert "b" in documents
    assert len(documents) < 10
    assert "limits.compression_ratio" in skipped["a.parquet"]
