import pytest
import xarray as xr

from data_catalog.units import display_units, pretty


@pytest.mark.parametrize(
    ("name", "long_name", "units", "value", "favourite", "shown"),
    [
        ("gh", "Geopotential height", "gpm", 5520, "dam", 552),
        ("zg", "", "m", 5520, "dam", 552),
        ("msl", "Mean sea level pressure", "Pa", 101325, "hPa", 1013.25),
        ("t2m", "2 metre temperature", "K", 273.15, "°C", 0),
        ("t", "Temperature", "degF", 212, "°C", 100),
        ("sst", "Sea surface temperature anomaly", "K", 2, "°C", 2),
        ("fg10", "10 metre wind gust", "m s**-1", 1852 / 36, "kt", 100),
        ("wz", "Geometric vertical velocity", "m s**-1", 1, "m/s", 1),
        ("uo", "Eastward sea water velocity", "m s-1", 1, "m/s", 1),
        ("tp", "Total precipitation", "m", 0.012, "mm", 12),
        ("tp", "Total precipitation", "kg m**-2", 12, "mm", 12),
        ("pr", "Precipitation flux", "kg m-2 s-1", 0.001, "mm/h", 3.6),
        ("swh", "Significant wave height", "m", 4, "m", 4),
        ("orog", "Terrain height", "m", 400, "m", 400),
        ("vo", "Vorticity (relative)", "s**-1", 2e-4, "10⁻⁵/s", 20),
        ("stress", "", "Pa", 7, "Pa", 7),
        ("f", "", "furlongs per fortnight!", 7, "furlongs per fortnight!", 7),
    ],
)
def test_favourite_comes_first_and_the_files_own_is_there(
    name, long_name, units, value, favourite, shown
):
    choices = display_units(
        xr.DataArray(0, name=name, attrs={"long_name": long_name, "units": units})
    )
    assert choices[0].name == favourite
    assert value * choices[0].scale + choices[0].offset == pytest.approx(shown)
    assert (pretty(units), 1, 0) in [(own.name, own.scale, own.offset) for own in choices]
