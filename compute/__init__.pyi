from .contours import contour_boxplot, contour_variability
from .density import surface_density
from .isosurface import edge_crossing, uncertain_isosurface
from .likelihood import range_likelihood_tree
from .lines import curve_boxplot, line_variability, trace_lines
from .spreading import extreme_points, spreading_curve

__all__ = [
    "contour_boxplot",
    "contour_variability",
    "curve_boxplot",
    "edge_crossing",
    "extreme_points",
    "line_variability",
    "range_likelihood_tree",
    "spreading_curve",
    "surface_density",
    "trace_lines",
    "uncertain_isosurface",
]
