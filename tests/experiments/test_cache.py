import os
import shutil

import pytest

from clir.experiments import code_digests
from clir.experiments.cache import StageCache


def test_a_full_cache_drops_what_was_used_longest_ago(tmp_path):
    def use(name, second):
        cache, made = StageCache(tmp_path), []
        path = cache.path("search", f"{name}.txt")
        cache.ensure(path, name, lambda: made.append(path.write_bytes(bytes(400_000))))
        for file in tmp_path.glob(f"*/*{name}.txt"):
            os.utime(file, (second, second))
        return bool(made)

    assert [use(name, second) for second, name in enumerate("abca")] == [True, True, True, False]
    StageCache(tmp_path).trim(1)
    assert [use(name, 9) for name in "acb"] == [False, False, True]


def test_a_cap_of_nothing_leaves_the_results_and_no_stage(clir, write, tmp_path):
    write("docs", "a\tcat\n")
    write("topics", "1\tcat\n")
    write("qrels", "1 0 a 1\n")
    write("e.yaml", "collection: {documents: {en: docs}, topics: {en: topics}, qrels: qrels}\n")
    assert clir("compare", "e.yaml", "--out", "out", "--set", "resources.cache_mb=0").status == 0
    assert list(tmp_path.glob("out/cache/*/*")) == []
    assert (tmp_path / "out" / "runs" / "baseline.txt").read_text().startswith("1 Q0 a 1 ")


@pytest.mark.parametrize(
    ("file", "redone"),
    [
        ("cli/hits.py", []),
        ("merge/rrf.py", ["engine"]),
        ("alignment/ibm1.py", ["training"]),
        ("analysis/analyser.py", ["building", "training", "engine"]),
    ],
)
def test_an_upgrade_redoes_only_the_stages_that_reach_the_changed_code(tmp_path, monkeypatch, file, redone):
    package = shutil.copytree(code_digests.PACKAGE, tmp_path / "clir", ignore=shutil.ignore_patterns("__pycache__"))
    monkeypatch.setattr(code_digests, "PACKAGE", package)

    def digests():
        return {name: code_digests.digest_of.__wrapped__(f"clir.{name}") for name in ("building", "training", "engine")}

    before = digests()
    (package / file).write_text((package / file).read_text("utf-8") + "\nCHANGED = True\n", "utf-8")
    assert [name for name, digest in digests().items() if digest != before[name]] == redone
