import gzip
import hashlib
import json
import lzma
import struct

import pytest

from clir import ClirError, Engine, build_index, train, train_auto
from clir.formats.bitext import read_pairs
from clir.formats.bitext.po import read_mo

DIGITS = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/"


def dictd(name, word, translation):
    entry = f"{word}\n{translation}\n".encode()
    return {f"{name}.index": f"{word}\tA\t{DIGITS[len(entry)]}\n".encode(), f"{name}.dict.dz": gzip.compress(entry)}


def mo(messages, order="<", charset="utf-8"):
    """Laid out as the gettext manual draws it."""
    messages = {"": f"Content-Type: text/plain; charset={charset}\n", **messages}
    texts, count = [text.encode(charset) + b"\0" for text in (*messages, *messages.values())], len(messages)
    starts = [28 + 16 * count + sum(map(len, texts[:at])) for at in range(2 * count)]
    spans = (struct.pack(f"{order}2I", len(text) - 1, start) for text, start in zip(texts, starts, strict=True))
    return b"".join([struct.pack(f"{order}7I", 0x950412DE, 0, count, 28, 28 + 8 * count, 0, 0), *spans, *texts])


@pytest.fixture
def freedict(server, opus, packed, monkeypatch):
    """Lists its dictionaries as FreeDict's tools do."""
    listing = [{"software": {"tools": {}}}]

    def add(name, word, translation, **stated):
        path = f"/freedict-{name}-1.0.dictd.tar.xz"
        files = {f"{name}/{file}": data for file, data in dictd(name, word, translation).items()}
        server.pages[path] = content = lzma.compress(packed(files | {f"{name}/COPYING": "GPL"}, "tar"))
        release = {"platform": "dictd", "URL": server.url + path, "size": str(len(content)), "date": "2024-01-01"}
        release |= {"checksum": hashlib.sha512(content).hexdigest()} | stated
        others = [
            release | {"platform": "slob", "URL": f"{server.url}/slob"},
            release | {"date": "2020-01-01", "size": "0"},
        ]
        listing.append({"name": name, "releases": [*others, release]})

    server.pages["/list.json"] = lambda handler: handler.answer(json.dumps(listing).encode())
    monkeypatch.setenv("CLIR_FREEDICT_API", f"{server.url}/list.json")
    return add


def best(word, to="de"):
    entries = Engine.open(None, "models").table("en", to).lookup(word)[word]
    return entries[0].translation if entries else None


@pytest.mark.parametrize(("order", "charset"), [("<", "utf-8"), (">", "iso-8859-1")])
def test_a_catalogue_gives_its_messages_without_contexts_placeholders_or_shortcuts(write, order, charset):
    messages = {"menu\4_Open": "Ö_ffnen", "%d file\0%d files": "%d Datei\0%d Dateien"}
    pairs = read_mo(write("a.mo", mo(messages, order, charset)))
    assert pairs == [("Open", "Öffnen"), ("file", "Datei"), ("files", "Dateien")]


@pytest.mark.parametrize(
    "content", [b"", b"text", mo({"a": "bcd"})[:-3], mo({"a": "b"})[:30], mo({"a": "é"}).replace(b"\xc3", b"\xff")]
)
def test_a_damaged_catalogue_is_refused(write, content):
    with pytest.raises(ClirError, match=r"a\.mo is damaged"):
        read_mo(write("a.mo", content))


def test_a_catalogue_that_is_cut_short_is_refused_as_pairs(write, how):
    with pytest.raises(ClirError, match=r"a\.mo is unreadable"):
        list(read_pairs(write("a.mo", mo({"a": "bcd"})[:-3]), how("en de")))


def test_every_kind_of_source_is_announced_and_then_trained_on(clir, write, freedict):
    freedict("eng-deu", "otter", "Fischotter")
    freedict("eng-fra", "otter", "loutre")
    for name, content in dictd("freedict-deu-eng", "Biber", "beaver").items():
        write(f"share/dictd/{name}", content)
    write("share/locale/de_AT/LC_MESSAGES/editor.mo", mo({"Undo": "Widerrufen"}))
    write("share/locale/de/LC_MESSAGES/broken.mo", b"?")
    write("share/locale/fr/LC_MESSAGES/editor.mo", mo({"Undo": "Annuler"}))
    err = clir("train", "--auto", "--yes", "--langs", "de", "en").err
    assert list(map(best, ["otter", "beaver", "undo", "river"])) == ["Fischotter", "Biber", "Widerrufen", "Fluss"]
    plan = err.partition("downloading")[0]
    assert all(
        name in plan for name in ("FreeDict eng-deu", "FreeDict deu-eng", "gettext", "MB, licence: CC BY 2.0 FR")
    )
    assert ("eng-fra" in err, "broken.mo is damaged" in err) == (False, True)


def test_a_source_that_fails_or_is_too_large_stops_no_other(clir, opus, server, freedict):
    freedict("eng-deu", "otter", "Fischotter", checksum="0" * 128)
    opus("GlobalVoices", {"en": "beaver\n", "de": "Biber\n"}, size=60_000)
    opus("wikimedia", {"en": "heron\nswan\n", "de": "Reiher\n"})
    opus("tico-19", {"en": "eel\n", "de": "Aal\n"}, url=f"{server.url}/gone.zip")
    opus("bible-uedin", {"en": "pike\n", "de": "Hecht\n"})
    outcome = clir("train", "--auto", "--yes", "--langs", "en", "de")
    assert list(map(best, ["otter", "beaver", "heron", "eel", "pike"])) == [None, None, None, None, "Hecht"]
    assert (outcome.status, outcome.err.count("is left out")) == (0, 3)
    assert [path for path in server.asked if "GlobalVoices" in path] == []


@pytest.mark.parametrize("listing", [b"<html>", b"7", b'[{"name": "eng-deu", "releases": 3}]'])
def test_a_list_that_is_not_as_specified_stops_no_other_source(clir, server, freedict, listing):
    server.pages["/list.json"] = listing
    assert "gave no list of dictionaries" in clir("train", "--auto", "--yes", "--langs", "en", "de").err
    assert best("river") == "Fluss"


def test_nothing_is_downloaded_with_no_budget_or_without_a_yes(clir, server, freedict, answer):
    command = "train", "--auto", "--langs", "en", "de"
    outcome = clir(*command, "--set", "training.download_mb=0")
    assert (server.asked, "Try `clir train --induce --langs en de`" in outcome.err) == ([], True)
    assert "To go on, give --yes" in clir(*command).err
    with pytest.raises(ClirError, match="give yes=True"):
        train_auto(("en", "de"))
    answer("")
    assert "Go on? [y/N] error: that was not done" in clir(*command).err
    assert set(server.asked) == {"/opusapi", "/list.json"}
    answer("y")
    assert (clir(*command).status, best("river")) == (0, "Fluss")


def test_a_huge_corpus_is_downloaded_only_with_a_yes(clir, server, opus):
    opus("NLLB", {"en": "otter\n", "de": "Fischotter\n"}, size=30_000_000)
    command = "train", "--langs", "en", "de", "--opus", "NLLB"
    assert "this downloads 30,720 MB" in clir(*command).err
    assert set(server.asked) == {"/opusapi"}
    assert (clir(*command, "--yes").status, best("otter")) == (0, "Fischotter")


def test_the_command_that_a_missing_table_names_mends_it(clir, opus, freedict):
    freedict("fra-eng", "loutre", "otter")
    freedict("eng-spa", "otter", "nutria")
    opus("Tatoeba", {"en": "otter\n", "ru": "выдра\n"})
    for lang, text in {"fr": "loutre", "es": "nutria", "fi": "saukko"}.items():
        build_index({lang: text}, lang=lang, index="my index")
    search = "search", "выдра", "--lang", "ru", "--index", "my index", "--models", "m"
    assert "`clir train --auto --lang ru --index 'my index' --models m`" in clir(*search).err
    outcome = clir("train", "--auto", "--yes", "--lang", "ru", "--index", "my index", "--models", "m")
    assert (outcome.status, "no data was found for en-fi" in outcome.err) == (0, True)
    outcome = clir(*search, "--json")
    assert {hit["id"] for hit in json.loads(outcome.out)} == {"es", "fr"}
    assert "`clir train --auto --langs ru fi --index 'my index' --models m`" in outcome.err


def test_found_data_is_added_to_the_user_s_own_and_only_once(clir, freedict):
    train(("en", "de"), dictionary={"otter": "Fischotter"})
    assert train_auto(("en", "de"), yes=True) == train_auto(("en", "de"))
    assert (best("otter"), best("river")) == ("Fischotter", "Fluss")
