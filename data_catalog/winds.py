"""Which variables are the components of one vector."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np
import xarray as xr

from .units import pretty, words_about

# How the name of a first component turns into those of the second and the third.
_SWAPS = (
    ("eastward", "northward", "upward"),
    ("east", "north", "up"),
    ("zonal", "meridional", "vertical"),
    ("zo", "me", "ve"),
    ("u", "v", "w"),
    ("U", "V", "W"),
    ("x", "y", "z"),
    ("X", "Y", "Z"),
)
_SPEEDS = ("m/s", "cm/s", "km/h", "kt", "mph", "")
_VERTICAL = re.compile(
    r"vertical velocity|upward \w+( water)? velocity|tendency of air pressure"
    r"|^(omega|wap|vvel\w*)\b"
)


@dataclass(frozen=True)
class VectorField:
    """The names of a flow's components: eastward, northward and vertical on the globe, along
    x, y and the levels elsewhere. `w` keeps its own units, which on pressure levels are often Pa/s.
    """

    title: str
    u: str
    v: str
    w: str | None = None
    geostrophic: bool = False

    def components(
        self, ensemble: Mapping[str, xr.DataArray], *, vertical: bool = True
    ) -> tuple[xr.DataArray, ...]:
        """The lazy `u`, `v` and, if there and wanted, `w`, on the members, times and levels that
        they share."""
        names = [self.u, self.v, *([self.w] if self.w and vertical else [])]
        shared = on_shared_axes(*(ensemble[name] for name in names))
        if shared is None:
            raise ValueError(f"{' and '.join(names)} share no members, times or levels")
        return shared


def vector_fields(ensemble: Mapping[str, xr.DataArray]) -> tuple[VectorField, ...]:
    """The flows of an ensemble: those of the file first, the deepest foremost, then geostrophic."""
    fields = []
    for u, v in component_pairs(ensemble):
        first = ensemble[u]
        on_globe = "latitude" in first.coords
        if first.attrs.get("relative_to_grid") or (
            on_globe and pretty(first.attrs.get("units")) not in _SPEEDS
        ):
            continue
        geostrophic = "geostrophic" in words_about(first)
        w = None if geostrophic else _vertical_component(ensemble, u, v)
        fields.append(VectorField(_title(first, geostrophic), u, v, w, geostrophic))
    titles = [field.title for field in fields]
    fields = [
        VectorField(f"{f.title} ({f.u}, {f.v})", f.u, f.v, f.w, f.geostrophic)
        if titles.count(f.title) > 1
        else f
        for f in fields
    ]
    return tuple(
        sorted(fields, key=lambda f: (f.geostrophic, -ensemble[f.u].sizes.get("level", 1)))
    )


def component_pairs(variables: Mapping[str, xr.DataArray]) -> Iterator[tuple[str, str]]:
    """Pairs whose names differ as u does from v, with one unit and one grid."""
    for name in variables:
        for partner in dict.fromkeys(_partners(variables, name)):
            u, v = variables[name], variables[partner]
            same_units = pretty(u.attrs.get("units")) == pretty(v.attrs.get("units"))
            if same_units and on_shared_axes(u, v):
                yield name, partner
                break


def on_shared_axes(*variables: xr.DataArray) -> tuple[xr.DataArray, ...] | None:
    """The variables cut to their common members, times and levels; None if they have none, or
    differ in grid or start."""
    first = variables[0]
    for other in variables[1:]:
        if other.shape[-2:] != first.shape[-2:]:
            return None
        for name in ("latitude", "longitude", "x", "y", "start"):
            ours, theirs = first.coords.variables.get(name), other.coords.variables.get(name)
            if ours is None or theirs is None or (name == "start" and ours.ndim + theirs.ndim):
                continue
            if not ours.equals(theirs):
                return None
    cut = list(variables)
    for axis in ("member", "time", "level"):
        held = [variable.coords.variables.get(axis) for variable in cut]
        labels = [np.atleast_1d(label.values) for label in held if label is not None]
        if len(labels) < len(cut):
            if len({variable.sizes.get(axis) for variable in cut}) > 1:
                return None
            continue
        if all(np.array_equal(labels[0], other) for other in labels[1:]):
            continue
        places = [{label: place for place, label in enumerate(own)} for own in labels]
        shared = [label for label in labels[0] if all(label in own for own in places)]
        if not shared:
            return None
        for index, own in enumerate(places):
            if axis in cut[index].dims:
                wanted = [own[label] for label in shared]
                lone = len(wanted) == 1 and axis != "member"
                cut[index] = cut[index].isel({axis: wanted[0] if lone else wanted})
    return tuple(cut)


def is_wind(component: xr.DataArray) -> bool:
    words = words_about(component)
    if "wind" in words:
        return True
    in_the_air = "latitude" in component.coords and not re.search("water|current|ocean|ice", words)
    return in_the_air and bool(re.match(r"u(a|as|grd\w*|\d+m?)?\b", words))


def height_of(component: xr.DataArray) -> str | None:
    """The metres above ground of a wind on one such level, as text."""
    if "level" in component.dims:
        return None
    stated = re.search(
        r"(?<![\d.])(\d+) ?(m|metres?|meters?)\b|^u(10|100)\b", words_about(component)
    )
    if stated:
        return stated[1] or stated[3]
    level = component.coords.get("level")
    if level is not None and level.attrs.get("units") == "m" and level.item() > 0:
        return f"{level.item():g}"
    return None


def _title(u: xr.DataArray, geostrophic: bool) -> str:
    if geostrophic:
        return "Geostrophic wind" if is_wind(u) else "Geostrophic current"
    if is_wind(u):
        return f"{height} m wind" if (height := height_of(u)) else "Wind"
    return "Current" if re.search("water|current|ocean", words_about(u)) else "Flow"


def _swapped(name: str, component: int) -> Iterator[str]:
    for swap in _SWAPS:
        for match in re.finditer(swap[0], name):
            yield name[: match.start()] + swap[component] + name[match.end() :]


def _partners(variables: Mapping[str, xr.DataArray], name: str) -> Iterator[str]:
    yield from (other for other in _swapped(name, 1) if other in variables)
    standard = str(variables[name].attrs.get("standard_name", ""))
    wanted = re.sub(r"(^|_)x_", r"\1y_", standard.replace("eastward", "northward"))
    if wanted != standard:
        others = [n for n in variables if variables[n].attrs.get("standard_name") == wanted]
        if len(others) == 1:
            yield others[0]


def _vertical_component(variables: Mapping[str, xr.DataArray], u: str, v: str) -> str | None:
    first = variables[u]
    if "level" not in first.dims:
        return None
    by_name = [name for name in _swapped(u, 2) if name in variables]
    by_words = [name for name in variables if _VERTICAL.search(words_about(variables[name]))]
    for name in by_name + by_words:
        w = variables[name]
        units = pretty(w.attrs.get("units"))
        is_rate = units in (*_SPEEDS, "Pa/s", "hPa/s", pretty(first.attrs.get("units")))
        if is_rate and "level" in w.dims and w["level"].attrs == first["level"].attrs:
            shared = on_shared_axes(first, variables[v], w)
            if shared and "level" in shared[0].dims:
                return name
    return None
