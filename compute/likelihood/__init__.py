"""The range likelihood tree (He et al. 2017): which ranges of values have their own places."""

from ._classes import (
    UNCLASSIFIED,
    Classification,
    brushed,
    class_summary,
    classify,
    fit_classes,
    representative_points,
    sample_points,
)
from ._mixture import MOST_CLASSES, Mixture
from ._pruning import good_threshold, main_ranges
from ._ranges import Partition, runs
from ._tree import (
    RangeLikelihoodTree,
    distributions,
    likelihood_fields,
    point_weights,
    range_likelihood_tree,
)

__all__ = [
    "MOST_CLASSES",
    "UNCLASSIFIED",
    "Classification",
    "Mixture",
    "Partition",
    "RangeLikelihoodTree",
    "brushed",
    "class_summary",
    "classify",
    "distributions",
    "fit_classes",
    "good_threshold",
    "likelihood_fields",
    "main_ranges",
    "point_weights",
    "range_likelihood_tree",
    "representative_points",
    "runs",
    "sample_points",
]
