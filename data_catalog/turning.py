"""Winds that run along a grid's axes, turned to east and north."""

import functools
import re
from collections.abc import Callable
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from .formulas import computed
from .sphere import grid_steps
from .units import pretty, words_about
from .winds import component_pairs, on_shared_axes

_MARK = "relative_to_grid"
_COMPONENT = re.compile(r"\b[uvxy][ -](wind|component)|\b[uv](10|100)?\b")


def turn_winds(variables: dict[str, xr.DataArray], notes: list[str], skipped: list[str]) -> None:
    """Replace each pair that is marked as relative to its grid. Readers mark every variable on such
    a grid; only components that could not be turned keep the mark."""
    marked = {name: own for name, own in variables.items() if own.attrs.pop(_MARK, None)}
    marked = {
        n: own for n, own in marked.items() if own["latitude"].ndim == 2 and min(own.shape[-2:]) > 1
    }
    for names in list(component_pairs(marked)):
        pair = on_shared_axes(*(marked[name] for name in names))
        if pair is None or not _is_component(pair[0]):
            continue
        if any(own.shape != marked[name].shape for name, own in zip(names, pair, strict=True)):
            skipped.append(
                f"{' or '.join(names)}: fields that lack the other, and cannot be turned."
            )
        variables.update(zip(names, _turned(*pair), strict=True))
        notes.append(f"{' and '.join(names)}: turned from the grid's axes to east and north.")
    for name, own in marked.items():
        if variables[name] is own and _is_component(own) and pretty(own.attrs["units"]) == "m/s":
            own.attrs[_MARK] = "yes"
            notes.append(
                f"{name}: left along the grid's axis, as no other component is on its grid."
            )


def _is_component(variable: xr.DataArray) -> bool:
    words = words_about(variable)
    is_speed = pretty(variable.attrs["units"]) in ("m/s", "cm/s", "kt", "km/h", "")
    return bool(_COMPONENT.search(words) or (is_speed and re.match(r"[uv]|.*\b[xy]\b", words)))


def _turned(u: xr.DataArray, v: xr.DataArray) -> tuple[xr.DataArray, xr.DataArray]:
    @functools.cache
    def axes() -> NDArray[np.float32]:
        """The unit vectors of x and y: [axis, east or north, row, column]."""
        steps = np.array(grid_steps(u))
        return (steps / np.hypot(steps[:, :1], steps[:, 1:])).astype(np.float32)

    def towards(direction: int) -> Callable[[NDArray[Any], NDArray[Any]], NDArray[Any]]:
        return lambda u, v: u * axes()[0, direction] + v * axes()[1, direction]

    def attrs(variable: xr.DataArray, direction: str) -> dict[str, str]:
        own = dict(variable.attrs)
        if "standard_name" in own:
            along_grid = r"(?<![a-z])([xy]|grid_[a-z]+ward)(?=_)"
            own["standard_name"] = re.sub(along_grid, direction, own["standard_name"])
        return own

    return (
        computed(towards(0), (u, v), **attrs(u, "eastward")),
        computed(towards(1), (u, v), **attrs(v, "northward")).rename(v.name),
    )
