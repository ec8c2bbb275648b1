"""The classes of the places within a brush."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from compute import likelihood
from compute.cache import cached
from dashboards.colours import rgb

from .palette import class_colours
from .sample import Group, Sample, fields_of, members_of, weights_of

Brush = tuple[tuple[float, float], ...]
"""The lowest and highest likelihood of each chosen range."""

EMPTY = "No place lies within the brush. Widen it, or clear it."
_MENTIONED = 0.095  # the least likelihood that a class's description names


@dataclass(frozen=True, eq=False)
class Classes:
    """``shares`` are of the area with values, and ``means[class, range]`` are likelihoods."""

    mixture: likelihood.Mixture
    colours: tuple[str, ...]
    labels: NDArray[np.int8]
    rgba: NDArray[np.uint8]
    shares: NDArray[np.float64]
    means: NDArray[np.float64]

    @property
    def present(self) -> list[int]:
        """The classes that some place belongs to."""
        return np.flatnonzero(self.shares).tolist()

    def parts(self, index: int, names: tuple[str, ...]) -> list[str]:
        """A class's likeliest ranges, as in ``["12 to 18 kt: 70%", "above 18 kt: 25%"]``."""
        means = self.means[index]
        least = min(_MENTIONED, max(means.max(), 0.01))
        likeliest = [at for at in np.argsort(-means)[:3] if means[at] >= least]
        return [f"{names[at]}: {means[at]:.0%}" for at in likeliest] or ["none of these ranges"]


@cached
def classes_of(sample: Sample, groups: tuple[Group, ...], brush: Brush) -> Classes | None:
    """None where the brush is empty."""
    fields, weights = fields_of(sample, groups), weights_of(sample)
    inside = likelihood.brushed(fields, brush)
    if not (within := weights * inside).any():
        return None
    mixture = likelihood.fit_classes(fields, within, len(members_of(sample)))
    colours = class_colours(mixture.means)
    found = likelihood.classify(fields, mixture, inside, [rgb(colour) for colour in colours])
    shares, means = likelihood.class_summary(fields, found.labels, weights, len(mixture))
    return Classes(mixture, colours, found.labels, found.rgba, shares, means)


def percent(share: float) -> str:
    """
    >>> percent(0.004), percent(0.996), percent(0.0001)
    ('0.4%', '100%', '<0.1%')
    """
    return (
        "<0.1%" if 0 < share < 0.0005 else f"{share:.1%}" if 0 < share < 0.0095 else f"{share:.0%}"
    )
