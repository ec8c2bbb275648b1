"""Variable spatial spreading (Zhang et al. 2021): which values are uncertain, where and when."""

from ._curve import SpreadingCurve, curve_of, spreading_curve, value_range
from ._extremes import ExtremePoints, extreme_points
from ._regions import (
    REACH,
    RegionStability,
    extended,
    recommended_regions,
    region_stability,
    shifted,
)
from ._samples import Samples, sample
from ._tracks import Step, Track, extreme_tracks, step_of

__all__ = [
    "REACH",
    "ExtremePoints",
    "RegionStability",
    "Samples",
    "SpreadingCurve",
    "Step",
    "Track",
    "curve_of",
    "extended",
    "extreme_points",
    "extreme_tracks",
    "recommended_regions",
    "region_stability",
    "sample",
    "shifted",
    "spreading_curve",
    "step_of",
    "value_range",
]
