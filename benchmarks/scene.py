"""What the server spends on a 3D view, at the size of the eFESTA paper's tangle."""

import zlib
from collections.abc import Iterator

import numpy as np
from skimage.measure import marching_cubes

from benchmarks.harness import Row, seconds
from compute.cache import clear_memory
from dashboards.components.scene.picture import Axis, ColourScale, Mesh, ScenePicture, Volume


def _tangle(points: int) -> tuple[np.ndarray, np.ndarray]:
    along = np.linspace(-2.5, 2.5, points, dtype=np.float32)
    term = along**4 - 5 * along**2
    return along, (term[:, None, None] + term[:, None] + term + 11.8) * 0.2 + 0.5


def run() -> Iterator[Row]:
    coarse = _tangle(32)[1]
    meshes = [marching_cubes(coarse, level)[:2] for level in np.linspace(-0.2, 0.4, 50)]
    meshes = [(vertices * 5 / 31 - 2.5, triangles) for vertices, triangles in meshes]
    along, fine = _tangle(249)
    density = np.exp(-((fine / 0.3) ** 2))
    arrays = [density, *(array for mesh in meshes for array in mesh)]

    def pack() -> ScenePicture:
        clear_memory()
        volume = Volume(density, along, along, along, ColourScale(["green"], 0, 1))
        axes = (Axis(name, -2.5, 2.5) for name in "xyz")
        return ScenePicture(*axes, (volume, *(Mesh(*mesh) for mesh in meshes)))

    def deflate() -> list[bytes]:
        return [zlib.compress(array.tobytes(), 1) for array in arrays]

    sent, raw = sum(map(len, pack().blobs.values())), sum(array.nbytes for array in arrays)
    yield Row(
        f"3D view packed: 249³ and {sum(len(mesh[1]) for mesh in meshes):,} triangles",
        seconds(pack, repeat=3),
        "zlib on the arrays as they are",
        seconds(deflate, repeat=1, warm=False),
        note=f"{sent / 1e6:.1f} MB sent for {raw / 1e6:.0f} MB, with the volume resampled",
    )
