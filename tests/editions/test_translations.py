import shutil

import pytest

from clir import Engine, build_index, train, train_auto
from tests.editions.texts import DICTIONARY, subject, text, works, write

INVOICE = "{} {} 17 {}\n{}"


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
    files["invoice1.txt"] = INVOICE.format(1001, 2020, 350, text(8))
    files["invoice2.txt"] = INVOICE.format(1002, 2021, 480, text(8, "de"))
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
