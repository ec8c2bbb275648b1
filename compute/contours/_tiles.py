"""Grid points sorted into tiles, and tiles into blocks, each with a ball that holds it."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

Singles = NDArray[np.float32]

_TILE = 8
_TILES_A_BLOCK = 5


class Tiles(NamedTuple):
    """A ball is (x, y, z, radius)."""

    places: NDArray[np.intp]
    """Where each point stands, counted through all tiles."""
    points: Singles
    """(tile, axis, place). One of a tile's points fills its empty places."""
    tile_balls: Singles
    block_starts: NDArray[np.intp]
    block_balls: Singles


def tiled(points: Singles, rows: NDArray[np.intp], columns: NDArray[np.intp]) -> Tiles:
    """Sort the `points` (axis, point), which lie at those rows and columns."""
    (down, row), (across, column) = (np.divmod(_ranks(axis), _TILE) for axis in (rows, columns))
    width = across.max() + 1
    block = down // _TILES_A_BLOCK * width + across // _TILES_A_BLOCK
    tile = _ranks((block * _TILES_A_BLOCK + down % _TILES_A_BLOCK) * width + across)
    places = (tile * _TILE + row) * _TILE + column
    one_of_each = np.empty(tile.max() + 1, np.intp)
    one_of_each[tile] = np.arange(len(tile))
    filling = np.repeat(one_of_each, _TILE**2)
    filling[places] = np.arange(len(tile))
    filled = points.take(filling, axis=1)
    block_starts = np.flatnonzero(np.diff(block[one_of_each], prepend=-1, append=-1))
    return Tiles(
        places,
        np.ascontiguousarray(filled.reshape(3, -1, _TILE**2).swapaxes(0, 1)),
        _balls(filled, np.arange(len(one_of_each) + 1) * _TILE**2),
        block_starts,
        _balls(filled, block_starts * _TILE**2),
    )


def _ranks(numbers: NDArray[np.intp]) -> NDArray[np.intp]:
    """Each number's place among those that occur."""
    return (np.cumsum(np.bincount(numbers) > 0) - 1)[numbers]


def _balls(points: Singles, starts: NDArray[np.intp]) -> Singles:
    low, high = (end.reduceat(points, starts[:-1], axis=1) for end in (np.minimum, np.maximum))
    centres = (low + high) / 2
    reach = np.linalg.norm(points - np.repeat(centres, np.diff(starts), axis=1), axis=0)
    return np.column_stack([*centres, np.maximum.reduceat(reach, starts[:-1])])
