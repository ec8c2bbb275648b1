"""Opening a 2 GB GRIB file, beside cfgrib.

Each opening runs in a process of its own, after its imports, so that nothing is remembered but
what lies on disk. The file has just been written, so both readers find it in the page cache.
"""

import multiprocessing
import os
import tempfile
import time
from collections.abc import Callable, Iterable
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import TypeVar

import eccodes
import numpy as np
import xarray as xr

from benchmarks.harness import Row, peak_megabytes, second_core_gain, seconds
from data_catalog import open_ensemble
from data_catalog.readers.grib.index import SETTLING_SECONDS

Result = TypeVar("Result")

MEMBERS = 50
LEVELS = (500, 850)
STEPS = 41
GRID = (361, 720)


def run() -> Iterable[Row]:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        big, few, many, packed = (folder / f"{n}.grib2" for n in ("big", "few", "many", "packed"))
        _write(big, GRID, STEPS)
        _write(few, (3, 4), STEPS)
        _write(many, (3, 4), 10 * STEPS)
        _write(packed, (721, 1440), 1, packing="grid_ccsds")
        time.sleep(SETTLING_SECONDS)
        messages = MEMBERS * len(LEVELS) * STEPS
        size = f"{big.stat().st_size / 1e9:.1f} GB, {messages:,} messages"

        peer_open, peer_field = _apart(_time_cfgrib, big, folder / "cfgrib")
        _, first_field = _apart(_time_ours, big, folder / "first")
        yield Row(
            f"Open to the first field of {MEMBERS} members ({size})",
            first_field,
            "cfgrib",
            peer_field,
            faster=5,
            megabytes=_apart(_memory, big, folder / "memory"),
            under_megabytes=300,
        )
        again, _ = _apart(_time_ours, big, folder / "first")
        yield Row(
            "Open again, in a new process", again, "cfgrib's first opening", peer_open, faster=50
        )

        short, long = _apart(_time_scaling, folder, folder / "scaling")
        yield Row(
            f"First opening of {10 * messages:,} small messages",
            long,
            "a tenth of them",
            short,
            within=11,
        )

        field = open_ensemble(packed)["t"].isel(level=0)
        yield Row(
            f"Read {MEMBERS} members of 721 × 1440, CCSDS-packed",
            seconds(field.to_numpy, repeat=2),
            "ecCodes alone, one thread",
            seconds(lambda: _decode(packed), repeat=2, warm=False),
            second_core=second_core_gain(field.to_numpy, repeat=1),
        )


def _write(path: Path, shape: tuple[int, int], steps: int, packing: str = "grid_simple") -> None:
    """One field is encoded; the messages differ in their headers alone."""
    rows, columns = shape
    handle = eccodes.codes_grib_new_from_samples("regular_ll_pl_grib2")
    keys = {
        "productDefinitionTemplateNumber": 1,
        "Nj": rows,
        "Ni": columns,
        "latitudeOfFirstGridPointInDegrees": 90,
        "latitudeOfLastGridPointInDegrees": -90,
        "longitudeOfFirstGridPointInDegrees": 0,
        "longitudeOfLastGridPointInDegrees": 360 - 360 / columns,
        "jDirectionIncrementInDegrees": 180 / (rows - 1),
        "iDirectionIncrementInDegrees": 360 / columns,
        "packingType": packing,
        "bitsPerValue": 16,
    }
    for key, value in keys.items():
        eccodes.codes_set(handle, key, value)
    y, x = np.meshgrid(
        np.linspace(0, np.pi, rows), np.linspace(0, 2 * np.pi, columns), indexing="ij"
    )
    eccodes.codes_set_values(handle, (240 + 40 * np.sin(y) + 5 * np.sin(6 * x) * np.sin(y)).ravel())
    with path.open("wb") as file:
        for step in range(steps):
            for level in LEVELS:
                eccodes.codes_set(handle, "step", 6 * step)
                eccodes.codes_set(handle, "level", level)
                message = bytearray(eccodes.codes_get_message(handle))
                at = eccodes.codes_get_offset(handle, "perturbationNumber")
                for member in range(MEMBERS):
                    message[at] = member
                    file.write(message)
    eccodes.codes_release(handle)


def _decode(path: Path) -> None:
    with path.open("rb") as file:
        for _ in range(MEMBERS):
            handle = eccodes.codes_grib_new_from_file(file)
            eccodes.codes_get_values(handle)
            eccodes.codes_release(handle)


def _apart(work: Callable[[Path], Result], path: Path, cache: Path) -> Result:
    context = multiprocessing.get_context("spawn")
    with ProcessPoolExecutor(1, context, _prepare, (cache,)) as pool:
        return pool.submit(work, path).result()


def _prepare(cache: Path) -> None:
    os.environ["ENSEMBLESCOPE_CACHE"] = str(cache)
    xr.DataArray(np.zeros(1))  # xarray imports Dask when it makes its first array


def _time_ours(path: Path) -> tuple[float, float]:
    """Seconds until the file is open, and until its first field is read."""
    start = time.perf_counter()
    field = open_ensemble(path)["t"]
    opened = time.perf_counter()
    field.isel(time=0, level=0).load()
    return opened - start, time.perf_counter() - start


def _time_cfgrib(path: Path) -> tuple[float, float]:
    from cfgrib.xarray_plugin import CfGribBackend

    start = time.perf_counter()
    field = xr.open_dataset(path, engine=CfGribBackend, indexpath="", decode_timedelta=True)["t"]
    opened = time.perf_counter()
    field.isel(step=0, isobaricInhPa=0).load()
    return opened - start, time.perf_counter() - start


def _memory(path: Path) -> float:
    return peak_megabytes(lambda: _time_ours(path))


def _time_scaling(folder: Path) -> tuple[float, float]:
    """Without ecCodes' one-off loading of its tables, which would flatter the ratio."""
    open_ensemble(folder / "packed.grib2")
    return _time_ours(folder / "few.grib2")[0], _time_ours(folder / "many.grib2")[0]
