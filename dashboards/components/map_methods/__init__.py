"""The ways to draw an ensemble on the shared map. Only `control` imports Panel."""

from .picture import map_picture
from .settings import MapSettings

__all__ = ["MapSettings", "map_picture"]
