import numpy as np
import pytest
import pyvista

from compute.grid import Box
from dashboards.tabs.isosurface.surfaces import surfaces_of
from dashboards.tabs.isosurface.tab import exported

pytestmark = pytest.mark.slow


def saved(tab, kind, folder):
    name, content = exported(tab.state, kind)
    (folder / name).write_bytes(content)
    return pyvista.read(folder / name)


@pytest.mark.parametrize("kind", ["vtp", "ply"])
def test_a_saved_surface_is_closed_in_place_and_faces_outwards(opened, bump, kind, tmp_path):
    mesh = saved(opened(bump, isovalue=8.0, region=Box(120, -120, -50, 50)), kind, tmp_path)
    assert mesh.n_open_edges == 0
    assert mesh.bounds[:4] == pytest.approx((145, 215, -35, 35), abs=1.5)
    assert 200 < mesh.bounds[4] < 300 < 700 < mesh.bounds[5] < 850
    assert np.linalg.det((mesh.points - mesh.center)[mesh.regular_faces]).sum() > 0


def test_both_formats_hold_the_fields(opened, bump, tmp_path):
    tab = opened(bump, isovalue=8.0)
    surface, mesh = surfaces_of(tab.state)[0].surface, saved(tab, "vtp", tmp_path)
    header, body = exported(tab.state, "ply")[1].split(b"end_header\n", 1)
    names = [line.split()[-1] for line in header.decode().splitlines() if " double " in line]
    vertices = np.frombuffer(body, [(name, "<f8") for name in names], len(surface.vertices))
    for name in ("variance", "probability"):
        assert mesh[name].tolist() == vertices[name].tolist() == getattr(surface, name).tolist()


def test_a_contour_is_saved_as_lines(opened, bump, tmp_path):
    tab = opened(bump, space="map", isovalue=8.0)
    mesh = saved(tab, "vtp", tmp_path)
    assert mesh.n_lines == mesh.n_cells == len(surfaces_of(tab.state)[0].surface.segments) > 0
    assert f"element edge {mesh.n_lines}\n".encode() in exported(tab.state, "ply")[1]


def test_nothing_is_saved_of_an_empty_surface(opened, bump):
    with pytest.raises(ValueError, match="Nothing crosses"):
        exported(opened(bump, isovalue=99.0).state, "ply")
