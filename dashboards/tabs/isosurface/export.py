"""A surface or a contour with its fields, as the bytes of a VTP or PLY file."""

from __future__ import annotations

import tempfile
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from compute.grid import Floats
from compute.isosurface import UncertainIsosurface


@dataclass(frozen=True)
class PlacedSurface:
    """A surface whose ``points`` are (x, y, level), or (longitude, latitude, level)."""

    surface: UncertainIsosurface
    points: Floats
    mirrored: bool  # whether going from indices to points turns the triangles inside out

    @property
    def triangles(self) -> np.ndarray:
        return self.surface.triangles[:, ::-1] if self.mirrored else self.surface.triangles

    def vtp(self) -> bytes:
        import pyvista

        mesh = pyvista.PolyData()
        mesh.points = np.array(self.points)
        for name, cells in (("faces", self.triangles), ("lines", self.surface.segments)):
            if len(cells):
                setattr(mesh, name, np.insert(cells, 0, cells.shape[1], axis=1).ravel())
        mesh.point_data["variance"] = np.array(self.surface.variance)
        mesh.point_data["probability"] = np.array(self.surface.probability)
        mesh.field_data["isovalue"] = [self.surface.isovalue]
        with tempfile.TemporaryDirectory() as folder:
            mesh.save(path := Path(folder, "surface.vtp"))
            return path.read_bytes()

    def ply(self) -> bytes:
        """Written here, because VTK's writer leaves out all fields but colours and normals."""
        surface = self.surface
        header = [
            "ply",
            "format binary_little_endian 1.0",
            f"comment isovalue {surface.isovalue!r}",
            f"element vertex {len(self.points)}",
            *(f"property double {name}" for name in ("x", "y", "z", "variance", "probability")),
            f"element face {len(surface.triangles)}",
            "property list uchar int vertex_indices",
        ]
        if len(surface.segments):
            header.append(f"element edge {len(surface.segments)}")
            header += ["property int vertex1", "property int vertex2"]
        faces = np.empty(len(surface.triangles), [("count", "u1"), ("vertices", "<i4", 3)])
        faces["count"], faces["vertices"] = 3, self.triangles
        vertices = np.column_stack([self.points, surface.variance, surface.probability])
        arrays = vertices.astype("<f8"), faces, surface.segments.astype("<i4")
        text = "\n".join([*header, "end_header", ""])
        return text.encode("ascii") + b"".join(array.tobytes() for array in arrays)
