import json
import shutil
import threading
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest

from clir import ClirError, Engine, build_index
from clir.storage.atomic import replacing
from clir.storage.manifest import checksum_of
from clir.storage.store import Store


def put(store, values, name="de"):
    with store.writing(name) as draft:
        draft.arrays.add(values if isinstance(values, dict) else {"values": np.array(values)})
        draft.commit({})


def rewrite_manifest(store, change):
    """With a checksum that matches."""
    path = store.folder / "manifest.json"
    manifest = json.loads(path.read_text())
    del manifest["checksum"]
    change(manifest)
    path.write_text(json.dumps(manifest | {"checksum": checksum_of(manifest)}))


@pytest.fixture
def store(tmp_path):
    store = Store(tmp_path / "index", "index")
    put(store, [1, 2])
    return store


def test_replacing_a_part_leaves_the_others_and_open_readers(store):
    put(store, [7], "ru")
    opened = store.read("de")
    put(store, [3])
    parts = opened, store.read("de"), store.read("ru")
    assert [part.arrays["values"].tolist() for part in parts] == [[1, 2], [3], [7]]
    assert len(list(store.folder.glob("de.*"))) == 1


def test_a_part_that_is_replaced_just_as_it_is_opened_is_found_again(store, monkeypatch):
    manifests = iter([store.manifest()])
    put(store, [3])
    current = store.manifest()
    monkeypatch.setattr(Store, "manifest", lambda self: next(manifests, current))
    assert store.read("de").arrays["values"].tolist() == [3]


def test_an_engine_keeps_its_index_and_models_when_they_are_removed(demo_folder, demo_engine, tmp_path):
    folder = shutil.copytree(demo_folder, tmp_path / "moved")
    engine = Engine.open(folder / "index", folder / "models")
    shutil.rmtree(folder)
    found, expected = (each.search("river bank", lang="en") for each in (engine, demo_engine()))
    assert (found.scores, found[0].text) == (expected.scores, expected[0].text)


def test_writers_and_readers_at_once_lose_nothing(tmp_path):
    build_index({"first": "cat"}, lang="en", index=tmp_path)
    done = threading.Event()

    def read():
        sizes = []
        while not done.is_set():
            sizes.append(len(Engine.open(tmp_path).search("cat", lang="en", only="en", k=99)))
        return sizes

    def append(number):
        build_index({f"d{number}": "cat"}, lang=("en", "de")[number % 2], index=tmp_path, append=True)

    with ThreadPoolExecutor(5) as pool:
        sizes = pool.submit(read)
        try:
            list(pool.map(append, range(16)))
        finally:
            done.set()
    assert sizes.result() == sorted(sizes.result())
    assert [part.metadata["documents"] for part in Store(tmp_path, "index").open().values()] == [8, 9]
    assert len([path for path in tmp_path.iterdir() if path.is_dir()]) == 2


def test_two_writers_of_one_file_leave_each_other_s_drafts_alone(tmp_path):
    with replacing(tmp_path / "run") as first:
        first.write(b"first")
        with replacing(tmp_path / "run") as second:
            second.write(b"second")
    assert {path.name: path.read_bytes() for path in tmp_path.iterdir()} == {"run": b"first"}


def test_arrays_of_every_kind_come_back_as_they_were(store):
    arrays = {
        "odd": np.arange(3, dtype=np.uint8),
        "turned": np.eye(2, 3).T,
        "lone": np.array(7),
        "blocks": np.arange(50_000),
        "none": np.ones((0, 2)),
    }
    put(store, arrays)
    for name, array in store.read("de").arrays.items():
        np.testing.assert_array_equal(array, arrays.pop(name), strict=True)
        assert (array.flags.aligned, array.flags.writeable) == (True, False)
    assert not arrays


@pytest.mark.skipif(not Path("/proc/self/fd").is_dir(), reason="counts open files as Linux lists them")
def test_a_part_holds_one_file_open_however_many_arrays_it_has(store):
    put(store, {str(number): np.ones(9) for number in range(50)})
    part = store.read("de")
    held = [link for link in Path("/proc/self/fd").iterdir() if link.resolve().is_relative_to(store.folder)]
    assert (len(part.arrays), len(held)) == (50, 1)


@pytest.mark.parametrize("layout", [{"shape": [999]}, {"shape": [-1]}, {"dtype": "|O"}, {"offset": 999}])
def test_a_manifest_cannot_reach_past_the_file_or_make_objects(store, layout):
    rewrite_manifest(store, lambda manifest: manifest["parts"]["de"]["arrays"]["values"].update(layout))
    with pytest.raises(ClirError, match=r"manifest\.json is damaged"):
        store.read("de")


@pytest.mark.parametrize("way_out", ["..", "{}"])
def test_a_manifest_cannot_point_outside_its_folder(store, tmp_path, way_out):
    (part,) = store.folder.glob("de.*")
    part.rename(tmp_path / part.name)
    rewrite_manifest(
        store, lambda manifest: manifest["parts"]["de"].update(folder=f"{way_out.format(tmp_path)}/{part.name}")
    )
    with pytest.raises(ClirError, match=r"manifest\.json is damaged"):
        store.read("de")


def test_a_newer_format_is_refused(store):
    rewrite_manifest(store, lambda manifest: manifest.update(version=99))
    with pytest.raises(ClirError, match=r"manifest\.json has format version 99.*Upgrade clir"):
        store.read("de")


def test_an_index_is_not_taken_for_models(store):
    with pytest.raises(ClirError, match="clir-index, not clir-models"):
        put(Store(store.folder, "models"), [1])


@pytest.mark.parametrize("name", ["thesis.txt", "manifest.json"])
def test_a_folder_of_other_files_is_left_alone(clir, write, tmp_path, name):
    write(f"mine/{name}", '{"years": "of work"}')
    assert clir("index", "--lang", "en", write("docs", {"a": "b"}), "--index", "mine", "--replace").status == 2
    assert [path.name for path in (tmp_path / "mine").iterdir()] == [name]


def test_a_user_s_folder_that_is_named_like_a_part_is_no_leftover(store, write):
    notes = write("index/backup.202601011200/notes.txt", "mine")
    put(store, [3])
    assert notes.read_text() == "mine"
