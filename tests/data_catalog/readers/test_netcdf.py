from concurrent.futures import ThreadPoolExecutor

import h5py
import netCDF4
import numpy as np
import pytest

from data_catalog import DataError, open_ensemble
from data_catalog.readers.cf.values import BlockReader

FORMATS = ["NETCDF3_CLASSIC", "NETCDF3_64BIT", "NETCDF3_64BIT_DATA", "NETCDF4"]


@pytest.mark.parametrize("records", [[], ["member"]])
@pytest.mark.parametrize("kind", FORMATS)
def test_whole_file_opens_and_one_cut_short_is_refused(forecast, tmp_path, kind, records):
    path = tmp_path / "f.nc"
    forecast().to_netcdf(path, format=kind, engine="netcdf4", unlimited_dims=records)
    np.testing.assert_array_equal(open_ensemble(path)["t"], forecast().t)
    content = path.read_bytes()
    for length in (20, len(content) // 2, len(content) - 4):
        path.write_bytes(content[:length])
        with pytest.raises(DataError, match=r"f\.nc: .*(cut short|damaged)"):
            open_ensemble(path)


def test_opening_reads_no_values(forecast, tmp_path, monkeypatch):
    forecast().to_netcdf(tmp_path / "f.nc")
    monkeypatch.delattr(BlockReader, "__call__")
    assert open_ensemble(tmp_path / "f.nc")["t"].shape == (3, 2, 2, 3, 4)


def test_threads_read_the_same_as_one(forecast, tmp_path):
    for member in range(3):
        forecast().isel(member=member).to_netcdf(tmp_path / f"{member}.nc")
    field = open_ensemble(tmp_path)["t"]
    with ThreadPoolExecutor(4) as pool:
        for values in pool.map(lambda _: field.values, range(12)):
            np.testing.assert_array_equal(values, forecast().t)


def test_groups_are_members_and_use_their_parents_coordinates(forecast, tmp_path):
    path, dataset = tmp_path / "f.nc", forecast()
    dataset.drop_vars(["t", "member"]).to_netcdf(path)
    for member in range(3):
        bare = dataset.isel(member=member).drop_vars(dataset.coords)
        bare.to_netcdf(path, mode="a", group=f"mem{member}")
    ensemble = open_ensemble(path)
    assert list(ensemble["t"].member) == ["mem0", "mem1", "mem2"]
    assert list(ensemble["t"].latitude) == [40, 50, 60]
    np.testing.assert_array_equal(ensemble["t"], dataset.t)


@pytest.mark.parametrize("way", ["link", "storage", "virtual"])
def test_references_to_other_files_are_refused(tmp_path, way):
    other = str(tmp_path / "other.h5")
    with h5py.File(other, "w") as file:
        file["f"] = np.ones((2, 2))
    with h5py.File(tmp_path / "f.nc", "w") as file:
        group = file.create_group("deep")
        if way == "link":
            group["f"] = h5py.ExternalLink(other, "f")
        elif way == "storage":
            group.create_dataset("f", (2, 2), "f8", external=[(other, 0, 32)])
        else:
            layout = h5py.VirtualLayout((2, 2), "f8")
            layout[:] = h5py.VirtualSource(other, "f", (2, 2))
            group.create_virtual_dataset("f", layout)
    with pytest.raises(DataError, match="refers to other files"):
        open_ensemble(tmp_path / "f.nc")


def test_plain_hdf5_array_has_its_members_first(tmp_path):
    values = np.arange(24.0).reshape(2, 3, 4)
    with h5py.File(tmp_path / "f.h5", "w") as file:
        file["f"] = values
    np.testing.assert_array_equal(open_ensemble(tmp_path / "f.h5")["f"], values)


@pytest.mark.parametrize("shape", [(2, 10**6, 10**6), (10**9, 2, 2), (2 * 10**7, 2, 2)])
def test_header_that_claims_too_much_is_refused(tmp_path, shape):
    with netCDF4.Dataset(tmp_path / "f.nc", "w") as file:
        dims = [file.createDimension(*dim) for dim in zip(("member", "y", "x"), shape, strict=True)]
        file.createVariable("f", "f4", dims, chunksizes=(1, 2, 2))
    with pytest.raises(DataError, match="past the limit"):
        open_ensemble(tmp_path / "f.nc")
