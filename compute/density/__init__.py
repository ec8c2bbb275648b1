"""Surface density estimates (eFESTA): where the members' surfaces lie, and which are alike."""

from ._bandwidth import BandwidthSearch, select_bandwidth
from ._estimate import SurfaceDensity, density_of, surface_density
from ._lattice import Lattice
from ._surfaces import Surfaces, as_surfaces
from ._tree import member_distances, typical_member, ward

__all__ = [
    "BandwidthSearch",
    "Lattice",
    "SurfaceDensity",
    "Surfaces",
    "as_surfaces",
    "density_of",
    "member_distances",
    "select_bandwidth",
    "surface_density",
    "typical_member",
    "ward",
]
