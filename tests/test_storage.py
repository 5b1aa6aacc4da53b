import json
from pathlib import Path

import numpy as np
import pytest

from clir import ClirError
from clir.storage import Part, Store


def put(store, values, name="de"):
    with store.locked():
        store.write(name, Part({"size": len(values)}, {"values": np.array(values)}))


@pytest.fixture
def store(tmp_path):
    store = Store(tmp_path / "index", "index")
    put(store, [1, 2])
    return store


def test_replacing_a_part_leaves_the_others_and_open_readers(store):
    put(store, [7], "ru")
    opened = store.read("de")
    put(store, [3])
    assert [part.arrays["values"].tolist() for part in (opened, store.read("de"), store.read("ru"))] == [
        [1, 2],
        [3],
        [7],
    ]
    assert len(list(store.folder.glob("de.*"))) == 1


@pytest.mark.parametrize("step", ["numpy.ascontiguousarray", "os.fsync", "pathlib.Path.replace"])
def test_a_failed_write_leaves_the_store_as_it_was(store, monkeypatch, step):
    def fail(*arguments, **keywords):
        raise OSError("disk full")

    before = sorted(store.folder.rglob("*"))
    monkeypatch.setattr(step, fail)
    with pytest.raises(OSError, match="disk full"):
        put(store, [3])
    assert store.read("de").arrays["values"].tolist() == [1, 2]
    assert sorted(store.folder.rglob("*")) == before


def test_arrays_of_every_kind_come_back_as_they_were(store):
    arrays = {
        "odd": np.arange(3, dtype=np.uint8),
        "turned": np.eye(2, 3).T,
        "lone": np.array(7),
        "none": np.ones((0, 2)),
    }
    with store.locked():
        store.write("de", Part({}, arrays))
    for name, array in store.read("de").arrays.items():
        np.testing.assert_array_equal(array, arrays.pop(name), strict=True)
        assert (array.flags.aligned, array.flags.writeable) == (True, False)
    assert not arrays


@pytest.mark.skipif(not Path("/proc/self/fd").is_dir(), reason="counts open files as Linux lists them")
def test_a_part_holds_one_file_open_however_many_arrays_it_has(store):
    with store.locked():
        store.write("de", Part({}, {str(number): np.ones(9) for number in range(50)}))
    part = store.read("de")
    held = [link for link in Path("/proc/self/fd").iterdir() if link.resolve().is_relative_to(store.folder)]
    assert (len(part.arrays), len(held)) == (50, 1)


@pytest.mark.parametrize("layout", [{"shape": [3]}, {"dtype": "|O"}, {"offset": 999}])
def test_a_manifest_cannot_reach_past_the_file_or_make_objects(store, layout):
    path = store.folder / "manifest.json"
    manifest = json.loads(path.read_text())
    manifest["parts"]["de"]["arrays"]["values"] |= layout
    path.write_text(json.dumps(manifest))
    with pytest.raises(ClirError, match="does not describe"):
        store.read("de")


def test_a_newer_format_is_refused(store):
    path = store.folder / "manifest.json"
    path.write_text(json.dumps(json.loads(path.read_text()) | {"version": 99}))
    with pytest.raises(ClirError, match=r"version 99.*Upgrade clir"):
        store.read("de")


@pytest.mark.parametrize("name", ["manifest.json", "arrays.bin"])
def test_a_truncated_file_is_refused_by_name(store, name):
    (path,) = store.folder.rglob(name)
    path.write_bytes(path.read_bytes()[:-4])
    with pytest.raises(ClirError, match=name):
        store.read("de")


def test_an_index_is_not_taken_for_models(store):
    with pytest.raises(ClirError, match="clir-index, not clir-models"):
        put(Store(store.folder, "models"), [1])


def test_a_folder_of_other_files_is_left_alone(write, tmp_path):
    write("thesis.txt", "years of work")
    with pytest.raises(ClirError, match="did not make"):
        put(Store(tmp_path, "index"), [1])
    assert [path.name for path in tmp_path.iterdir()] == ["thesis.txt"]
