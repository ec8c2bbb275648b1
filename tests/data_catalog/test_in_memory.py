import numpy as np
import pytest
import xarray as xr

from data_catalog import DataError, open_ensemble, open_meshes

VALUES = np.arange(120.0).reshape(4, 5, 6)
SQUARE = [(0, 0, 0), (1, 0, 0), (1, 1, 0), (0, 1, 0)]


@pytest.mark.parametrize("source", [VALUES, list(VALUES), {"values": VALUES.tolist()}])
def test_an_array_has_its_members_first(source):
    field = open_ensemble(source)["values"]
    assert field.dims == ("member", "y", "x")
    np.testing.assert_array_equal(field, VALUES)


def test_a_fourth_axis_is_levels_unless_it_is_named_as_time():
    volume = np.stack([VALUES] * 2, axis=1)
    assert open_ensemble(volume)["values"].dims[1] == "level"
    assert open_ensemble(volume, time_dim=1)["values"].dims[1] == "time"


@pytest.mark.parametrize("whole", [np.ma.asanyarray, list])
def test_masked_values_are_missing(whole):
    field = open_ensemble(whole(np.ma.masked_less(VALUES.astype(int), 3)))["values"]
    np.testing.assert_array_equal(field, np.where(VALUES < 3, np.nan, VALUES))


def test_a_later_change_to_the_array_does_not_reach_the_ensemble():
    values = VALUES.copy()
    before = open_ensemble(values)
    values += 1
    np.testing.assert_array_equal(before["values"], VALUES)
    assert open_ensemble(values).identity != before.identity


def test_a_dict_names_variables_and_coordinates():
    ensemble = open_ensemble({"u": VALUES, "v": VALUES, "lat": range(5), "lon": range(10, 16)})
    assert {"u", "v"} <= set(ensemble)
    assert ensemble["u"].longitude.to_numpy().tolist() == list(range(10, 16))


@pytest.mark.parametrize(
    ("source", "cause"),
    [
        ([VALUES[0], VALUES[1, 1:]], "differ in shape"),
        (VALUES[:0], "empty"),
        (np.arange(5.0), "The arrays"),
        (VALUES + 1j, "The arrays"),
        ({}, "The arrays"),
        ({"t": xr.DataArray(VALUES)}, "xarray.Dataset"),
    ],
)
def test_unusable_arrays_are_refused(source, cause):
    with pytest.raises(DataError, match=cause):
        open_ensemble(source)


def test_pairs_of_arrays_are_meshes_whose_polygons_are_cut():
    meshes = open_meshes([(SQUARE, [(0, 1, 2)]), (SQUARE, [(0, 1, 2, 3)]), ([], [])])
    assert [triangles.shape for _, triangles in meshes] == [(1, 3), (2, 3), (0, 3)]
    np.testing.assert_array_equal(meshes[0][0], SQUARE)


@pytest.mark.parametrize(
    ("mesh", "cause"),
    [
        ((SQUARE, [(1, 2, 4)]), "not among the 4"),
        ((np.transpose(SQUARE), [(0, 1, 2)]), r"not \(3, 4\)"),
        ((SQUARE, [(0, 1, 2.5)]), "vertex indices"),
        ((SQUARE, [3, 0, 1, 2]), "vertex indices"),
    ],
)
def test_a_bad_pair_is_named(mesh, cause):
    with pytest.raises(DataError, match=f"Mesh 1 .*{cause}"):
        open_meshes([(SQUARE, [(0, 1, 2)]), mesh])
