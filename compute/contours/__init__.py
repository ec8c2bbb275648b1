"""Ensembles of contours: boxplots, variability and probability plots, and scenarios."""

from ._boxplot import ContourBoxplot, contour_boxplot
from ._grouping import FEWEST_TO_JUDGE, MOST_SCENARIOS, matched, medoid
from ._pointwise import (
    PROBABILITY_BANDS,
    ContourProbability,
    contour_probability,
    envelope,
    exceedance,
    mean,
    percentiles,
    spread,
)
from ._scenarios import (
    DIRECTIONS,
    SHIFT,
    Grouping,
    Likeness,
    agreement,
    find_scenarios,
    labels_by_count,
    labels_of,
    likeness,
    over_window,
    scenarios_of,
    shifted_likenesses,
)
from ._telling import telling_isovalue
from ._tracing import contour_places, rings_above, spaghetti
from ._variability import ContourVariability, contour_variability

__all__ = [
    "DIRECTIONS",
    "FEWEST_TO_JUDGE",
    "MOST_SCENARIOS",
    "PROBABILITY_BANDS",
    "SHIFT",
    "ContourBoxplot",
    "ContourProbability",
    "ContourVariability",
    "Grouping",
    "Likeness",
    "agreement",
    "contour_boxplot",
    "contour_places",
    "contour_probability",
    "contour_variability",
    "envelope",
    "exceedance",
    "find_scenarios",
    "labels_by_count",
    "labels_of",
    "likeness",
    "matched",
    "mean",
    "medoid",
    "over_window",
    "percentiles",
    "rings_above",
    "scenarios_of",
    "shifted_likenesses",
    "spaghetti",
    "spread",
    "telling_isovalue",
]
