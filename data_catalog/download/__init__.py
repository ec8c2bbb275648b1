"""Open ensemble forecasts from ECMWF and NOAA, fetched field by field."""

from data_catalog.download.plan import Request, make_plan
from data_catalog.download.providers import PROVIDERS
from data_catalog.download.saving import save
from data_catalog.download.server import Server

__all__ = ["PROVIDERS", "Request", "Server", "make_plan", "save"]
