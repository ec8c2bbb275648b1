"""From the units of a wind's components to those of its grid."""

import re

_METRES = {
    "m": 1.0, "meter": 1.0, "meters": 1.0, "metre": 1.0, "metres": 1.0, "gpm": 1.0,
    "km": 1e3, "cm": 1e-2, "centimeter": 1e-2, "centimeters": 1e-2, "mm": 1e-3, "ft": 0.3048,
}  # fmt: skip
_PASCALS = {"pa": 1.0, "hpa": 1e2, "mb": 1e2, "mbar": 1e2, "millibar": 1e2, "millibars": 1e2}
_SECONDS = {
    "s": 1,
    "sec": 1,
    "second": 1,
    "h": 3600,
    "hr": 3600,
    "hour": 3600,
    "d": 86400,
    "day": 86400,
}
_NAMED = {
    "kt": 1852,
    "kts": 1852,
    "kn": 1852,
    "knot": 1852,
    "knots": 1852,
    "mph": 1609.344,
    "kph": 1e3,
}


def _rate(units: str, amounts: dict[str, float]) -> float | None:
    """How many of the base amount a second: "km/h", "m s**-1" and "Pa s-1" are all read."""
    match = re.fullmatch(
        r"([a-z]+)(?: ?/ ?| per )([a-z]+)|([a-z]+)[ .*]([a-z]+)(?:\*\*|\^)?(?:-1|⁻¹)",
        units.strip().lower(),
    )
    amount, time = (match[1] or match[3], match[2] or match[4]) if match else ("", "")
    return amounts[amount] / _SECONDS[time] if amount in amounts and time in _SECONDS else None


def metres_a_second(units: str) -> float | None:
    """One unit of a speed in m/s, or None if it is no speed.

    >>> metres_a_second("m s**-1"), metres_a_second("cm/s"), metres_a_second("K")
    (1.0, 0.01, None)
    """
    name = units.strip().lower()
    return (
        _NAMED[name] / 3600 if name in _NAMED else _rate("m/s" if name == "ms-1" else name, _METRES)
    )


def metres(units: str) -> float | None:
    return _METRES.get(units.strip().lower())


def pascals(units: str) -> float | None:
    return _PASCALS.get(units.strip().lower())


def levels_a_second(w_units: str, level_units: str, positive: str) -> float | None:
    """How fast the level changes at w = 1, or None if the units do not tell."""
    if (pressure := _rate(w_units, _PASCALS)) and (level := pascals(level_units)):
        return pressure / level
    if (speed := metres_a_second(w_units)) and (level := metres(level_units)):
        return speed / level * (-1 if positive == "down" else 1)
    return None
