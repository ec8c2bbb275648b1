"""The spreading curve as its definition reads: the oracle, and the benchmark's baseline."""

import numpy as np


def interpolated(values, side=2, wraps=False):
    """Each member at side × side points a cell."""
    if wraps:
        values = np.concatenate([values, values[..., :1]], axis=-1)
    for axis in (-2, -1):
        at = (np.arange((values.shape[axis] - 1) * side) + 0.5) / side
        share = (at % 1).astype(values.dtype).reshape(-1, *[1] * (-1 - axis))
        values = (
            values.take(at.astype(int), axis) * (1 - share)
            + values.take(at.astype(int) + 1, axis) * share
        )
    return values


def plain_curve(values, isovalues, latitude=None, wraps=False, inside=True, side=2):
    """Eq. 3. ``inside`` marks the samples that count."""
    members = interpolated(values, side, wraps)
    low, high = members.min(axis=0), members.max(axis=0)
    weights = np.isfinite(low) * inside * 1.0
    if latitude is not None:
        at = (np.arange(len(low)) + 0.5) / side
        weights *= np.cos(np.radians(np.interp(at, np.arange(len(latitude)), latitude)))[:, None]
    return (
        np.array([weights[(low <= value) & (value <= high)].sum() for value in isovalues])
        / weights.sum()
    )
