from .document import snapshot_html
from .geojson import map_geojson
from .png import map_png

__all__ = ["map_geojson", "map_png", "snapshot_html"]
