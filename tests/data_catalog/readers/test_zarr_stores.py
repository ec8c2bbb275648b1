import json

import numpy as np
import pytest

from data_catalog import DataError, open_ensemble


@pytest.fixture(params=[2, 3])
def store(request, forecast, tmp_path):
    def write(dataset=None, name="f.zarr", **encoding):
        dataset = forecast() if dataset is None else dataset
        options = {"zarr_format": request.param, "consolidated": False, "mode": "w"}
        dataset.to_zarr(tmp_path / name, encoding={"t": encoding}, **options)
        return tmp_path / name

    return write


def test_store_opens_like_its_dataset(store, forecast):
    dataset = forecast()
    dataset.t[0, 0, 0, 0, 0] = np.nan
    path = store(dataset, dtype="i2", scale_factor=0.5, _FillValue=-1, chunks=(1, 1, 2, 3, 4))
    assert open_ensemble(path)["t"].identical(open_ensemble(dataset)["t"])


def test_store_for_each_member(store, forecast, tmp_path):
    for member in range(3):
        store(forecast().isel(member=member, drop=True), f"m{member}.zarr")
    np.testing.assert_array_equal(open_ensemble(tmp_path)["t"], forecast().t)


def test_changed_store_is_not_read(store, forecast):
    ensemble = open_ensemble(store())
    path = store(forecast() + 1)
    with pytest.raises(DataError, match="changed since"):
        ensemble["t"].load()
    assert open_ensemble(path).identity != ensemble.identity


def edit_metadata(path, change):
    file = next(file for file in (path / "t").iterdir() if file.name in (".zarray", "zarr.json"))
    metadata = json.loads(file.read_text())
    change(metadata)
    file.write_text(json.dumps(metadata))


def test_pickle_codec_is_refused(store):
    def pickled(metadata):
        if "codecs" in metadata:
            metadata["codecs"].append({"name": "numcodecs.pickle", "configuration": {}})
        else:
            metadata["filters"] = [{"id": "pickle"}]

    edit_metadata(path := store(), pickled)
    with pytest.raises(DataError, match=r"pickle.*not run"):
        open_ensemble(path)


def test_huge_chunk_is_refused(store):
    def huge(metadata):
        holder = metadata["chunk_grid"]["configuration"] if "codecs" in metadata else metadata
        holder["chunk_shape" if "codecs" in metadata else "chunks"] = [1000] * 5

    edit_metadata(path := store(), huge)
    with pytest.raises(DataError, match="past the limit"):
        open_ensemble(path)


def test_link_out_of_the_store_is_refused(store, tmp_path):
    (tmp_path / "other").write_text("private")
    (store() / "t" / "9").symlink_to(tmp_path / "other")
    with pytest.raises(DataError, match="outside the store"):
        open_ensemble(tmp_path / "f.zarr")
