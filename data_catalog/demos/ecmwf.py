"""A real forecast: ECMWF's 51 members of 500 hPa height at +96 h."""

from pathlib import Path

import data_catalog
from data_catalog.demos import DEMOS
from data_catalog.ensemble import Ensemble

FILE = Path(__file__).with_name("z500_ens.grib")


def ecmwf() -> Ensemble:
    """The forecast, with height first, so that it is what a view opens on."""
    ensemble = data_catalog.open_ensemble(FILE)
    return ensemble.replace(
        {"gh": ensemble["gh"], **ensemble},
        title=DEMOS["ecmwf"].title,
        credit="© ECMWF, Apache License 2.0",
    )
