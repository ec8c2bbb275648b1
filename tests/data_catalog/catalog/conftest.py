import numpy as np
import pytest
import xarray as xr


@pytest.fixture
def forecast(tmp_path):
    """Writes a small NetCDF forecast, and gives its path."""

    def write(name, members=(0, 1, 2), variable="t", day=1, columns=4):
        start = np.datetime64(f"2025-01-{day:02d}", "ns")
        coords = {
            "number": list(members),
            "step": np.array([0, 6], "m8[h]").astype("m8[ns]"),
            "lat": [10.0, 20, 30],
            "lon": 10.0 * np.arange(columns),
        }
        field = xr.DataArray(
            np.ones([len(axis) for axis in coords.values()]), coords, name=variable
        )
        field.coords["time"] = (), start, {"standard_name": "forecast_reference_time"}
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        field.to_netcdf(tmp_path / name)
        return str(tmp_path / name)

    return write
