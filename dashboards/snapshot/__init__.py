"""Views as files: HTML that stays alive with no server, and maps as PNG and GeoJSON."""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
