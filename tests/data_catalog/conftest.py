"""Small ensembles, written by ecCodes and xarray, whose values say where they belong."""

import functools

import numpy as np
import pytest

LATITUDES = (60.0, 50.0, 40.0)
LONGITUDES = (0.0, 10.0, 20.0, 30.0)


class Grib:
    """Makes GRIB messages and files."""

    @staticmethod
    def message(values=0.0, *, sample="regular_ll_sfc_grib2", **keys):
        """A message on 3 × 4 points unless `keys` say otherwise. They are set in their order."""
        import eccodes

        handle = eccodes.codes_grib_new_from_samples(sample)
        grid = {}
        if sample.startswith("regular_ll"):
            grid = {
                "Nj": 3,
                "Ni": 4,
                "latitudeOfFirstGridPointInDegrees": LATITUDES[0],
                "latitudeOfLastGridPointInDegrees": LATITUDES[-1],
                "longitudeOfFirstGridPointInDegrees": LONGITUDES[0],
                "longitudeOfLastGridPointInDegrees": LONGITUDES[-1],
                "iDirectionIncrementInDegrees": 10.0,
                "jDirectionIncrementInDegrees": 10.0,
            }
        if "number" in keys and sample.endswith("2"):
            grid["productDefinitionTemplateNumber"] = 11 if "stepType" in keys else 1
        settings = grid | {"dataDate": 20240131, "dataTime": 0, "bitsPerValue": 16} | keys
        for key, value in settings.items():
            eccodes.codes_set(handle, key, value)
        if np.ndim(values) == 0:
            values = np.full(
                eccodes.codes_get(handle, "Ni") * eccodes.codes_get(handle, "Nj"), values
            )
        eccodes.codes_set_values(handle, np.ravel(values).astype(float))
        content = eccodes.codes_get_message(handle)
        eccodes.codes_release(handle)
        return content

    @staticmethod
    @functools.cache
    def field(member=None, step=0, day=31, offset=0, **keys):
        """Temperature that is 1000 × day + 10 × step + member + offset everywhere."""
        number = {} if member is None else {"number": member}
        value = 1000 * day + 10 * step + (member or 0) + offset
        return Grib.message(value, **number, dataDate=20240100 + day, step=step, **keys)

    @staticmethod
    def run(members=range(3), steps=(0, 6), **keys):
        return [Grib.field(member, step, **keys) for step in steps for member in members]

    @staticmethod
    def write(path, messages):
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(b"".join(messages))
        return path


@pytest.fixture(scope="session")
def grib():
    return Grib


@pytest.fixture(scope="session")
def forecast():
    """Makes a dataset of 3 members, 2 times, 2 levels and 3 × 4 points, in that order."""
    import xarray as xr

    def make():
        coords = {
            "member": [0, 1, 2],
            "time": np.array(["2024-01-31T00", "2024-01-31T06"], "M8[ns]"),
            "level": ("level", [500.0, 850.0], {"units": "hPa"}),
            "lat": sorted(LATITUDES),
            "lon": list(LONGITUDES),
        }
        values = np.arange(144, dtype=np.float32).reshape(3, 2, 2, 3, 4)
        return xr.Dataset({"t": (list(coords), values, {"units": "K"})}, coords)

    return make
