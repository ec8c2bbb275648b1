"""The likelihood fields and the classes as a CF NetCDF file."""

from __future__ import annotations

import re
import tempfile
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from compute.likelihood import UNCLASSIFIED
from dashboards.state import wording

from .choice import Choice
from .classes import Classes
from .maps import NONE_CHOSEN
from .sample import Sample, fields_of, members_of
from .state import State

VERSION = 1
_PLACES = {
    "latitude": {"standard_name": "latitude", "units": "degrees_north"},
    "longitude": {"standard_name": "longitude", "units": "degrees_east"},
}
_TIMES = {"time": "time", "start": "forecast_reference_time", "lead": "forecast_period"}


def netcdf(state: State) -> tuple[str, bytes]:
    """A file's name and content."""
    dataset = as_dataset(state)
    for name, variable in dataset.variables.items():
        variable.encoding = {"zlib": True} if name in ("likelihood", "class") else {}
        variable.encoding["_FillValue"] = {
            "likelihood": np.float32("nan"),
            "class": np.int8(UNCLASSIFIED),
        }.get(str(name))
        if variable.dtype.kind in "mM":
            variable.encoding["dtype"] = "float64"
    with tempfile.TemporaryDirectory() as folder:
        dataset.to_netcdf(path := Path(folder, "ranges.nc"), engine="netcdf4")
        return f"ranges-{_word(state.shared.variable)}.nc", path.read_bytes()


def as_dataset(state: State) -> xr.Dataset:
    choice = state.choice
    if not choice.groups:
        raise ValueError(NONE_CHOSEN)
    sample, field = choice.sample, choice.sample.field
    space = ("level", "y", "x") if sample.in_3d else ("y", "x")
    names = choice.names(state.shared.unit)
    dataset = xr.Dataset(coords=_coordinates(sample))
    dataset.coords["range_name"] = "range", list(names), {"long_name": "range of values"}
    dataset["likelihood"] = (
        ("range", *space),
        fields_of(sample, choice.groups),
        {"long_name": f"probability that {field.name} lies in the range", "units": "1"},
    )
    dataset.update(_spans(choice))
    if (classes := state.classes_in(choice)) is not None:
        dataset.update(_classes(classes, names, space))
        dataset["brush"] = (
            ("range", "end"),
            np.array(state.brush_on(choice), float),
            {
                "long_name": "lowest and highest likelihood of the points that have a class",
                "units": "1",
            },
        )
    dataset.attrs = {
        "Conventions": "CF-1.11",
        "title": f"Range likelihoods of {field.title}",
        "source": " ".join(filter(None, (field.ensemble.title, field.ensemble.credit))),
        "comment": sample.subtitle,
        "history": "Made by EnsembleScope",
        "references": "He et al. 2017, Range Likelihood Tree, IEEE PacificVis",
        "distribution_over": ", ".join(members_of(sample).labels),
        "smoothing": sample.smoothing,
        "ensemblescope_format": np.int32(VERSION),
    }
    if sample.region is not None:
        dataset.attrs["region"] = wording.region(sample.region, on_globe=field.grid.on_globe)
    return _georeferenced(dataset, sample)


def _coordinates(sample: Sample) -> dict[Any, Any]:
    field = sample.field
    chosen = {"member": 0, "time": field.time} | ({} if sample.in_3d else {"level": field.level})
    coordinates = field.source.isel(chosen, missing_dims="ignore").coords
    wanted = ["x", "y", "level", *_PLACES, *(_TIMES if sample.times is None else ())]
    found = {name: coordinates[name].variable.copy() for name in wanted if name in coordinates}
    for name, variable in found.items():
        if name in _PLACES:
            variable.attrs = dict(_PLACES[name])
        elif name in _TIMES and variable.dtype.kind in "mMO":
            variable.attrs = {"standard_name": _TIMES[name]}
    return found


def _spans(choice: Choice) -> dict[str, Any]:
    """A range may be several spans of values, so they form an indexed ragged array."""
    owners = [index for index, group in enumerate(choice.groups) for _ in group]
    ends = choice.tree.edges[np.concatenate(choice.groups)]
    source = choice.sample.field.source
    units = {"units": source.attrs["units"]} if source.attrs.get("units") else {}
    owner = {
        "long_name": "index of the range that the span belongs to",
        "instance_dimension": "range",
    }
    return {
        "span_range": ("span", np.array(owners, np.int32), owner),
        "span_low": ("span", ends[:, 0], {"long_name": "lowest value of the span"} | units),
        "span_high": ("span", ends[:, 1], {"long_name": "highest value of the span"} | units),
    }


def _classes(classes: Classes, names: tuple[str, ...], space: tuple[str, ...]) -> dict[str, Any]:
    present = classes.present
    flags = np.array(present, np.int8)
    meanings = (_word(f"class {k} " + " and ".join(classes.parts(k, names))) for k in present)
    described = {
        "long_name": "class of distribution",
        "flag_values": flags,
        "flag_meanings": " ".join(meanings),
    }
    mean = {"long_name": "mean likelihood of each range in the class", "units": "1"}
    return {
        "class": (space, classes.labels, described),
        "class_value": ("class_value", flags, {"long_name": "value of the class"}),
        "class_likelihood": (("class_value", "range"), classes.means[present], mean),
        "class_share": (
            "class_value",
            classes.shares[present],
            {"long_name": "share of the area", "units": "1"},
        ),
    }


def _georeferenced(dataset: xr.Dataset, sample: Sample) -> xr.Dataset:
    grid = sample.field.grid
    if grid.regular and grid.on_globe:
        dataset = dataset.drop_vars(["x", "y"], errors="ignore")
        return dataset.swap_dims(y="latitude", x="longitude")
    if grid.crs:
        import pyproj

        crs = pyproj.CRS(grid.crs)
        dataset["crs"] = (), np.int32(0), crs.to_cf()
        for axis in crs.cs_to_cf():
            dataset[axis["axis"].lower()].attrs = axis
        for name in {"likelihood", "class"} & set(dataset):
            dataset[name].attrs["grid_mapping"] = "crs"
    return dataset


def _word(text: str) -> str:
    """In the letters that CF allows in a flag's meaning, which also suit a file's name."""
    plain = (
        text.replace("−", "-").replace("%", " percent").replace("°", "deg").replace("/", " per ")
    )
    return re.sub(r"[^A-Za-z0-9.+-]+", "_", plain).strip("_")
