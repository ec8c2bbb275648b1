"""The datasets that an operator offers: named on the command line, or in a catalog file."""

from data_catalog.catalog.entry import Entry
from data_catalog.catalog.listing import Catalog

__all__ = ["Catalog", "Entry"]
