import numpy as np
import pytest

from data_catalog import DataError, open_ensemble
from data_catalog.winds import vector_fields


def image(dimensions=(4, 3, 2), offset=0):
    """Its `height` is x + 10 y + 100 z, and its `velocity` is the position."""
    import pyvista

    grid = pyvista.ImageData(dimensions=dimensions, spacing=(1, 2, 3), origin=(5, 6, 7))
    grid.point_data["height"] = (grid.points @ [1, 10, 100] + offset).astype(np.float32)
    grid.point_data["velocity"] = grid.points
    grid.cell_data["volume"] = grid.cell_centers().points[:, 0]
    return grid


@pytest.mark.parametrize("binary", [True, False])
@pytest.mark.parametrize("suffix", ["vti", "vtk"])
def test_file_for_each_member(tmp_path, suffix, binary):
    for member in range(3):
        image(offset=member).save(tmp_path / f"run_{member}.{suffix}", binary=binary)
    ensemble = open_ensemble(tmp_path)
    height = ensemble["height"]
    assert (height.shape, list(height.level)) == ((3, 2, 3, 4), [7, 10])
    assert (height == height.member + height.x + 10 * height.y + 100 * height.level).all()
    assert list(ensemble["volume"][0, 0]) == list(ensemble["volume"].x) == [5.5, 6.5, 7.5]
    (flow,) = vector_fields(ensemble)
    for component, axis in zip(flow.components(ensemble), ("x", "y", "level"), strict=True):
        assert (component == height[axis]).all()


@pytest.mark.parametrize("dimensions", [(4, 3, 1), (4, 1, 3), (1, 4, 3)])
def test_flat_image_is_a_map(tmp_path, dimensions):
    image(dimensions).save(tmp_path / "f.vti")
    height = open_ensemble(tmp_path / "f.vti")["height"]
    np.testing.assert_array_equal(height, image(dimensions)["height"].reshape(1, 3, 4))


@pytest.mark.parametrize("binary", [True, False])
@pytest.mark.parametrize("suffix", ["vti", "vtk"])
def test_file_cut_short_is_refused(tmp_path, suffix, binary):
    path = tmp_path / f"f.{suffix}"
    image((9, 9, 9)).save(path, binary=binary)
    path.write_bytes(path.read_bytes()[:-300])
    with pytest.raises(DataError, match="cut short"):
        open_ensemble(path)


@pytest.mark.parametrize(
    ("suffix", "old", "new"),
    [("vti", b"0 3 0 2", b"0 99999 0 99999"), ("vtk", b"4 3 2", b"99999 99999 2")],
)
def test_header_that_claims_a_huge_grid_is_refused(tmp_path, suffix, old, new):
    path = tmp_path / f"f.{suffix}"
    image().save(path)
    path.write_bytes(path.read_bytes().replace(old, new))
    with pytest.raises(DataError, match="past the limit"):
        open_ensemble(path)


def test_file_that_lists_other_files_is_refused(tmp_path):
    image().save(tmp_path / "piece.vti")
    (tmp_path / "f.vti").write_text(
        '<!-- <VTKFile type="ImageData"> --><VTKFile type="PImageData">'
        '<PImageData WholeExtent="0 3 0 2 0 1"><Piece Source="piece.vti"/></PImageData></VTKFile>'
    )
    with pytest.raises(DataError, match="VTK"):
        open_ensemble(tmp_path / "f.vti")


@pytest.mark.parametrize("binary", [True, False])
@pytest.mark.parametrize(
    ("suffix", "old", "new"), [("vti", b"0 3 0 2", b"0 9 0 9"), ("vtk", b"4 3 2", b"9 9 2")]
)
def test_fewer_values_than_points_are_never_filled_in(tmp_path, suffix, old, new, binary):
    path = tmp_path / f"f.{suffix}"
    image().save(path, binary=binary)
    path.write_bytes(path.read_bytes().replace(old, new))
    with pytest.raises(DataError, match="VTK image"):
        open_ensemble(path)["height"].load()


def test_piece_that_leaves_part_of_the_image_empty_is_refused(tmp_path):
    image().save(path := tmp_path / "f.vti")
    path.write_bytes(path.read_bytes().replace(b'WholeExtent="0 3', b'WholeExtent="0 9'))
    with pytest.raises(DataError, match="VTK image"):
        open_ensemble(path)["height"].load()
