"""Isosurfaces of nonparametric densities (Athawale, Sakhaee and Entezari 2016)."""

from ._crossing import EdgeCrossing, crossing_between, edge_crossing
from ._density_field import DensityField, Model
from ._isovalue import telling_isovalue
from ._quantiles import quartile_crossings
from ._surface import UncertainIsosurface, extract, uncertain_isosurface

__all__ = [
    "DensityField",
    "EdgeCrossing",
    "Model",
    "UncertainIsosurface",
    "crossing_between",
    "edge_crossing",
    "extract",
    "quartile_crossings",
    "telling_isovalue",
    "uncertain_isosurface",
]
