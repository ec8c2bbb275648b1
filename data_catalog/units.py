"""Units as files spell them, and as forecasters read them."""

from __future__ import annotations

import re
from dataclasses import dataclass
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    import xarray as xr


@dataclass(frozen=True)
class DisplayUnit:
    """A way to show a variable: ``shown = value * scale + offset``.

    A difference, such as a spread, takes the scale alone.
    """

    name: str
    scale: float = 1.0
    offset: float = 0.0


_SPELLINGS = {
    "": "1|-|~|none|unitless|dimensionless|unknown|numeric|n/a|(0 - 1)|(0-1)|proportion|fraction",
    "K": "k|kelvin|degk|deg_k|deg k|degrees_k|degree_k|degrees kelvin",
    "°C": "c|°c|degc|deg_c|deg c|celsius|degree_c|degrees_c|degree_celsius|degrees_celsius|"
    "degrees c|degrees celsius",
    "°F": "°f|degf|deg_f|fahrenheit|degrees_f|degree_fahrenheit",
    "Pa": "pa|pascal|pascals",
    "hPa": "hpa|mb|mbar|millibar|millibars|hectopascal|hectopascals",
    "m": "meter|meters|metre|metres|m of water equivalent",
    "km": "kilometer|kilometers|kilometre|kilometres",
    "gpm": "gp m|geopotential meter|geopotential meters|geopotential metres",
    "m/s": "m/sec|ms-1|ms**-1|ms^-1|meter/second|meters/second|meters per second|"
    "metres per second|meter second-1",
    "cm/s": "centimeter/s|cm/sec",
    "kt": "kts|knot|knots|kn",
    "%": "percent",
    "°": "degree|degrees|deg|degree true",
}
_USUAL = {text: name for name, texts in _SPELLINGS.items() for text in texts.split("|")}
_FACTOR = re.compile(r"([A-Za-zµ]+)(-?\d)?")
_POWERS = {1: "", 2: "²", 3: "³"}

# Each family gives (size, zero) of its units in a common one, the favourite first.
_Family = dict[str, tuple[float, float]]
_TEMPERATURE: _Family = {"°C": (1, 273.15), "K": (1, 0), "°F": (5 / 9, 459.67 * 5 / 9)}
_PRESSURE: _Family = {"hPa": (100, 0), "Pa": (1, 0)}
_SPEED: _Family = {"kt": (1852 / 3600, 0), "m/s": (1, 0), "km/h": (1 / 3.6, 0), "mph": (0.44704, 0)}
_HEIGHT: _Family = {"dam": (10, 0), "gpm": (1, 0), "m": (1, 0)}
_WATER: _Family = {"mm": (1e-3, 0), "in": (0.0254, 0), "m": (1, 0), "kg/m²": (1e-3, 0)}
_RATE: _Family = {"mm/h": (1 / 3600, 0), "mm/day": (1 / 86400, 0), "kg/(m² s)": (1, 0)}
_MOISTURE: _Family = {"g/kg": (1e-3, 0), "kg/kg": (1, 0)}
_COVER: _Family = {"%": (0.01, 0), "": (1, 0)}
_SPIN: _Family = {"10⁻⁵/s": (1e-5, 0), "1/s": (1, 0)}

# Metres may be a height, a depth of rain or a wave: the words about a variable decide.
_FAMILIES: tuple[tuple[_Family, str], ...] = (
    (_TEMPERATURE, ""),
    (_PRESSURE, r"pressure|\b(msl|mslp|prmsl\w*|slp|psl|sp|ps|psfc)\b"),
    (_SPEED, r"^(?!.*(vertical|upward|current|water|\bw\b)).*(wind|gust|\b[uv](10|100)\b)"),
    (_HEIGHT, r"geopotential|thickness$|\b(gh|zg|hgt\w*|z\d{3})\b|\bgpm\b"),
    (_WATER, r"precip|\brain|snowfall|runoff|evapor|column water|\b(tp|cp|lsp|apcp\w*)\b"),
    (_RATE, r"precip|\brain|snowfall|\b(pr|prate)\b"),
    (_MOISTURE, ""),
    (_COVER, r"cloud.* (cover|fraction)"),
    (_SPIN, r"vorticity|divergence"),
)
_ONLY_IF_OWN = ("gpm", "kg/m²", "kg/(m² s)")
_NOT_ON_THE_SCALE = re.compile(
    r"anomal|differen|spread|deviation|change|depression|bias|error|range"
)


def pretty(units: object) -> str:
    """One readable spelling for the many that files use.

    >>> [pretty(units) for units in ("m s**-1", "m2 s-2", "kg m-2 s-1", "degC", "millibars")]
    ['m/s', 'm²/s²', 'kg/(m² s)', '°C', 'hPa']
    """
    text = " ".join(str(units or "").split())
    if text.lower() in _USUAL:
        return _USUAL[text.lower()]
    above: list[str] = []
    below: list[str] = []
    for index, part in enumerate(re.sub(r"\*\*|\^", "", text).split("/")):
        for factor in re.split(r"[ .*]+", part.strip()):
            match = _FACTOR.fullmatch(factor)
            power = int(match[2] or 1) * (-1 if index else 1) if match else 0
            if not match or abs(power) not in _POWERS:
                return text
            (above if power > 0 else below).append(match[1] + _POWERS[abs(power)])
    numerator, denominator = " ".join(above) or "1", " ".join(below)
    if len(below) > 1:
        return f"{numerator}/({denominator})"
    return f"{numerator}/{denominator}" if below else numerator


def words_about(variable: xr.DataArray) -> str:
    """The name and descriptions of a variable as lower-case words, to search in."""
    texts = (variable.name, *map(variable.attrs.get, ("standard_name", "long_name")))
    return " ".join(str(text) for text in texts if text).lower().replace("_", " ")


def display_units(variable: xr.DataArray) -> tuple[DisplayUnit, ...]:
    """The units in which a variable can be shown, the forecasters' favourite first.

    The file's own unit is always among them.

    >>> import xarray as xr
    >>> display_units(xr.DataArray(0, name="t", attrs={"units": "K"}))[0]
    DisplayUnit(name='°C', scale=1.0, offset=-273.15)
    """
    own = pretty(variable.attrs.get("units"))
    words = words_about(variable)
    for family, pattern in _FAMILIES:
        if own in family and re.search(pattern, f"{words} gpm" if own == "gpm" else words):
            size, zero = family[own]
            shifts = not _NOT_ON_THE_SCALE.search(words)
            return tuple(
                DisplayUnit(name, size / to_size, (zero - to_zero) / to_size if shifts else 0.0)
                for name, (to_size, to_zero) in family.items()
                if name == own or name not in _ONLY_IF_OWN
            )
    return (DisplayUnit(own),)
