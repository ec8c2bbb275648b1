"""What users' programs are written against. A release may only add to these lists."""

import dataclasses
import inspect
import subprocess
import sys
import typing

import pytest

import compute
import dashboards
import data_catalog

CALLS = {
    data_catalog: {
        "open_ensemble": lambda source, *, run=None, member_dim=None, time_dim=None,
            level_dim=None, member_pattern=None, lagged=None, crs=None, grid_winds=None,
            title=None, credit=None: (),
        "open_tracks": lambda source, *, storm=None, start=None, model=None, run=None,
            title=None, credit=None, encoding=None, day_first=None, wind_units=None: (),
        "open_meshes": lambda source, *, title=None, credit=None: (),
    },
    compute: {
        "spreading_curve": lambda field, isovalues=None: (),
        "extreme_points": lambda curve, alpha=0, beta=5: (),
        "contour_boxplot": lambda field, isovalue, epsilon=None: (),
        "contour_variability": lambda field, isovalue, clusters=None: (),
        "trace_lines": lambda u, v, w=None, *, seed, duration, steps: (),
        "line_variability": lambda lines, clusters=None, alpha=1.5, *, on_globe=None: (),
        "curve_boxplot": lambda lines, *, on_globe=None: (),
        "surface_density": lambda meshes, *, shape, bounds, bandwidth=None, method="fast": (),
        "edge_crossing": lambda x, y, isovalue, *, kernel, bandwidths=None: (),
        "uncertain_isosurface": lambda field, isovalue, *, kernel="epanechnikov",
            classify="vertex": (),
        "range_likelihood_tree": lambda field, ranges=256: (),
    },
    dashboards: {
        "show": lambda source, tab=None, *, settings=None, height=760: (),
    },
}  # fmt: skip
FIELDS = {
    "spreading_curve": "isovalues spreading mean_field",
    "extreme_points": "uncertain stable",
    "contour_boxplot": "depth median",
    "contour_variability": "labels",
    "line_variability": "labels medians",
    "curve_boxplot": "depth median",
    "surface_density": "density bandwidth linkage",
    "edge_crossing": "probability mean variance",
    "uncertain_isosurface": "vertices triangles segments variance probability",
    "range_likelihood_tree": "edges divergence linkage",
}


def breaks(promised, actual):
    """The arguments by which a call that fits ``promised`` could fail, or mean something else."""
    old, new = (inspect.signature(function).parameters for function in (promised, actual))

    def terms(parameters, name):
        found = parameters.get(name)
        if found is None:
            return None
        place = None if found.kind is found.KEYWORD_ONLY else list(parameters).index(name)
        return found.kind, found.default, place

    changed = [name for name in old if terms(old, name) != terms(new, name)]
    added = [found for name, found in new.items() if name not in old]
    return changed + [
        found.name
        for found in added
        if found.kind is not found.KEYWORD_ONLY or found.default is found.empty
    ]


@pytest.mark.parametrize("package", CALLS, ids=lambda package: package.__name__)
def test_a_package_lists_its_public_names_and_no_others(package):
    errors = ["DataError"] if package is data_catalog else []
    assert sorted(package.__all__) == sorted([*CALLS[package], *errors])


@pytest.mark.parametrize(("package", "name"), [(p, name) for p in CALLS for name in CALLS[p]])
def test_a_function_takes_the_arguments_that_it_always_has(package, name):
    assert breaks(CALLS[package][name], getattr(package, name)) == []


@pytest.mark.parametrize(
    ("changed", "broken"),
    [
        (lambda a, b=1, *, c=2, more=3: (), []),
        (lambda a, b=9, *, c=2: (), ["b"]),
        (lambda a, *, b=1, c=2: (), ["b"]),
        (lambda a, b=1, *, c=2, needed: (), ["needed"]),
        (lambda renamed, b=1, *, c=2: (), ["a", "renamed"]),
    ],
)
def test_only_a_new_optional_keyword_counts_as_harmless(changed, broken):
    assert breaks(lambda a, b=1, *, c=2: (), changed) == broken


@pytest.mark.parametrize("name", FIELDS)
def test_a_result_is_frozen_and_has_its_fields(name):
    result = typing.get_type_hints(getattr(compute, name))["return"]
    assert result.__dataclass_params__.frozen
    fields = {field.name for field in dataclasses.fields(result)}
    assert set(FIELDS[name].split()) <= fields | set(dir(result))


def test_a_data_error_is_a_value_error():
    assert issubclass(data_catalog.DataError, ValueError)


def test_importing_the_packages_loads_no_heavy_library():
    heavy = "{'numba', 'panel', 'xarray'}"
    code = f"import sys, compute, dashboards, data_catalog; print({heavy} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "set()\n"
