"""What the user has chosen. It imports no Panel, so tests and snapshots need no browser."""

from .scenarios import Contour, Scenarios
from .settings import Labels, Numbers, Places, Region
from .shared import SharedState
from .slices import Slice
from .tab import TabState
from .unusable import Unusable

__all__ = [
    "Contour",
    "Labels",
    "Numbers",
    "Places",
    "Region",
    "Scenarios",
    "SharedState",
    "Slice",
    "TabState",
    "Unusable",
]
