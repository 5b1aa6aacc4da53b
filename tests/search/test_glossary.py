import io
import sys
from pathlib import Path

import pytest

from clir import ClirError, Engine, Query, build_index, train
from clir.formats.glossary import read_glossary

DOCUMENTS = {
    "de": {
        "money": "Die Bank", "shore": "An den Ufern", "pause": "Seite Pause",
        "break": "Ein Seitenumbruch", "tech": "Die Informatik", "sign": "Ein Schild", "login": "Bitte anmelden",
    },
    "fr": {"banque": "La banque", "wall": "Un pare-feu", "fire": "Feu feu feu", "page": "Un folio"},
}  # fmt: skip
TABLES = {
    "de": {"bank": "Bank", "page": "Seite", "break": "Pause", "sign": "Schild"},
    "fr": {"bank": "banque", "page": "page", "firewall": "feu"},
}
GLOSSARY = """English,de,fr,Note
bank,Ufer,,not money
page break,Seitenumbruch,,
page,,folio,
firewall,,pare-feu,
IT,Informatik,,
sign in,anmelden,,
log-in,anmelden,,
"""


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("glossary")
    for lang, texts in DOCUMENTS.items():
        build_index(texts, lang=lang, index=folder / "index")
        train(("en", lang), dictionary=TABLES[lang], models=folder / "models")
    (folder / "terms, new.csv").write_text(GLOSSARY)
    return folder


@pytest.fixture(scope="module")
def engine(folder):
    return Engine.open(folder / "index", folder / "models", {"translation.glossary": [folder / "terms, new.csv"]})


@pytest.mark.parametrize(
    ("query", "lang", "ids"),
    [
        ("Banks", "de", ["shore"]),
        ("banks", "fr", ["banque"]),
        ("the page breaks", "de", ["break"]),
        ("page breaks", "fr", ["page"]),
        ("break page", "de", ["pause", "break"]),
        ("firewalls", "fr", ["wall", "fire"]),
        ("IT staff", "de", ["tech"]),
        ("it staff", "de", []),
        ("signing in", "de", ["login"]),
        ("sign", "de", ["sign"]),
        ("login", "de", ["login"]),
        (Query({"page breaks": 2, "bank": 0}), "de", ["break"]),
        (Query({"page": 1, "break": 1}), "de", ["pause", "break"]),
        (Query("bank", pins={"bank": "de:Schild"}), "de", ["sign"]),
        (Query("sign in", bans={"sign in": "de:anmelden"}), "de", ["sign"]),
        (Query("page break", pins={"page breaks": "de:Schild"}), "de", ["sign"]),
    ],
)
def test_terms_overrule_the_tables_in_any_inflection_and_the_longest_wins(engine, query, lang, ids):
    assert engine.search(query, lang="en", only=lang).ids == ids
    assert [hit.id for hit in engine.search(query, lang="en") if hit.lang == lang] == ids


def test_a_query_without_its_terms_is_ranked_as_before(engine):
    topics, plain = {"1": "firewall bank", "2": "sign break"}, engine.with_settings({"translation.glossary": None})
    assert engine.run(topics, lang="en")["2"] == plain.search("sign break", lang="en")


def test_its_terms_are_not_taken_for_misspellings(engine, write):
    listed = engine.with_settings({"translation.glossary": write("g.csv", "en,de\nbnak,Schild\n")})
    assert [each.suggest("bnak", lang="en") for each in (engine, listed)] == ["bank", None]


def test_it_holds_in_clauses_in_the_other_direction_and_with_no_tables(engine, folder):
    assert engine.with_settings({"query.syntax": True}).search("+firewall bank", lang="en", only="fr").ids == ["wall"]
    alone = Engine.open(folder / "index", None, engine.settings | {"translation.method": "none"})
    assert alone.search("bank", lang="en").ids == ["shore"]
    build_index({"both": "page breaks", "one": "page page"}, lang="en", index=folder / "english")
    english = Engine.open(folder / "english", folder / "models", engine.settings)
    assert english.search("Seitenumbrüche", lang="de").ids == ["both", "one"]


def test_phrases_that_are_pinned_in_the_repl_are_saved_as_a_glossary_that_a_run_obeys(clir, folder, write, monkeypatch):
    where = "--index", folder / "index", "--models", folder / "models", "--lang", "en"
    typed = ':pins g.tsv\n:pin "page break" de:Schild\n:pin bank fr:folio\n:ban sign Schild\n:pins g.tsv\n'
    monkeypatch.setattr(sys, "stdin", io.StringIO(typed))
    assert "nothing is pinned" in clir("repl", *where).err
    assert Path("g.tsv").read_text() == "en\tde\tfr\npage break\tSchild\t\nbank\t\tfolio\n"
    glossaries = "--glossary", "g.tsv", "--glossary", write("h.tsv", "fr\ten\npare-feu\tsign\n")
    clir("run", *where, *glossaries, "--topics", write("t.tsv", "1\tpage breaks\n2\tsign\n"), "--out", "run.txt")
    run = Path("run.txt").read_text()
    assert {tuple(line.split()[:3:2]) for line in run.splitlines()} >= {("1", "sign"), ("2", "wall")}


def test_an_experiment_searches_again_when_its_glossary_changes(clir, folder, write):
    write("docs.jsonl", DOCUMENTS["de"]), write("t.tsv", "1\tbank\n"), write("q.txt", "1 0 sign 1\n")
    files = "collection: {documents: {de: docs.jsonl}, topics: {en: t.tsv}, qrels: q.txt}\nlang: en\n"
    write("e.yaml", f"{files}models: {folder / 'models'}\n" + "variants:\n  ours: {translation.glossary: g.tsv}\n")
    for word, doc in ("Schild", "sign"), ("Informatik", "tech"):
        write("g.tsv", f"en\tde\nbank\t{word}\n")
        assert clir("compare", "e.yaml", "--out", "out").status == 0
        assert Path("out/runs/ours.txt").read_text().split()[2] == doc


@pytest.mark.parametrize(
    "content",
    [
        'Our terms\nid;de-CH;English;de_note\n1;"Ufer; Damm";bank;x\n2;;sea;\n',
        "en\tde\tde\nbank\tUfer\tDamm\n",
        '{"en": "bank", "de": "Ufer|Damm"}\n',
        '<tmx><body><tu><tuv xml:lang="en"><seg>bank</seg></tuv>'
        '<tuv xml:lang="de"><seg>Ufer;Damm</seg></tuv></tu></body></tmx>',
    ],
)
def test_a_glossary_is_read_by_the_languages_that_it_names(write, how, content):
    found = read_glossary(write("terms", content), "en", ["de", "fr"], how())
    assert found == {"de": [("bank", "Ufer"), ("bank", "Damm")], "fr": []}


def test_a_glossary_that_cannot_apply_is_reported(write, how, caplog):
    with pytest.raises(ClirError, match="does not name its languages"):
        read_glossary(write("a.tsv", "bank\tUfer\n"), "en", ["de"], how())
    with pytest.raises(ClirError, match="does not name its languages"):
        read_glossary(write("a.json", '{"bank": "Ufer"}'), "en", ["de"], how())
    read_glossary(write("b.tsv", "es\tfr\nrío\trivière\n"), "en", ["de"], how())
    assert "b.tsv plays no part" in caplog.text
