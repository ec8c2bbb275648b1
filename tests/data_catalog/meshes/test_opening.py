import numpy as np
import pytest
import pyvista

from data_catalog import DataError, open_meshes

FORMATS = [(end, binary) for end in ("vtp", "vtk", "ply", "stl") for binary in (True, False)]
FORMATS.append(("obj", False))
# An L of area 3, from a corner whose fan of triangles would leave it, and a triangle of area 2.
ELL = [(2, 1, 0), (1, 1, 0), (1, 2, 0), (0, 2, 0), (0, 0, 0), (2, 0, 0), (0, 0, 2)]
ELL_FACES = [6, 0, 1, 2, 3, 4, 5, 3, 4, 5, 6]


def area(mesh):
    a, b, c = mesh[0][mesh[1]].transpose(1, 0, 2)
    return np.linalg.norm(np.cross(b - a, c - a), axis=1).sum() / 2


def sphere():
    return pyvista.Sphere(radius=2, center=(1, 2, 3), theta_resolution=6, phi_resolution=5)


def saved(mesh, path, binary=True):
    mesh.copy().save(path, binary=binary)
    return path


@pytest.mark.parametrize(("end", "binary"), FORMATS)
def test_every_format_gives_the_triangles_that_vtk_wrote(tmp_path, end, binary):
    written = sphere()
    path = saved(written, tmp_path / f"a.{end}", binary).rename(tmp_path / "no-extension")
    ((vertices, triangles),) = open_meshes(path)
    assert len(vertices) == written.n_points
    np.testing.assert_allclose(
        vertices[triangles], written.points[written.regular_faces], atol=1e-4
    )


@pytest.mark.parametrize(("end", "binary"), [pair for pair in FORMATS if pair[0] != "stl"])
def test_concave_polygons_are_cut_inside_their_edges(tmp_path, end, binary):
    polygons = pyvista.PolyData(np.array(ELL, float), ELL_FACES)
    (mesh,) = open_meshes(saved(polygons, tmp_path / f"a.{end}", binary))
    assert mesh[1].shape == (5, 3)
    assert area(mesh) == pytest.approx(5)


@pytest.mark.parametrize("end", ["vtp", "vtk", "vtu"])
def test_strips_and_unstructured_faces_keep_area_and_side(tmp_path, end):
    strips = sphere().strip()
    written = strips if end == "vtp" else strips.cast_to_unstructured_grid()
    ((vertices, triangles),) = open_meshes(saved(written, tmp_path / f"a.{end}"))
    assert np.linalg.det(vertices[triangles]).sum() / 6 == pytest.approx(sphere().volume)


@pytest.mark.parametrize(("end", "binary"), [pair for pair in FORMATS if pair[0] != "obj"])
def test_a_file_cut_anywhere_is_refused(tmp_path, end, binary):
    bare = sphere()
    bare.clear_data()
    whole = saved(bare, tmp_path / f"a.{end}", binary).read_bytes()
    for length in np.linspace(0.1, 0.97, 15) * len(whole):
        (tmp_path / f"cut.{end}").write_bytes(whole[: int(length)])
        with pytest.raises(DataError, match=f"cut.{end}"):
            open_meshes(tmp_path / f"cut.{end}")


def test_an_obj_that_ends_inside_a_line_is_refused_or_doubted(tmp_path):
    vertices = "v 0 0 0\nv 1 0 0\nv 0 1 0\n"
    for cut in (vertices[:-3], vertices, vertices + "f 1 2"):
        (tmp_path / "cut.obj").write_text(cut)
        with pytest.raises(DataError, match=r"cut.obj.*truncated"):
            open_meshes(tmp_path / "cut.obj")
    (tmp_path / "cut.obj").write_text(vertices + "f 1 2 3")
    assert "cut short" in open_meshes(tmp_path / "cut.obj").notes[0]


def test_obj_counts_backwards_and_ignores_textures(tmp_path):
    (tmp_path / "a.obj").write_text("v 0 0 0\nv 1 0 0\nvt 0 0\nv 0 1 0 # c\nf -3/1 2/1/1 -1//1\n")
    assert open_meshes(tmp_path / "a.obj")[0][1].tolist() == [[0, 1, 2]]


def test_members_are_in_counting_order_and_may_be_empty(tmp_path):
    saved(sphere(), tmp_path / "m10.ply")
    saved(pyvista.PolyData(), tmp_path / "m2.vtp")
    saved(pyvista.PolyData(), tmp_path / "m3.vtk")
    (tmp_path / "m4.stl").write_text("solid a\nendsolid a\n")
    (tmp_path / "notes.txt").write_text("about these")
    meshes = open_meshes(tmp_path)
    assert meshes.labels == ("m2", "m3", "m4", "m10")
    assert [triangles.shape for _, triangles in meshes] == [(0, 3)] * 3 + [(36, 3)]
    assert "m2, m3 and m4" in meshes.notes[0]
    assert "notes.txt" in meshes.skipped[0]


PLY = "ply\nformat ascii 1.0\nelement vertex {}\n" + "".join(f"property float {a}\n" for a in "xyz")
VTK = "# vtk DataFile Version 3.0\na\nASCII\nDATASET POLYDATA\nPOINTS {} float\n0 0 0 1 0 0 0 1 0\n"


@pytest.mark.parametrize(
    ("name", "content", "cause"),
    [
        ("a.obj", "v 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 4\n", "not among the 3"),
        ("a.obj", "v 0 0 0\nv 1 0 nan\nv 0 1 0\nf 1 2 3\n", "not finite"),
        ("a.obj", "# nothing\n", "no member has a surface"),
        ("a.ply", PLY.format(1) + "end_header\n0 0 0\n", "points but no faces"),
        ("a.ply", PLY.format(10**12) + "end_header\n0 0 0\n", "truncated"),
        ("a.vtk", VTK.format(10**12), "truncated"),
        ("a.vtk", VTK.format(3) + "POLYGONS 1 4\n3 0 1 7\n", "not among the 3"),
        ("a.stl", "", "empty"),
        ("a.txt", "words", "not a VTP"),
    ],
    ids=lambda value: value[:20] if "\n" not in value else "",
)
def test_an_unusable_mesh_is_named_with_the_cause(tmp_path, name, content, cause):
    (tmp_path / name).write_text(content)
    with pytest.raises(DataError, match=f"{name}.*{cause}"):
        open_meshes(tmp_path / name)


@pytest.mark.slow
def test_a_file_that_crashes_vtk_is_an_error_and_the_next_file_opens(tmp_path):
    whole = saved(sphere(), tmp_path / "good.vtk").read_bytes()
    (tmp_path / "bad.vtk").write_bytes(whole.replace(b"Version 5.1", b"Version 5~1"))
    with pytest.raises(DataError, match=r"bad.vtk.*damaged"):
        open_meshes(tmp_path / "bad.vtk")
    assert len(open_meshes(tmp_path / "good.vtk")[0][1]) == 36


def test_a_volume_is_not_a_surface(tmp_path):
    solid = pyvista.ImageData(dimensions=(2, 2, 2)).cast_to_unstructured_grid()
    with pytest.raises(DataError, match="not a surface"):
        open_meshes(saved(solid, tmp_path / "a.vtu"))


def test_too_many_faces_are_refused(tmp_path, monkeypatch):
    monkeypatch.setattr("data_catalog.meshes.opening.MAX_FACES", 50)
    paths = [saved(sphere(), tmp_path / f"{name}.stl") for name in "ab"]
    with pytest.raises(DataError, match=r"b.stl.*limit of 50"):
        open_meshes(paths)
