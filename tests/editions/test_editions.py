"""The texts are of made-up words. Each has a German version, whose words are the English ones backwards."""

import json
import pickle
import random
import shutil
from itertools import product
from pathlib import Path

import pytest

from clir import Engine, build_index, delete_documents, purge_index, train, train_auto
from clir.editions import updating

SYLLABLES = [consonant + vowel for consonant, vowel in product("bdfgklmprt", "aou")]
WORDS = ["".join(parts) + "k" for parts in product(SYLLABLES, repeat=2)]
LITTLE_WORDS = {"the": "die", "and": "und", "is": "ist", "with": "mit", "not": "nicht", "of": "von", "from": "aus"}
DICTIONARY = {word: word[::-1] + "z" for word in WORDS} | LITTLE_WORDS


def subject(number):
    """Returns the words that a text is about."""
    return random.Random(number).sample(WORDS, 30)


def text(number, lang="en", sentences=12):
    draw = random.Random(number)
    lines = []
    for _ in range(sentences):
        words = []
        for word in draw.sample(subject(number), 5):
            words += [*draw.sample(list(LITTLE_WORDS), 2), word]
        lines.append(" ".join(words if lang == "en" else map(DICTIONARY.get, words)) + ".")
    return "\n".join(lines)


def write(files):
    for name, content in files.items():
        path = Path("archive", name)
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(content, "utf-8")


def works(results):
    """Returns the paths of each hit's editions."""
    return sorted(sorted({document.fields["path"] for document in (hit, *hit.folded)}) for hit in results)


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


def test_a_reply_that_quotes_a_text_is_no_copy_of_it():
    engine = indexed({"a.txt": text(1), "b.txt": f"{text(2, sentences=1)}\n{text(1)}"})
    assert works(engine.search("the")) == [["a.txt"], ["b.txt"]]


def test_the_same_message_on_another_day_is_another_hit():
    message = "From: ann@example.org\nDate: {} Mar 2021 10:00:00 +0000\nSubject: Rent\n\n" + text(1)
    engine = indexed({"a.eml": message.format(1), "b.eml": message.format(1), "c.eml": message.format(8)})
    assert works(engine.search("rent")) == [["a.eml", "b.eml"], ["c.eml"]]


def test_rows_whose_ids_look_like_sections_stay_apart():
    engine = indexed({"orders.csv": "id,text\norder#1,red chairs\norder#2,blue chairs\n"})
    assert sorted(engine.search("chairs").ids) == ["order#1", "order#2"]


def test_rows_with_the_same_text_are_copies_only_under_the_same_id():
    table = f"id,text\nx1,{text(1, sentences=1) * 2}\nx2,{text(1, sentences=1) * 2}\n"
    engine = indexed({"orders.csv": table, "old/orders.csv": table})
    assert works(engine.search("the")) == [["old/orders.csv", "orders.csv"]] * 2


def test_a_query_that_finds_nothing_has_nothing_to_fold():
    engine = indexed({"a.txt": text(1), "b.txt": text(1)})
    for query in "", "zzzzzz":
        results = engine.search(query, lang="en")
        assert (list(results), results.total) == ([], 0)


def test_a_long_file_is_one_hit_however_many_of_its_sections_come_first(clir):
    sections = "\n\n".join(
        f"# Disk {number}\n\nDisk full, disk full. {text(number, sentences=7)}" for number in range(150)
    )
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
        assert ["late.txt"] in works(indexed({"late.txt": text(2)}).search("the", k=30))
    assert indexed({}).search("the").total == 20


@pytest.mark.parametrize("damage", [Path.unlink, lambda path: path.write_bytes(bytes(path.stat().st_size))])
def test_damaged_editions_are_found_again_by_the_next_sync(damage):
    indexed({"a.txt": text(1), "b.txt": text(1)})
    (stored,) = Path("index").glob("edition-groups.*/arrays*")
    damage(stored)
    assert len(indexed({}).search("the")) == 1


TRANSLATED_INVOICE = "{} {} 17 {}\n{}"


def mined(files):
    write(files)
    build_index("archive", lang=["en", "de"], sync=True)
    train(("en", "de"), dictionary=DICTIONARY, lm=False)
    train_auto(fetch=False)
    return Engine.open("index", "models")


@pytest.fixture(scope="module")
def engine(tmp_path_factory):
    """Texts 0 to 5 are in both languages, under names that say nothing. Text 6 is only in English, and 7 in German."""
    files = {f"e{number}.txt": text(number) for number in range(7)}
    files |= {f"g{number}.txt": text(number, "de") for number in [*range(6), 7]}
    files["g0.txt"] += " Qwertz."
    files["invoice1.txt"] = TRANSLATED_INVOICE.format(1001, 2020, 350, text(8))
    files["invoice2.txt"] = TRANSLATED_INVOICE.format(1002, 2021, 480, text(8, "de"))
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(tmp_path_factory.mktemp("archive"))
        return mined(files)


def test_translations_are_one_hit_but_a_translated_template_with_other_numbers_is_not(engine):
    results = engine.search("the", lang="en", k=20)
    pairs = [[f"e{number}.txt", f"g{number}.txt"] for number in range(6)]
    assert works(results) == [*pairs, ["e6.txt"], ["g7.txt"], ["invoice1.txt"], ["invoice2.txt"]]
    assert (results.total, results.totals) == (10, {"de": 8, "en": 8})
    assert engine.search("the", lang="en", k=3, offset=2).ids == results.ids[2:5]


def test_the_hit_is_the_readers_edition(engine):
    word = subject(1)[0]
    assert "e1" in engine.search(word, lang="en").ids
    assert "g1" in engine.search(DICTIONARY[word], lang="de").ids
    assert "g1" in engine.search(word, lang="en", prefer="fr,de,en").ids
    assert "g1" in engine.search(word, lang="en", only="de").ids


def test_a_word_of_one_edition_finds_the_other(engine):
    unfolded = engine.with_settings({"merge.fold_translations": False}).search("Qwertz", lang="de")
    hit = engine.search("Qwertz", lang="de", prefer="en")[0]
    assert (hit.id, hit.folded, hit.score) == ("e0", (("de", "g0"),), unfolded[0].score)
    assert hit.text.startswith(hit.snippet.text[:20])
    explanation = hit.explanation
    assert sum(word.score for word in explanation.words) + explanation.merge == pytest.approx(hit.score)


def test_a_later_sync_finds_new_translations_without_the_models(clir):
    mined({f"{lang}{number}.txt": text(number, lang) for number in range(5) for lang in ("en", "de")})
    shutil.move("models", "elsewhere")
    write({"new.txt": text(20), "neu.txt": text(20, "de"), "de1.txt": text(21, "de")})
    build_index("archive", sync=True)
    grouped = works(Engine.open("index", "elsewhere").search("the", lang="en"))
    assert [paths for paths in grouped if len(paths) == 1] == [["de1.txt"], ["en1.txt"]]
    assert ["neu.txt", "new.txt"] in grouped
    assert " neu  de" in clir("search", "the", "--lang", "en", "--prefer", "de", "--models", "elsewhere").out


def test_a_page_that_was_never_translated_is_still_the_edition_of_its_folders_language(clir):
    engine = mined({"en/a.txt": text(1), "de/a.txt": text(1), "en/b.txt": text(2), "de/b.txt": text(2, "de")})
    assert sorted(engine.search("the", lang="en").ids) == ["en/a", "en/b"]
    assert sorted(engine.search("die", lang="de").ids) == ["de/a", "de/b"]


def test_what_was_never_translated_teaches_nothing(clir):
    files = {}
    for number in range(4):
        rest = text(10 + number, sentences=4)
        files[f"en/{number}.txt"] = f"{text(number)}\nThe {rest}"
        files[f"de/{number}.txt"] = f"{text(number, 'de')}\nAnmerkung: {rest}"
    mined(files)
    (table,) = train_auto(fetch=False)
    assert 0 < table.sentence_pairs <= 4 * 12


def test_a_hit_is_a_good_match_if_any_of_its_editions_is(engine):
    results = engine.search("Qwertz", lang="en")
    assert (results.total, results[0].lang, results[0].coverage, results[0].missing) == (1, "en", 1, ())
    assert engine.search("Qwertz", lang="en", least_coverage=1).langs == ["en"]


def test_a_translation_is_not_trusted_if_the_editions_in_the_query_s_language_lack_the_word(engine, tmp_path):
    """Text 1 has an English edition without the word, and text 7 has none."""
    only_there = []
    for number in 1, 7:
        own = set(subject(number)).difference(*map(subject, set(range(9)) - {number}))
        only_there.append(min(word for word in own if word in text(number)))
    dictionary = dict(zip(["zebra", "yak"], map(DICTIONARY.get, only_there), strict=True))
    train(("en", "de"), dictionary=dictionary, lm=False, models=tmp_path / "models")
    misled = Engine.open(engine._assembly.folders.indexes, tmp_path / "models")
    refuted, trusted = (misled.search(word, lang="en") for word in dictionary)
    assert (len(refuted), refuted.total, refuted.unknown) == (1, 0, ("zebra",))
    assert (trusted.ids, trusted.total) == (["g7"], 1)


def test_a_document_knows_its_editions_but_a_restricted_engine_shows_no_trace_of_a_hidden_one(engine):
    assert (engine.related("g0").editions, engine.related("g7").editions) == ((("en", "e0"),), ())
    restricted = engine.restricted("path!=g0.txt")
    assert restricted.related("e0").editions == ()
    hit = next(hit for hit in restricted.search(text(0).split()[2], lang="en") if hit.id == "e0")
    assert hit.folded == ()
    assert (restricted.search("Qwertz", lang="de").unknown, restricted.complete("Qwe")) == (("Qwertz",), [])
