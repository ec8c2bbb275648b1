"""What a coordinate or a dimension stands for, by its attributes or else by its usual names."""

from __future__ import annotations

import re
from collections.abc import Mapping
from typing import Any

from ...hints import Hints
from ...units import pretty

_STANDARD_NAMES = {
    "member": "realization",
    "start": "forecast_reference_time",
    "lead": "forecast_period",
    "latitude": "latitude",
    "longitude": "longitude",
    "y": "projection_y_coordinate|grid_latitude",
    "x": "projection_x_coordinate|grid_longitude",
    "level": r"air_pressure|height|altitude|depth|model_level_number|\w+_coordinate",
}
# Matched in lower case, without separators and without a number at the end (time1, lat_0).
_NAMES = {
    "member": r"(ens|ensemble|eps)?(member|mem|mbr|number|num)s?(id|index|number)?"
    r"|n?(ens|ensembles?)|reali[sz]ations?|perturbation(number)?|pert|samples?|draws?|models?"
    r"|sourceid|variantlabel|scenarios?|experiments?|simulations?|sims?|replicates?|trials?"
    r"|runs?|runid|nmembers?|e|m",
    "start": r"(forecast)?ref(erence)?(time|date)|init(ial|ialization|ialisation)?(time|date)?"
    r"|start(time|date)?|(base|analysis|issue|run|indexing)(time|date)|hdate|s",
    "lead": r"(forecast|fcst)?(steps?|leads?|leadtime|period)|(forecast|fcst|f)(hour|hr|month)"
    r"|predictiontimedelta|tau|l",
    "time": r"(valid|x|ocean)?times?|timecounter|timesteps?|t|nt|dates?|datetime"
    r"|years?|months?|days?|frames?",
    "level": r"(p|model|pressure|n|z|vertical)?(lev|level|lvl|layer)s?|pres|pressure|isobaric\w*"
    r"|height\w*|alt|altitude|depth\w*|hybrid|sigma|theta|bottomtop(stag)?|srho|zt|lv[a-z]+|n?z|k",
    "latitude": r"(nav|x|t|u|geo|c|g\d|grid)?lat(itude)?s?(rho|u|v|m)?",
    "longitude": r"(nav|x|t|u|geo|c|g\d|grid)?lon(g|gitude)?s?(rho|u|v|m)?",
    "y": r"n?y|yc|y(dim|grid|coord)|rlat|nlat|n?j|southnorth(stag)?|eta(rho|u|v)|northing|rows?",
    "x": r"n?x|xc|x(dim|grid|coord)|rlon|nlon|n?i|westeast(stag)?|xi(rho|u|v)|easting|col(umn)?s?",
}
_AXES = {"E": "member", "Ensemble": "member", "RunTime": "start", "Z": "level", "Y": "y", "X": "x"}
_DEGREES = re.compile(r"degrees?[_ ]?(?:(n|north)|(e|east))", re.IGNORECASE)


def role_of(name: str, attrs: Mapping[Any, Any], hints: Hints) -> str | None:
    """One of member, start, lead, time, level, latitude, longitude, y and x; or None.

    >>> [role_of(name, {}, Hints()) for name in ("ens0", "valid_time", "XLAT", "plev", "band")]
    ['member', 'time', 'latitude', 'level', None]
    """
    hinted = {hints.member_dim: "member", hints.level_dim: "level"}
    if name in hinted:
        return hinted[name]
    role = _by_attributes(attrs)
    by_name = _by_name(name)
    if role in (None, "y", "x") and by_name in ("latitude", "longitude"):
        # A bare Y axis called lat is a latitude; one in metres or about a rotated pole is not.
        plain = not attrs.get("standard_name") and pretty(attrs.get("units")) not in ("m", "km")
        role = by_name if plain else role or {"latitude": "y", "longitude": "x"}[by_name]
    role = role or by_name
    if role is None and pretty(attrs.get("units")) in ("hPa", "Pa"):
        role = "level"
    if role in (None, "member", "lead") and " since " in str(attrs.get("units")):
        role = "start" if role == "member" else "time"
    if role is None and (attrs.get("axis") == "T" or attrs.get("standard_name") == "time"):
        role = "time"
    return "time" if name == hints.time_dim and role not in ("lead", "time") else role


def _by_attributes(attrs: Mapping[Any, Any]) -> str | None:
    standard_name = str(attrs.get("standard_name", ""))
    for role, pattern in _STANDARD_NAMES.items():
        if re.fullmatch(pattern, standard_name):
            return role
    if degrees := _DEGREES.fullmatch(str(attrs.get("units", ""))):
        return "latitude" if degrees[1] else "longitude"
    if str(attrs.get("positive", "")).lower() in ("up", "down"):
        return "level"
    return _AXES.get(str(attrs.get("axis", attrs.get("_CoordinateAxisType"))))


def _by_name(name: str) -> str | None:
    plain = re.sub(r"[_ .-]|\d+$", "", name.lower())
    return next((role for role, pattern in _NAMES.items() if re.fullmatch(pattern, plain)), None)
