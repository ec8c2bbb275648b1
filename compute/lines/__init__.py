"""Lines through an ensemble's flow, and how they vary (Ferstl, Bürger and Westermann 2016)."""

from ._wind import vertical_factor
from .boxplot import CurveBoxplot, curve_band, curve_boxplot
from .flow import Flow, Traces, trace_lines
from .lobes import LARGEST_ALPHA, Trend, confidence_lobe, visitation_lobe
from .raster import Region
from .seeds import suggest_seed
from .strike import StrikeProbability, strike_probability
from .variability import LineVariability, line_variability

__all__ = [
    "LARGEST_ALPHA",
    "CurveBoxplot",
    "Flow",
    "LineVariability",
    "Region",
    "StrikeProbability",
    "Traces",
    "Trend",
    "confidence_lobe",
    "curve_band",
    "curve_boxplot",
    "line_variability",
    "strike_probability",
    "suggest_seed",
    "trace_lines",
    "vertical_factor",
    "visitation_lobe",
]
