"""Where to put a seed: the place from which the members' lines part most clearly."""

from __future__ import annotations

import numpy as np

from ..clustering import average_linkage, cluster_labels, l_method, principal_components
from ..grid import Box, Floats
from .flow import Flow
from .space import Space

_VERTICES = 8
_FINALISTS = 60


def suggest_seed(
    flow: Flow,
    *,
    duration: float,
    steps: int = 32,
    start: float | None = None,
    level: float | None = None,
    region: Box | None = None,
    candidates: int = 300,
) -> Floats:
    """The best of a lattice of seeds in `region`: its lines stay in the grid, and part into
    a few large groups that are far apart. With one member, its line is long.
    """
    grid = flow.grid
    allowed = grid.mask(region) & np.isfinite(flow.wind.u[:, 0]).any(axis=(0, 1))
    if not allowed.any():
        raise ValueError("There is no wind in the region to start a line from.")
    members = len(flow.wind.u)
    stride = max(1, round(np.sqrt(allowed.sum() / candidates * max(1, members / 60))))
    lattice = np.zeros_like(allowed)
    lattice[stride // 2 :: stride, stride // 2 :: stride] = True
    # A seed at the very edge makes a poor picture, and half of its neighbours are outside.
    rows, columns = (size // 12 for size in grid.shape)
    inner = np.zeros_like(allowed)
    inner[rows : -rows or None, slice(None) if grid.wraps else slice(columns, -columns or None)] = (
        True
    )
    chosen = next(
        mask for mask in (allowed & lattice & inner, allowed & lattice, allowed) if mask.any()
    )
    seeds = np.stack([part[chosen] for part in grid.places], axis=-1)
    if flow.coordinates == 3:
        seeds = np.column_stack([seeds, np.full(len(seeds), level)])

    traces = flow.trace(
        seeds, duration=duration, steps=_VERTICES, substeps=-(-steps // _VERTICES), start=start
    )
    usable = traces.reached.any(axis=1)
    if not usable.any():
        return seeds[len(seeds) // 2]
    points = Space(grid.on_globe).embed(traces.lines[usable, ..., :2]).swapaxes(0, 1)
    staying = (traces.reached[usable] > _VERTICES).mean(axis=0) ** 6 + 1e-6
    length = np.quantile(np.linalg.norm(points[:, :, -1] - points[:, :, 0], axis=-1), 0.25, axis=1)
    spread = np.sqrt(points.var(axis=1).sum(axis=(1, 2)))
    if not spread.max() > 1e-9 * length.max():
        return seeds[np.argmax(length * staying)]
    promise = staying * np.sqrt(spread * length)
    finalists = np.argsort(-promise)[:_FINALISTS]
    clarity = [_clarity(points[index].reshape(len(points[index]), -1)) for index in finalists]
    return seeds[finalists[np.argmax(promise[finalists] * np.power(clarity, 3))]]


def _clarity(rows: Floats) -> float:
    """From 0 to 1: the share of the variance that the clusters explain, if few and well filled."""
    scores = principal_components(rows, share=0.99).scores
    linkage = average_linkage(scores)
    labels = cluster_labels(linkage, l_method(linkage))
    sizes = np.bincount(labels)
    if len(sizes) == 1:
        return 0.0
    means = (labels == np.arange(len(sizes))[:, None]) @ scores / sizes[:, None]
    explained = sizes @ (means**2).sum(axis=1) / (scores**2).sum()
    balance = min(1.0, (1 - sizes.max() / len(rows)) / 0.35)
    return float(
        explained * np.sqrt(balance) * 0.85 ** (max(0, len(sizes) - 3) + (sizes < 3).sum())
    )
