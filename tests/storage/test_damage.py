import shutil

import pytest

from clir import ClirError, Engine
from clir.storage import arrays
from clir.storage.store import Store


@pytest.fixture
def folder(demo_folder, tmp_path):
    return shutil.copytree(demo_folder, tmp_path, dirs_exist_ok=True)


def flip(path, at):
    content = bytearray(path.read_bytes())
    content[at] ^= 0x41
    path.write_bytes(content)


DAMAGE = {
    "cut short": lambda path: path.write_bytes(path.read_bytes()[:-4]),
    "emptied": lambda path: path.write_bytes(b""),
    "changed": lambda path: flip(path, path.stat().st_size // 2),
    "changed at the end": lambda path: flip(path, -2),
}


@pytest.mark.parametrize("damage", DAMAGE)
@pytest.mark.parametrize(
    "pattern", ["index/manifest.json", "index/de.*/arrays.bin", "models/manifest.json", "models/de-en.*/arrays.bin"]
)
def test_a_damaged_file_is_refused_by_name_with_a_remedy(clir, folder, pattern, damage):
    assert clir("check").status == 0
    (path,) = folder.glob(pattern)
    DAMAGE[damage](path)
    for outcome in clir("check"), clir("search", "river", "--lang", "en"):
        assert outcome.status == 2
        assert f"error: {path.relative_to(folder)} " in outcome.err
        assert "Restore it" in outcome.err


def test_check_names_every_damaged_part_and_each_can_be_built_again(clir, folder, write):
    for path in [*folder.glob("index/de.*/arrays.bin"), *folder.glob("index/ru.*/*")]:
        path.unlink()
    outcome = clir("check", "index")
    assert (outcome.err.count("is missing"), outcome.out.count("sound")) == (2, 3)
    for lang in "de", "ru":
        clir("index", "--lang", lang, write("docs", {lang: "1"}), "--replace")
    assert clir("check", "index").status == 0


def test_a_large_file_is_checked_as_it_is_read_so_damage_never_changes_a_result(tmp_path, monkeypatch, clir):
    for name, value in {"_BLOCK": 64, "_SMALL_FILE": 0, "_SMALL_ROWS": 64}.items():
        monkeypatch.setattr(arrays, name, value)
    clir("demo", "--keep", tmp_path)

    def search():
        engine = Engine.open("index", "models", {"feedback.method": "rm3", "feedback.documents": 2})
        hits = engine.search("river bank flooding", lang="en", only="de", k=2)
        return [(hit.id, hit.score, hit.text, hit.explanation) for hit in hits]

    expected, outcomes = search(), []
    for kind, name in ("index", "de"), ("models", "de-en"):
        entry = Store(tmp_path / kind, kind).manifest().parts[name]
        path = tmp_path / kind / entry["folder"] / "arrays.bin"
        for at in [*(layout["offset"] + 3 for layout in entry["arrays"].values()), *range(7, entry["size"], 1499)]:
            flip(path, at)
            try:
                assert search() == expected
                outcomes.append("unread")
            except ClirError as error:
                outcomes.append(str(error).partition(" in the ")[0].rpartition("/")[2])
            flip(path, at)
    assert set(outcomes) == {"unread", "arrays.bin is damaged"}
