"""What one step of a national service's forecast costs: 51 members on the globe at 0.25°.

The data is simulated, at 500 hPa, and read from NetCDF. docs/deployment.md sizes from these rows.
"""

from __future__ import annotations

import os
import tempfile
import time
from collections.abc import Iterable
from pathlib import Path
from unittest import mock

import xarray as xr

from benchmarks.harness import Row, peak_megabytes
from compute.cache import clear_memory
from dashboards import tabs
from dashboards.offscreen import main_cards, open_tab
from dashboards.precompute.running import stored
from dashboards.visit import Visit
from data_catalog.catalog import Catalog
from data_catalog.demos.atmosphere import simulated

STEPS = [20, 21]


def run() -> Iterable[Row]:
    with (
        tempfile.TemporaryDirectory() as folder,
        mock.patch.dict(os.environ, ENSEMBLESCOPE_CACHE=folder),
    ):
        small, large = (_write(Path(folder), resolution) for resolution in (3.0, 0.25))
        for name in tabs.TITLES:
            _step_through(small, name)  # imports and compiles
            yield _measure(large, name)


def _write(folder: Path, resolution: float) -> Catalog:
    forecast = simulated(resolution=resolution, members=51, extent="global")
    fields = {name: forecast[name].isel(time=STEPS).sel(level=500) for name in ("gh", "u", "v")}
    xr.Dataset(fields).to_netcdf(path := folder / f"{resolution}.nc")
    return Catalog([path])


def _measure(catalog: Catalog, name: str) -> Row:
    before, cpu = sum(stored().values()), []
    clear_memory()
    megabytes = peak_megabytes(lambda: cpu.append(_step_through(catalog, name)))
    kept = (sum(stored().values()) - before) / len(STEPS) / 1e6
    clear_memory()
    from_disk, from_memory = _step_through(catalog, name), _step_through(catalog, name)
    return Row(
        f"{tabs.TITLES[name]} tab, CPU time of a step, 51 × 721 × 1440",
        cpu[0],
        megabytes=megabytes,
        note=f"Keeps {kept:.1f} MB; {from_disk:.2f} s from disk, {from_memory:.2f} s from memory.",
    )


def _step_through(catalog: Catalog, name: str) -> float:
    visit = Visit.from_query(catalog, {})
    tab, began = open_tab(visit, name), time.process_time()
    for step in range(len(STEPS)):
        visit.shared.time = step
        main_cards(tab)
    tab.jobs.close()
    return (time.process_time() - began) / len(STEPS)
