import json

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


@pytest.mark.parametrize("step", ["numpy.save", "os.fsync", "pathlib.Path.replace"])
def test_a_failed_write_leaves_the_store_as_it_was(store, monkeypatch, step):
    def fail(*arguments, **keywords):
        raise OSError("disk full")

    before = sorted(store.folder.rglob("*"))
    monkeypatch.setattr(step, fail)
    with pytest.raises(OSError, match="disk full"):
        put(store, [3])
    assert store.read("de").arrays["values"].tolist() == [1, 2]
    assert sorted(store.folder.rglob("*")) == before


def test_a_newer_format_is_refused(store):
    path = store.folder / "manifest.json"
    path.write_text(json.dumps(json.loads(path.read_text()) | {"version": 99}))
    with pytest.raises(ClirError, match=r"version 99.*Upgrade clir"):
        store.read("de")


@pytest.mark.parametrize("name", ["manifest.json", "values.npy"])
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
