"""Under a cap on memory and time, input past a limit is refused and input within it takes no quadratic time."""

import gzip
import os
import subprocess
import sys

import pytest

resource = pytest.importorskip("resource")

MEGABYTE = 10**6
# Far above what any of these needs, and far below what each would take with no limit or in quadratic time.
MOST_BYTES, MOST_SECONDS = 1500 * MEGABYTE, 150

EXPERIMENT = "collection: {documents: {en: docs}, topics: {en: docs}, qrels: docs}\n"
GRID = "".join(f"  retrieval.{key}: {list(range(1, 100))}\n" for key in ("mu", "k1", "passage_length", "rescore_depth"))
ALIASES = "a0: &a0 [x, x]\n" + "".join(f"a{n + 1}: &a{n + 1} [*a{n}, *a{n}, *a{n}]\n" for n in range(40))
ENTITIES = '<!ENTITY e0 "x">' + "".join(f'<!ENTITY e{n + 1} "&e{n};&e{n};&e{n};">' for n in range(40))

BLANK = b" " * 99 + b"\n"

INDEX, TRAIN = "index --lang en FILE", "train --langs en de --pairs FILE"


def endless(start, repeated):
    """Ten gigabytes, in a file of ten megabytes."""
    return gzip.compress(start) + gzip.compress(repeated * (MEGABYTE // len(repeated))) * 10_000


def layered(content, layers):
    return layered(gzip.compress(content), layers - 1) if layers else content


LIMITS = {
    "line": (INDEX, lambda: endless(b"1\t", b"x"), "limits.line"),
    "line of words": (TRAIN, lambda: endless(b"a\t", b"word "), "limits.line"),
    "JSON value": (INDEX, lambda: endless(b'[{"text": "', b"word "), "limits.line"),
    "document": (INDEX, lambda: b"1\t" + b"word " * 4 * MEGABYTE, "limits.document"),
    "SGML document": (INDEX, lambda: endless(b"<DOC>", b"word " * 50 + b"\n"), "limits.document"),
    "quoted cell": (INDEX, lambda: endless(b'id,text\n1,"', b"word " * 50 + b"\n"), "limits.document"),
    "XML element": (TRAIN, lambda: endless(b"<tmx><tu>", b"word\n"), "limits.document"),
    "query": ("run --lang en --out run --topics FILE", lambda: b"1\t" + b"x" * MEGABYTE, "limits.query"),
    "JSON nesting": (INDEX, lambda: b'{"id": 1, "text": "", "a": ' + b"[" * MEGABYTE, "limits.nesting"),
    "XML nesting": (TRAIN, lambda: b"<tmx>" + b"<a>" * MEGABYTE, "limits.nesting"),
    "YAML nesting": ("info --config FILE", lambda: b"a: " + b"[" * MEGABYTE, "limits.nesting"),
    "layers": (INDEX, lambda: layered(b"1\tx", 500), "limits.nesting"),
    "ratio": (INDEX, lambda: gzip.compress(endless(b"1\tx", BLANK)), "limits.compression_ratio"),
    "decompressed": (f"{INDEX} --set limits.decompressed=1e7", lambda: endless(b"1\tx", BLANK), "10,000,000 bytes"),
    "grid": ("compare FILE --out results", lambda: f"{EXPERIMENT}grid:\n{GRID}".encode(), "limits.variants"),
    "aliases": ("info --config FILE", ALIASES.encode, "the aliases"),
    "entities": (TRAIN, f"<!DOCTYPE tmx [{ENTITIES}]><tmx>&e40;</tmx>".encode, "without bound"),
}  # fmt: skip


def capped(arguments, folder):
    def cap():
        resource.setrlimit(resource.RLIMIT_DATA, (MOST_BYTES, MOST_BYTES))
        resource.setrlimit(resource.RLIMIT_CPU, (MOST_SECONDS, MOST_SECONDS))

    # Each thread of a numerical library would set memory aside.
    environment = os.environ | {"OPENBLAS_NUM_THREADS": "1"}
    return subprocess.run(
        [sys.executable, *arguments], cwd=folder, env=environment, preexec_fn=cap, capture_output=True, text=True
    )


@pytest.mark.parametrize("case", LIMITS)
@pytest.mark.slow
def test_input_past_a_limit_is_refused_with_its_name(write, tmp_path, case):
    command, content, message = LIMITS[case]
    write("FILE", content())
    outcome = capped(["-m", "clir", *command.split()], tmp_path)
    assert (outcome.returncode, outcome.stderr[:11], message in outcome.stderr) == (2, "error: FILE", True), (
        outcome.stderr
    )


@pytest.mark.parametrize(("limit", "size"), [("line", 33), ("document", 3), ("nesting", 2)])
def test_a_limit_can_be_set_and_is_exact(clir, write, limit, size):
    command = "index", "--lang", "en", write("docs", '{"id": 1, "text": "cat", "a": []}'), "--set"
    assert f"limits.{limit}" in clir(*command, f"limits.{limit}={size - 1}").err
    assert clir(*command, f"limits.{limit}={size}").status == 0


def test_a_typed_query_has_the_same_limit(clir, demo_folder):
    outcome = clir(
        "search", "a cat", "--lang", "de", "--only", "de", "--index", demo_folder / "index", "--set", "limits.query=4"
    )
    assert "the query has more than 4 characters" in outcome.err


UNBROKEN = r"""
import sys, clir
texts = {
    "en": ["a", ",11", ",000", "a'", "\u0316\u0301"], "de": ["ae"], "ru": ["ой"],
    "ar": ["ال"], "tr": ["ler"], "el": ["ος"], "zh": ["圖書館"], "ko": ["\u0316\u0301"], "th": ["น้ำ"],
    "ja": ["東京の"], "vi": ["a"],
}
for lang, pieces in texts.items():
    first = "猫" if lang == "ko" else "a"
    documents = {at: first + piece * (10**6 // len(piece.encode())) for at, piece in enumerate(pieces)}
    clir.build_index(documents, lang=lang, index=lang)
    engine = clir.Engine.open(lang, None, {"limits.query": 2 * 10**6})
    for at in documents:
        assert all(hit.snippet.text for hit in engine.search(documents[at][:30000], lang=lang, k=1))
for text in "<", "<a b=", "<docid>", "&", "<!--", "<doc ":
    open("sgml", "w").write("<DOC><DOCNO>1</DOCNO>" + text * (10**6 // len(text)) + "</DOC>")
    clir.build_index("sgml", lang="en", index="of-sgml", replace=True)
"""
LONG_QUERY = r"""
import sys, clir
engine = clir.Engine.open(sys.argv[1] + "/index", sys.argv[1] + "/models")
words = "river bank flood money the".split() + ["w" + "".join(chr(97 + int(d)) for d in str(n)) for n in range(2000)]
query = " ".join(words[n % 5] if n % 4 else words[n // 4 % 2005] for n in range(10_000))
for method in "psq", "best", "nbest":
    results = engine.with_settings({"translation.method": method}).search(query, lang="en", only="de,en")
    assert results[0].snippet.text and results.translations["de"].words
assert not engine.search("a" * 200_000, lang="en")
"""


@pytest.mark.slow
@pytest.mark.parametrize("script", [UNBROKEN, LONG_QUERY], ids=["a megabyte with no white space", "10,000 words"])
def test_long_input_takes_no_quadratic_time(tmp_path, demo_folder, script):
    outcome = capped(["-c", script, demo_folder], tmp_path)
    assert outcome.returncode == 0, outcome.stderr
