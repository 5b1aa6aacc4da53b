import json
import pickle
from pathlib import Path

import pytest

from clir import Engine, build_index, delete_documents, purge_index
from clir.editions import updating
from tests.editions.texts import text, works, write

pytestmark = pytest.mark.usefixtures("clir")

INVOICE = "Invoice {} for the office of {} in the old town.\n\n" + text(1, sentences=20)


def indexed(files):
    write(files)
    build_index("archive", lang="en", sync=True, yes=True)
    return Engine.open("index")


def book(*chapters):
    return "\n\n".join(f"# Part {number}\n\n{text(number, sentences=40)}" for number in chapters)


def test_copies_and_formats_are_one_hit_after_indexing_alone():
    page = f"<title>Guide</title><p>{text(1)}</p><p>Printed from the intranet</p>"
    engine = indexed({"a.txt": text(1), "old/a.txt": text(1), "a.html": page, "b.txt": text(2)})
    results = engine.search("the")
    assert works(results) == [["a.html", "a.txt", "old/a.txt"], ["b.txt"]]
    assert (results.total, results.facets("type")) == (2, {"type": {"text": 2, "html": 1}})
    assert works(pickle.loads(pickle.dumps(results))) == works(results)
    assert pickle.loads(pickle.dumps(results)).total == 2


def test_a_filter_chooses_among_the_copies_and_hides_the_others():
    engine = indexed({"a.txt": text(1), "old/a.txt": text(1)})
    results = engine.search("the", where="folder=old")
    assert (works(results), results.total) == ([["old/a.txt"]], 1)


def test_a_run_is_folded_only_when_that_is_asked_for_and_a_search_unless_it_is_turned_off():
    engine = indexed({"a.txt": text(1), "b.txt": text(1)})
    assert len(engine.run({"1": "the"}, lang="en")["1"]) == 2
    assert len(engine.with_settings({"merge.fold_translations": True}).run({"1": "the"}, lang="en")["1"]) == 1
    assert len(engine.with_settings({"merge.fold_translations": False}).search("the")) == 2


@pytest.mark.parametrize("other", [("1002", "Ann Lee"), ("1001", "Bob Marsh"), ("1001", "Ann Marsh")])
def test_two_invoices_from_one_template_are_two_hits(other):
    first = INVOICE.format("1001", "Ann Lee")
    engine = indexed({"a.txt": first, "a.html": f"<p>{first}</p><p>Page 1</p>", "b.txt": INVOICE.format(*other)})
    assert works(engine.search("invoice")) == [["a.html", "a.txt"], ["b.txt"]]


def test_the_same_message_on_another_day_is_another_hit():
    message = "From: ann@example.org\nDate: {} Mar 2021 10:00:00 +0000\nSubject: Rent\n\n" + text(1)
    engine = indexed({"a.eml": message.format(1), "b.eml": message.format(1), "c.eml": message.format(8)})
    assert works(engine.search("rent")) == [["a.eml", "b.eml"], ["c.eml"]]


def test_rows_whose_ids_look_like_sections_stay_apart():
    engine = indexed({"orders.csv": "id,text\norder#1,red chairs\norder#2,blue chairs\n"})
    assert sorted(engine.search("chairs").ids) == ["order#1", "order#2"]


def test_a_long_file_is_one_hit_however_many_of_its_sections_come_first(clir):
    sections = "\n\n".join(f"# Disk {number}\n\nDisk full, disk full. {text(number, sentences=7)}" for number in range(150))
    engine = indexed({"log.md": sections, "note.txt": f"{text(900, sentences=40)} disk"})
    results = engine.search("disk", k=2)
    assert (works(results), results.total) == ([["log.md"], ["note.txt"]], 2)
    assert [other.is_section for other in results[0].folded] == [True] * 10
    assert engine.search("disk", k=1, offset=1).ids == ["note"]
    assert "more in this file: #" in clir("search", "disk").out
    assert json.loads(clir("search", "disk", "--json").out)[0]["folded"][0]["is_section"]


def test_the_section_of_a_book_folds_with_the_file_of_its_chapter():
    engine = indexed({"book.md": book(1, 2, 3, 4), "one.md": book(1), "two.md": book(2)})
    assert works(engine.search("the")) == [["book.md"], ["book.md", "one.md"], ["book.md", "two.md"]]
    Path("archive/one.md").unlink()
    assert works(indexed({}).search("the")) == [["book.md"], ["book.md", "two.md"]]


def test_a_sync_follows_copies_and_reads_only_what_has_changed(monkeypatch):
    indexed({f"{number}.txt": text(number) for number in range(20)} | {"copy.txt": text(1)})
    sampled = updating.sampled
    counts = []
    monkeypatch.setattr(updating, "sampled", lambda shelf, some: counts.append(len(some)) or sampled(shelf, some))
    engine = indexed({"copy.txt": f"{text(2)} Draft."})
    assert [paths for paths in works(engine.search("the", k=30)) if paths[1:]] == [["2.txt", "copy.txt"]]
    assert counts == [1]
    delete_documents("2")
    purge_index()
    assert all(len(paths) == 1 for paths in works(Engine.open("index").search("the", k=30)))


def test_documents_that_were_written_since_the_editions_are_found_unfolded(monkeypatch):
    indexed({f"{number}.txt": text(number) for number in range(20)} | {"copy.txt": text(1)})
    with monkeypatch.context() as patch:
        patch.setattr("clir.building.update_editions", lambda *_: None)
        assert indexed({"late.txt": text(2)}).search("the").total == 21
    assert indexed({}).search("the").total == 20


def test_damaged_editions_are_found_again_by_the_next_sync():
    indexed({"a.txt": text(1), "b.txt": text(1)})
    (stored,) = Path("index").glob("edition-groups.*/arrays*")
    stored.unlink()
    assert len(indexed({}).search("the")) == 1
