"""An isovalue worth looking at, chosen from the data."""

import numpy as np

from ..field import Field, as_members

_POINTS = 20_000


def telling_isovalue(field: Field) -> tuple[float, float, float]:
    """The value that best parts the field in two, and the field's least and greatest value.

    This is Otsu's threshold of the members' median, which finds a front, the edge of a jet or an
    object in noise. Points count by the members' spread, which draws it to where they disagree.
    """
    values = as_members(field, dimensions=(2, 3)).values
    flat = values.reshape(len(values), -1)
    low = min(np.min(member, where=np.isfinite(member), initial=np.inf) for member in flat)
    high = max(np.max(member, where=np.isfinite(member), initial=-np.inf) for member in flat)
    usable = np.flatnonzero(np.isfinite(flat[0]))
    chosen = np.random.default_rng(0).choice(usable, min(_POINTS, len(usable)), replace=False)
    samples = flat[:, chosen].astype(float)
    # A gap in one member is filled by the first, which is good enough for choosing.
    samples = np.where(np.isfinite(samples), samples, samples[0])
    lower, median, upper = np.percentile(samples, [16, 50, 84], axis=0)
    weights = upper - lower if (upper > lower).any() else None
    # A few wild points would take the threshold for themselves.
    least, most = np.percentile(median, [0.5, 99.5])
    if least == most:
        return float(low + high) / 2, float(low), float(high)
    counts, edges = np.histogram(median.clip(least, most), 256, (least, most), weights=weights)
    share = np.cumsum(counts) / counts.sum()
    moment = np.cumsum(counts * np.arange(256)) / counts.sum()
    between = (moment[-1] * share - moment) ** 2 / np.maximum(share * (1 - share), 1e-12)
    best = np.flatnonzero(between >= between.max() * (1 - 1e-9))
    return float(edges[best[len(best) // 2] + 1]), float(low), float(high)
