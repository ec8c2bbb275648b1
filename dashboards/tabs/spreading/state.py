"""The Spreading tab's settings."""

import param

from dashboards.components.map_methods import MapSettings
from dashboards.components.map_methods.settings import SHADINGS
from dashboards.state import Numbers

MOST_ISOVALUES = 8


class State(MapSettings):
    per_field = (*MapSettings.per_field, "isovalues", "track")

    shading = param.Selector(default="spread", objects=SHADINGS)
    points = param.Selector(
        objects={"Both": "both", "Uncertain": "uncertain", "Stable": "stable"},
        label="Draw those that are",
        doc="Peaks of the curve are uncertain values, and its valleys are stable ones.",
    )
    count = param.Integer(
        3, bounds=(1, MOST_ISOVALUES), label="At most", doc="The most prominent come first."
    )
    isovalues_from = param.Selector(
        objects={"Whole map": "map", "Region": "region"},
        label="Take them from",
        doc="""Whole map: the isovalues hold still while you place the region.
        Region: the curve, the isovalues and their tracks are the region's own.""",
    )
    discount = param.Number(
        0,
        bounds=(0, 1),
        step=0.05,
        label="Discount common values",
        doc="α: at 1, the spreading is divided by each value's area in the mean field.",
    )
    smoothing = param.Integer(
        5,
        bounds=(1, 40),
        label="Smoothing",
        doc="β: a point must be the highest, or the lowest, within this many steps of the curve.",
    )
    resolution = param.Integer(
        256, bounds=(32, 1024), label="Steps of the curve", doc="About this many isovalues."
    )
    offset = param.Integer(1, bounds=(1, 5), label="Shift of the four curves", doc="In grid cells.")
    isovalues = Numbers(None, most=MOST_ISOVALUES, doc="Picked on the curve, in the file's units.")
    track = Numbers(None, most=2, doc="A step and an isovalue on the track that the map follows.")
