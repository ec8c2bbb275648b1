import zipfile

import numpy as np
import pytest

from data_catalog import DataError, open_ensemble


def ramp(*shape):
    return np.arange(np.prod(shape), dtype=np.float32).reshape(shape)


@pytest.mark.parametrize("order", "CF")
@pytest.mark.parametrize(
    ("shape", "dims"),
    [
        ((3, 4), ()),
        ((2, 3, 4), ()),
        ((2, 5, 3, 4), ("level",)),
        ((2, 6, 5, 3, 4), ("time", "level")),
    ],
)
def test_array_has_its_members_first(tmp_path, shape, dims, order):
    np.save(tmp_path / "heat.npy", ramp(*shape).astype(">f4", order=order))
    field = open_ensemble(tmp_path / "heat.npy")["heat"]
    assert field.dims == ("member", *dims, "y", "x")
    np.testing.assert_array_equal(field.values.reshape(shape), ramp(*shape))


def test_hints_name_axes_by_number(tmp_path):
    np.save(tmp_path / "f.npy", ramp(5, 3, 4, 2))
    field = open_ensemble(tmp_path / "f.npy", member_dim=-1, time_dim=0)["f"]
    assert field.dims == ("member", "time", "y", "x")
    np.testing.assert_array_equal(field, np.moveaxis(ramp(5, 3, 4, 2), -1, 0))
    with pytest.raises(DataError, match="number of one of its 4 axes"):
        open_ensemble(tmp_path / "f.npy", member_dim="ens")


@pytest.mark.parametrize("shape", [(3, 4), (5, 3, 4)])
@pytest.mark.parametrize(
    ("names", "variable"),
    [
        ("u_0 u_1 u_2", "u"),
        ("control member1 member2", "values"),
        ("a/rho b/rho c/rho", "rho"),
        ("a/t850 b/t850 c/t850", "t850"),
    ],
)
def test_file_for_each_member(tmp_path, names, variable, shape):
    for name, values in zip(names.split(), ramp(3, *shape), strict=True):
        (tmp_path / name).parent.mkdir(exist_ok=True)
        np.save(tmp_path / name, values)
    np.testing.assert_array_equal(open_ensemble(tmp_path)[variable], ramp(3, *shape))


@pytest.mark.parametrize("suffix", ["npy", "npz"])
def test_file_for_each_variable(tmp_path, suffix):
    for name, value in (("u", 3.0), ("v", 4.0)):
        if suffix == "npy":
            np.save(tmp_path / name, np.full((5, 2, 2), value))
        else:
            np.savez(tmp_path / name, **{name: np.full((5, 2, 2), value)})
    np.testing.assert_array_equal(open_ensemble(tmp_path)["speed"], np.full((5, 2, 2), 5))


@pytest.mark.parametrize("save", [np.savez, np.savez_compressed])
def test_archive_with_coordinates(tmp_path, save):
    times = np.arange(5).astype("M8[D]")
    save(tmp_path / "f.npz", t=ramp(2, 5, 3, 4), lat=[30, 20, 10], lon=[0, 1, 2, 3], time=times)
    field = open_ensemble(tmp_path / "f.npz")["t"]
    assert (list(field.latitude), list(field.time)) == ([10, 20, 30], list(times))
    np.testing.assert_array_equal(field, ramp(2, 5, 3, 4)[:, :, ::-1])


def test_archive_with_an_array_for_each_member(tmp_path):
    np.savez(tmp_path / "f.npz", *ramp(3, 5, 3, 4))
    np.testing.assert_array_equal(open_ensemble(tmp_path / "f.npz")["values"], ramp(3, 5, 3, 4))


def test_nothing_is_unpickled(tmp_path):
    class Trap:
        def __reduce__(self):
            return open, (str(tmp_path / "sprung"), "w")

    np.save(tmp_path / "f.npy", np.array([[Trap()]]))
    np.savez(tmp_path / "f.npz", lat=np.array([Trap()]), f=ramp(2, 3, 4))
    with pytest.raises(DataError, match="pickled"):
        open_ensemble(tmp_path / "f.npy")
    assert "pickled" in open_ensemble(tmp_path / "f.npz").skipped[0]
    assert not (tmp_path / "sprung").exists()


def test_header_that_claims_more_than_the_file_holds_is_refused(tmp_path):
    with (tmp_path / "f.npy").open("wb") as file:
        header = {"descr": "<f4", "fortran_order": False, "shape": (50, 10**5, 10**5)}
        np.lib.format.write_array_header_1_0(file, header)
    with zipfile.ZipFile(tmp_path / "f.npz", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.write(tmp_path / "f.npy", "f.npy")
    for name in ("f.npy", "f.npz"):
        with pytest.raises(DataError, match="header claims"):
            open_ensemble(tmp_path / name)
