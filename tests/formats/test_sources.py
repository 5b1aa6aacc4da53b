import gzip
import hashlib
import json
import os
import time
from pathlib import Path

import pytest

from clir import ClirError
from clir.documents.reader import read_documents
from clir.formats.opus import find_opus, read_opus
from clir.formats.qrels import read_qrels
from clir.formats.reading import sources
from clir.formats.topics import read_topics

TOPICS = b"1\tcat\n"


def cached():
    return [path.read_bytes() for path in Path(os.environ["CLIR_CACHE"]).glob("*")]


def test_a_url_is_fetched_once_and_its_checksum_is_of_the_file_as_served(server):
    server.pages["/t.gz"] = packed = gzip.compress(TOPICS)
    for ending in (
        "",
        f"#sha256={hashlib.sha256(packed).hexdigest()}",
        f"#md5={hashlib.md5(packed).hexdigest().upper()}",
    ):
        assert read_topics(f"{server.url}/t.gz{ending}") == {"1": "cat"}
    assert server.asked == ["/t.gz"]


@pytest.mark.parametrize(
    ("page", "ending", "message"),
    [
        (TOPICS, "#sha256=00", f"has the checksum {hashlib.sha256(TOPICS).hexdigest()}, not sha256=00"),
        (TOPICS, "#top", "no checksum"),
        (None, "", "answered 404"),
        (lambda handler: handler.answer(TOPICS, length=99), "", "broke off"),
        (lambda handler: time.sleep(1), "", "did not answer"),
        (lambda handler: None, "", "cannot be reached"),
    ],
)
def test_a_failed_download_says_why_and_leaves_no_file(server, monkeypatch, page, ending, message):
    monkeypatch.setattr(sources, "TIMEOUT_SECONDS", 0.3 if "answer" in message.split() else 30)
    server.pages["/t"] = page
    with pytest.raises(ClirError, match=message):
        read_topics(f"{server.url}/t{ending}")
    assert cached() == []


def test_a_mistake_in_a_download_names_the_url(server):
    server.pages["/t"] = b"no tab\n"
    with pytest.raises(ClirError, match=f"{server.url}/t, line 1"):
        read_topics(f"{server.url}/t")


def test_every_input_of_the_commands_may_be_a_url(clir, server):
    pages = {"en": "cat\n", "de": "Katze\n", "docs": "d\tKatze\n", "topics": "1\tcat\n", "qrels": "1 0 d 1\n"}
    pages |= {"config": "retrieval.model: bm25\n", "run": "1 Q0 d 1 1 x\n", "gold": "0-0\n"}
    server.pages |= {f"/{name}": text.encode() for name, text in pages.items()}
    for command in (
        "train --langs en de --bitext @en @de",
        "align --langs en de --bitext @en @de --gold @gold --out links",
        "index --lang de @docs",
        "run --topics @topics --lang en --config @config --out run",
        "merge run @run --out merged",
    ):
        assert clir(*command.replace("@", f"{server.url}/").split()).status == 0
    outcome = clir("eval", f"{server.url}/qrels", "merged", f"{server.url}/run", "-m", "MAP", "--json")
    assert json.loads(outcome.out) == {"merged": {"MAP": 1}, f"{server.url}/run": {"MAP": 1}}


def test_opus_gives_the_largest_variant_of_a_language_in_the_order_asked_for(opus, how):
    opus("TED", {"en": "one\n", "zh": "一\n"})
    opus("TED", {"en": "cat\ndog\n", "cmn": "猫\n狗\n"})
    opus("TED", {"en": "a\nb\nc\n", "de": "a\nb\nc\n"})
    assert list(read_opus(find_opus("TED", ("en", "zh")), how("en zh"))) == [("cat", "猫"), ("dog", "狗")]
    assert next(read_opus(find_opus("TED", ("zh", "en")), how("zh en"))) == ("猫", "cat")


def test_training_from_opus_needs_no_files(clir, opus):
    assert "145 sentence pairs" in clir("train", "--langs", "English", "de", "--opus", "Tatoeba").out


@pytest.mark.parametrize(("name", "advice"), [("tatoeba", "Did you mean Tatoeba?"), ("Europarl", "it has Tatoeba.")])
def test_a_missing_corpus_gets_the_names_that_there_are(clir, opus, name, advice):
    assert advice in clir("train", "--langs", "en", "de", "--opus", name).err


@pytest.mark.parametrize(
    ("path", "message"), [("/opusapi", "gave no list"), ("/OPUS-Tatoeba/v1/moses/de-en.txt.zip", "not a whole zip")]
)
def test_an_error_page_from_opus_is_refused_and_not_kept(clir, server, opus, path, message):
    server.pages[path] = b"<html>down for maintenance</html>"
    assert message in clir("train", "--langs", "en", "de", "--opus", "Tatoeba").err
    assert cached() == []


@pytest.mark.parametrize("indent", [None, 2])
def test_squad_gives_documents_topics_and_judgments(write, indent):
    questions = [{"id": "q1", "question": "Who?"}, {"id": "q2", "question": "Why?", "is_impossible": True}]
    paragraphs = [{"context": "First.", "qas": []}, {"context": "Second.", "qas": questions}]
    path = write("squad", json.dumps({"version": "v2.0", "data": [{"paragraphs": paragraphs}]}, indent=indent))
    assert [(doc.id, doc.text) for doc in read_documents(path)] == [("00-0", "First."), ("00-1", "Second.")]
    assert (read_topics(path), read_qrels(path)) == ({"q1": "Who?"}, {"q1": {"00-1": 1}})


@pytest.mark.parametrize(
    ("content", "fault"),
    [('{"data": [{}]}', "lacks the field 'paragraphs'"), ('{"data": [\n{', "line 2"), ('{"data": [1]}', "nested")],
)
def test_other_json_is_not_taken_for_squad(write, content, fault):
    with pytest.raises(ClirError, match=fault):
        list(read_documents(write("other", content)))


def test_xquad_s_own_files_hold_its_paragraphs_and_questions(public_data):
    path = public_data / "formats" / "squad" / "xquad.de.json"
    assert (len(list(read_documents(path))), len(read_topics(path)), len(read_qrels(path))) == (240, 1190, 1190)


@pytest.mark.parametrize(
    ("langs", "taken"),
    [
        ("en zh", "en_GB-zht"),
        ("en zh_CN", "en-zhs"),
        ("en pt", "en-pt_br"),
        ("en pt_PT", "en-pt"),
        ("no en", "nb_no-en_gb"),
    ],
)
def test_opus_s_own_codes_are_found_by_variant_and_then_by_size(opus, how, langs, taken):
    for size, pair in enumerate(("en-zh", "en-zhs", "en_GB-zht", "en-pt", "en-pt_br", "en_gb-nb_no")):
        opus("Mixed", {code: f"{code}\n" for code in pair.split("-")}, size=size, alignment_pairs="")
    assert list(read_opus(find_opus("Mixed", langs.split()), how(langs))) == [tuple(taken.split("-"))]


def test_a_pair_that_opus_s_latest_release_lacks_comes_from_the_last_that_has_it(opus):
    opus("Old", {"en": "a\n", "fr": "a\n"}, version="v2021-03-10")
    for version in "v2", "v2020-05-31", "v20190709":
        opus("Old", {"en": "a\n", "de": "a\n"}, version=version, latest="False")
    assert find_opus("Old", ("en", "de")).version == "v2020-05-31"


def test_another_variant_than_was_asked_for_gets_a_warning(opus, caplog):
    opus("Brazilian", {"en": "a\n", "pt_br": "a\n"})
    assert find_opus("Brazilian", ("en", "pt_PT")).codes == ("en", "pt_br")
    assert "has no en with pt_PT" in caplog.text
