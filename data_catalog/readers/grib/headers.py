"""What a GRIB field holds, as plain data that the index can store."""

from __future__ import annotations

import contextlib
import datetime as dt
import re
from typing import TYPE_CHECKING, Any

from ...errors import DataError

if TYPE_CHECKING:
    from .library import Message

Header = dict[str, Any]

_NCEP = 7
_ECMWF = 98
# ecCodes lacks NCEP's own GRIB 1 tables, and would name their entries from ECMWF's.
_NCEP_PARAMETERS = {
    (129, 211): ("refd", "Radar reflectivity", "dBZ"),
    (129, 212): ("refc", "Composite radar reflectivity", "dBZ"),
}
# In GRIB 1 ECMWF marks these as instantaneous, though they add up from the start.
_ECMWF_TOTALS = re.compile(
    "tp|cp|lsp|[cl]?sf|e|pev|s{0,2}ro|es|smlt|sund|[st][st]rc?|s[st]rd|tisr|s[sl]hf|(ew|ns)ss"
)
_REANALYSES = frozenset(("ea", "ei", "e4", "er", "ep", "e2", "e6", "l5", "rr", "ur"))
# Statistics of a whole ensemble, which must not pass for a member.
_PRODUCTS = {"em": "mean", "es": "spread", "ep": "probability", "cm": "cluster", "cs": "cluster"}
_DERIVED = {0: "mean", 1: "mean", 2: "spread", 4: "spread", 8: "minimum", 9: "maximum"}
_HALVES = {0: "high-resolution", 2: "negative", 3: "positive"}
_TIME_UNITS = (*range(8), *range(10, 16), 254)
_DETAILS = {
    "percentileValue": "percentile{}",
    "clusterNumber": "{}",
    "directionNumber": "direction{}",
    "frequencyNumber": "frequency{}",
    "tileIndex": "tile{}",
    "partitionNumber": "partition{}",
}
# Name: units, long name, direction.
_LEVELS = {
    "isobaricInhPa": ("hPa", "pressure", "down"),
    "isobaricLayer": ("hPa", "pressure", "down"),
    "pressureFromGroundLayer": ("Pa", "pressure below that at the ground", "up"),
    "heightAboveGround": ("m", "height above ground", "up"),
    "heightAboveGroundLayer": ("m", "height above ground", "up"),
    "heightAboveSea": ("m", "height above sea level", "up"),
    "depthBelowSea": ("m", "depth below sea level", "down"),
    "depthBelowLand": ("m", "depth below ground", "down"),
    "depthBelowLandLayer": ("m", "depth below ground", "down"),
    "theta": ("K", "potential temperature", "up"),
    "potentialVorticity": ("10⁻³ PVU", "potential vorticity", "up"),
    "hybrid": ("", "model level", "down"),
    "generalVertical": ("", "model level", "down"),
    "generalVerticalLayer": ("", "model level", "down"),
    "sigma": ("", "sigma", "down"),
    "soilLayer": ("", "soil layer", "down"),
}

# ecCodes searches its tables anew for each of a parameter's names, a millisecond each time.
_names: dict[tuple[int, int, int], tuple[str, str, str, str, str]] = {}


def describe(message: Message, product: bytes) -> Header:
    """All but the grid; `product` begins with the section that defines the product.

    The entry `what` is the same for all fields of a variable.
    """
    name, long_name, units, standard_name, code = _parameter(message)
    level_type, level, bottom = _level(message)
    start = _moment(message.need("dataDate", int), message.need("dataTime", int))
    time = _valid_time(message, start)
    filed_under = message.get("indexingDate", int)
    run: float | None = start
    if filed_under:
        run = _moment(filed_under, message.get("indexingTime", int, 0))
    elif message.get("marsClass", str) in _REANALYSES:
        run = None
    number, origin, detail = _number(message), _origin(message), _detail(message)
    if _has_ncep_extension(message, product):
        kind, number, form = product[41:44]
        origin[1] = _HALVES.get(number - 1 if kind == 1 else kind, "")
        detail = (
            "" if kind <= 3 else {1: "mean", 2: "mean", 11: "spread"}.get(form, f"derived{form}")
        )
        number = 0 if kind == 1 else number
    statistic = message.get("stepType", str, "instant")
    if statistic != "instant":
        period = _period(message) if _has_known_units(message) else 0.0
    elif _ECMWF_TOTALS.fullmatch(name) and message.get("centre", int) == _ECMWF:
        statistic, period = "accum", time - start
    else:
        statistic, period = "", None
    return {
        "what": {
            "name": name,
            "long_name": long_name,
            "units": units,
            "standard_name": standard_name,
            "code": code,
            "statistic": statistic,
            "detail": detail,
            "level_type": level_type,
        },
        "numbers": [start, run, time, period, level, bottom],
        "member": None if re.match("mean|spread|m..imum|prob|perc|derived", detail) else number,
        "origin": origin,
        "centre": message.get("centreDescription", str, ""),
    }


def _parameter(message: Message) -> tuple[str, str, str, str, str]:
    if message.get("edition", int) == 1:
        numbers = tuple(message.get(key, int) for key in ("table2Version", "indicatorOfParameter"))
        by_ncep = message.get("centre", int) == _NCEP and message.get("subCentre", int) != _ECMWF
        local = by_ncep and (numbers[0] or 0) >= 128
    else:
        keys = ("discipline", "parameterCategory", "parameterNumber")
        numbers, local = tuple(message.get(key, int) for key in keys), False
    if not local and (identifier := message.get("paramId", int)):
        key = identifier, message.get("centre", int), message.get("edition", int)
        if key not in _names:
            name = message.get("cfVarName", str) or message.get("shortName", str, f"p{identifier}")
            long_name, units, standard = (
                message.get(k, str, "") for k in ("name", "units", "cfName")
            )
            _names[key] = name, long_name, units, standard, str(identifier)
        return _names[key]
    code = ".".join(map(str, numbers))
    unknown = ("param_" + code.replace(".", "_"), f"GRIB parameter {code}", "")
    return (*_NCEP_PARAMETERS.get(numbers, unknown), "", code)


def _level(message: Message) -> tuple[list[str], float | None, float | None]:
    kind = message.get("typeOfLevel", str) or "level" + str(
        message.get("typeOfFirstFixedSurface", int) or message.get("indicatorOfTypeOfLevel", int)
    )
    edition = message.get("edition", int)
    level, bottom = message.get("level", float), None
    if edition == 2 and kind != "potentialVorticity":
        # ecCodes' `level` rounds, which would merge 0.4 hPa or 0.1 m with their neighbours.
        level, bottom = _surface(message, "First"), _surface(message, "Second")
        if kind.startswith("isobaric"):
            level, bottom = (value and round(value / 100, 9) for value in (level, bottom))
    elif kind == "isobaricInPa":
        level /= 100
    elif kind.endswith("Layer"):
        level, bottom = message.get("topLevel", float), message.get("bottomLevel", float)
    kind = "isobaricInhPa" if kind == "isobaricInPa" else kind
    spelled = re.sub("(?<=[a-z])(?=[A-Z])", " ", kind).lower()
    units, long_name, positive = _LEVELS.get(kind, ("", spelled, "up"))
    if edition == 1 and kind.startswith(("depthBelowLand", "pressureFromGround")):
        units = "cm" if units == "m" else "hPa"
    if kind in _LEVELS or level:
        level = level or 0.0
    elif bottom is None:
        level = None  # the surface, the tropopause and the like have no number
    return [kind, units, long_name, positive], level, bottom


def _surface(message: Message, which: str) -> float | None:
    value = message.get(f"scaledValueOf{which}FixedSurface", int)
    if value is None or message.get(f"typeOf{which}FixedSurface", int) == 255:
        return None
    return float(f"{value}e{-message.get(f'scaleFactorOf{which}FixedSurface', int, 0)}")


def _has_known_units(message: Message) -> bool:
    """Asked for a time in a unit that it does not know, ecCodes may never return."""
    keys = ("indicatorOfUnitOfTimeRange", "indicatorOfUnitForTimeRange", "unitOfTimeRange")
    return all(message.get(key, int, 1) in _TIME_UNITS for key in keys)


def _valid_time(message: Message, start: float) -> float:
    if _has_known_units(message):
        return _moment(message.need("validityDate", int), message.need("validityTime", int))
    if any(message.get(key, int) for key in ("forecastTime", "lengthOfTimeRange", "P1", "P2")):
        raise DataError("a GRIB message gives its lead in an unknown unit")
    return start


def _has_ncep_extension(message: Message, product: bytes) -> bool:
    """NCEP's GRIB 1 names a member in bytes 41 to 44, by its kind and its number within that."""
    by_ncep = message.get("edition", int) == 1 and message.get("centre", int) == _NCEP
    extended = int.from_bytes(product[:3]) >= 45 and product[40:41] == b"\x01"
    return by_ncep and extended and message.get("subCentre", int) != _ECMWF


def _moment(date: int, time: int) -> float:
    try:
        day = date // 10000, date // 100 % 100, date % 100
        return dt.datetime(*day, time // 100, time % 100, tzinfo=dt.UTC).timestamp()
    except ValueError as error:
        raise DataError(f"a GRIB message has the impossible date {date} {time:04}") from error


def _period(message: Message) -> float | None:
    """Seconds from the beginning to the end of an accumulation, a mean or an extreme."""
    for unit, seconds in (("m", 60.0), ("h", 3600.0)):
        with contextlib.suppress(Exception):  # ecCodes has many ways to refuse a unit
            message.set("stepUnits", unit)
            return (message.need("endStep", int) - message.need("startStep", int)) * seconds
    return None


def _number(message: Message) -> int | None:
    number = message.get("perturbationNumber", int, message.get("number", int))
    # ECMWF's single forecast bears the control's number, but counts no members.
    alone = message.get("dataType", str) == "fc" and not message.get("totalNumber", int)
    return None if number == 0 and alone else number


def _origin(message: Message) -> list[str]:
    system = message.get("system", int)
    return [
        message.get("centre", str, ""),
        _HALVES.get(message.get("typeOfEnsembleForecast", int), ""),
        "" if system is None else f"system {system}",
        f"model {message.get('generatingProcessIdentifier', int, 0)}",
    ]


def _detail(message: Message) -> str:
    parts = [_PRODUCTS.get(message.get("dataType", str), "")]
    if (derived := message.get("derivedForecast", int)) is not None:
        parts = [_DERIVED.get(derived, f"derived{derived}")]
    if (kind := message.get("probabilityType", int)) is not None:
        limits = (message.get(key, float) for key in ("lowerLimit", "upperLimit"))
        side = {0: "below", 4: "below", 1: "above", 3: "above"}.get(kind, "within")
        parts = ["probability", side, *(f"{limit:g}" for limit in limits if limit is not None)]
    for key, form in _DETAILS.items():
        if value := message.get(key, int):
            parts.append(form.format(value))
    return "_".join(filter(None, parts))
