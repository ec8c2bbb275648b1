"""Variables that forecasters expect and files seldom hold."""

from __future__ import annotations

import functools
import re
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from .formulas import computed
from .geometry import Floats
from .sphere import EARTH_RADIUS, grid_steps
from .units import pretty, words_about
from .winds import height_of, is_wind, vector_fields

GRAVITY = 9.80665  # m/s², which defines the geopotential metre
_EARTH_ROTATION = 7.292115e-5  # rad/s
_TROPICS = 5.0  # degrees from the equator within which no wind is near geostrophic balance

Named = Iterator[tuple[str, xr.DataArray]]
_TOTALS = re.compile(r"(tp|cp|lsp|sf|rainc|rainnc|tot prec)\b|.*\bacc(umulated)?\b")


def with_derived(variables: Mapping[str, xr.DataArray]) -> dict[str, xr.DataArray]:
    """The variables and those that follow from them, which never replace one of the file's.

    Each derived variable names its inputs in ``attrs["derived_from"]``.
    """
    result = dict(variables)
    for derive in (_heights, _speeds, _geostrophic_winds, _changes):
        for name, variable in list(derive(result)):
            result.setdefault(name, variable.rename(name))
    return result


def _heights(variables: Mapping[str, xr.DataArray]) -> Named:
    for name, z in variables.items():
        named_so = re.search(r"^z\d*\b|geopotential", words_about(z))
        if named_so and pretty(z.attrs.get("units")) in ("m²/s²", "J/kg"):
            height = computed(
                lambda values: values / GRAVITY,
                [z],
                units="gpm",
                long_name="Geopotential height",
                standard_name="geopotential_height",
                derived_from=name,
            )
            suffix = re.fullmatch(r"(?:z|geopotential)(\d*(?:_.+)?)", name, re.IGNORECASE)
            yield f"gh{suffix[1]}" if suffix else _free("gh", name, variables), height


def _speeds(variables: Mapping[str, xr.DataArray]) -> Named:
    taken = dict.fromkeys(variables)
    for field in vector_fields(variables):
        if field.geostrophic:
            continue
        # Off the globe the three components are alike; on it, w is no part of the wind's speed.
        on_globe = "latitude" in variables[field.u].coords
        parts = field.components(variables, vertical=not on_globe)
        wind, height = is_wind(parts[0]), height_of(parts[0])
        name = "wind_speed" if wind else "speed"
        if wind and height:
            name += f"_{height}m"
        elif level := re.search(r"\d+$", field.u):
            name += f"_{level[0]}"
        if name in variables:
            continue
        name = _free(name, field.u, taken)
        taken[name] = None
        attrs = {"standard_name": "wind_speed"} if wind else {}
        speed = computed(
            lambda *components: np.sqrt(sum(np.square(own) for own in components)),
            parts,
            units=parts[0].attrs.get("units", ""),
            long_name=re.sub(r"( \(.*)?$", r" speed\1", field.title, count=1),
            derived_from=" ".join(str(part.name) for part in parts),
            **attrs,
        )
        yield name, speed


def _geostrophic_winds(variables: Mapping[str, xr.DataArray]) -> Named:
    """From the first height on pressure levels: (u, v) = g / f · (−∂h/∂y, ∂h/∂x)."""
    heights = [(name, own) for name, own in variables.items() if _is_isobaric_height(own)]
    if not heights or "ug" in variables or "vg" in variables:
        return
    name, height = max(heights, key=lambda named: named[1].size)
    for short, direction, axis in (("ug", "eastward", 0), ("vg", "northward", 1)):
        wind = computed(
            _Balance(height, axis),
            [height],
            units="m s-1",
            long_name=f"Geostrophic {direction} wind",
            standard_name=f"geostrophic_{direction}_wind",
            derived_from=name,
        )
        yield short, wind


def _is_isobaric_height(variable: xr.DataArray) -> bool:
    words, units = words_about(variable), pretty(variable.attrs.get("units"))
    if "latitude" not in variable.coords or min(variable.shape[-2:]) < 3 or "anomal" in words:
        return False
    if units != "gpm" and not (units == "m" and re.search(r"geopotential|^(gh|zg|hgt|z\d)", words)):
        return False
    if "level" in variable.coords:
        return variable["level"].attrs.get("units") in ("hPa", "Pa")
    return "level_type" not in variable.attrs and not re.search("surface|sfc|orog", words)


class _Balance:
    """One component of the geostrophic wind, as weights on the height's steps along x and y."""

    def __init__(self, height: xr.DataArray, axis: int) -> None:
        self.height = height
        self.axis = axis
        self.wraps = False
        if height["longitude"].ndim == 1:
            longitude = height["longitude"].values
            self.wraps = np.ptp(longitude) + 1.5 * np.diff(longitude).mean() > 360

    def __call__(self, height: NDArray[Any]) -> NDArray[Any]:
        weights = {axis: weight.astype(height.dtype) for axis, weight in self._weights.items()}
        wind = np.zeros(height.shape, np.result_type(height, np.float32))
        for field in np.ndindex(height.shape[:-2]):  # one at a time stays in the processor's cache
            for axis, weight in weights.items():
                wind[field] += self._steps(height[field], axis) * weight
        return wind

    def _steps(self, height: NDArray[Any], axis: int) -> NDArray[Any]:
        steps = np.gradient(height, axis=axis)
        if axis == -1 and self.wraps:
            steps[..., [0, -1]] = (height[..., [1, 0]] - height[..., [-1, -2]]) / 2
        return steps

    @functools.cached_property
    def _weights(self) -> dict[int, Floats]:
        latitude = self.height["latitude"].values
        regular = latitude.ndim == 1
        latitude = latitude[:, None] if regular else latitude
        defined = (np.abs(latitude) >= _TROPICS) & ~(regular & (np.abs(latitude) > 89.999))
        coriolis = np.where(defined, 2 * _EARTH_ROTATION * np.sin(np.radians(latitude)), np.nan)
        factor = GRAVITY / coriolis
        if regular and self.axis == 0:
            return {-2: -factor / (EARTH_RADIUS * np.gradient(np.radians(latitude), axis=0))}
        if regular:
            step = np.gradient(np.radians(self.height["longitude"].values))
            return {-1: factor / (EARTH_RADIUS * np.cos(np.radians(latitude)) * step)}
        # The steps along x and y are the gradient's projections; this solves for the gradient.
        (x_east, x_north), (y_east, y_north) = grid_steps(self.height)
        factor = factor / (x_east * y_north - x_north * y_east)
        along_x, along_y = ((y_east, x_east), (y_north, x_north))[self.axis]
        return {-1: factor * along_x, -2: -factor * along_y}


def _changes(variables: Mapping[str, xr.DataArray]) -> Named:
    for name, total in variables.items():
        if "time" not in total.dims or ("start" in total.coords and total["start"].ndim):
            continue
        if "statistic" in total.attrs:
            grows = (total.attrs["statistic"], total.attrs.get("period")) == ("accum", "total")
        else:
            grows = bool(_TOTALS.match(words_about(total)))
        if grows and "derived_from" not in total.attrs:
            two = total.sizes["time"] == 2
            later, earlier = (1, 0) if two else (slice(1, None), slice(None, -1))
            change = computed(
                np.subtract,
                [total.isel(time=later), total.isel(time=earlier)],
                units=total.attrs.get("units", ""),
                long_name=f"{total.attrs.get('long_name', name)} since the previous step",
                derived_from=name,
            )
            yield f"{name}_change", change


def _free(name: str, source: str, taken: Mapping[str, object]) -> str:
    return f"{name}_{source}" if name in taken else name
