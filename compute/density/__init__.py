"""Surface density estimates (eFESTA): where the members' surfaces lie, and which are alike."""

from ._bandwidth import BandwidthSearch, select_bandwidth
from ._comparisons import level_crossing_probability, share_above
from ._estimate import SurfaceDensity, density_of, surface_density
from ._flow_surfaces import lyapunov_exponents, stream_surfaces
from ._lattice import Lattice
from ._level_sets import level_sets, round_step, telling_isovalue
from ._ridges import ridges
from ._surfaces import Surfaces, as_surfaces
from ._tree import member_distances, typical_member, ward

__all__ = [
    "BandwidthSearch",
    "Lattice",
    "SurfaceDensity",
    "Surfaces",
    "as_surfaces",
    "density_of",
    "level_crossing_probability",
    "level_sets",
    "lyapunov_exponents",
    "member_distances",
    "ridges",
    "round_step",
    "select_bandwidth",
    "share_above",
    "stream_surfaces",
    "surface_density",
    "telling_isovalue",
    "typical_member",
    "ward",
]
