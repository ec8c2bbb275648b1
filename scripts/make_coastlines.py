"""Convert Natural Earth's land and borders from the npm package world-atlas into our own file.

npm pack world-atlas@2 && tar xzf world-atlas-*.tgz && python scripts/make_coastlines.py package
"""

import json
import sys
from collections import Counter
from pathlib import Path

import numpy as np

TARGET = Path(__file__).parents[1] / "dashboards/components/map/coastlines.npz"


def rings_of(geometry: dict) -> list[list[int]]:
    polygons = geometry["arcs"] if geometry["type"] == "MultiPolygon" else [geometry["arcs"]]
    return [ring for polygon in polygons for ring in polygon]


def convert(path: Path) -> dict[str, list[np.ndarray]]:
    topology = json.loads(path.read_text())
    transform, objects = topology["transform"], topology["objects"]
    arcs = [
        np.cumsum(arc, axis=0) * transform["scale"] + transform["translate"]
        for arc in topology["arcs"]
    ]
    land = [
        np.concatenate([arcs[index] if index >= 0 else arcs[~index][::-1] for index in ring])
        for geometry in objects["land"]["geometries"]
        for ring in rings_of(geometry)
    ]
    uses = Counter(
        max(index, ~index)
        for country in objects["countries"]["geometries"]
        for ring in rings_of(country)
        for index in ring
    )
    return {
        # The source rings the south pole with a circle that is no coast.
        "land": [ring for ring in land if ring[:, 1].max() > -89],
        "borders": [arcs[index] for index, count in uses.items() if count > 1],
    }


def main(folder: Path) -> None:
    arrays = {}
    for scale in ("110m", "50m"):
        for name, lines in convert(folder / f"countries-{scale}.json").items():
            # Steps in hundredths of a degree compress well.
            hundredths = np.rint(np.concatenate(lines) * 100).astype(np.int32)
            arrays[f"{name}_{scale}"] = np.diff(hundredths, axis=0, prepend=0).T.copy()
            arrays[f"{name}_{scale}_lengths"] = np.array([len(line) for line in lines], np.int32)
    np.savez_compressed(TARGET, **arrays)


if __name__ == "__main__":
    main(Path(sys.argv[1]))
