"""The settings of the Surfaces tab."""

from __future__ import annotations

from typing import Any

import param

from dashboards.state import Numbers, SharedState, TabState

MOST_KEPT = 8
FEATURES = {
    "Automatic": "auto",
    "The variable": "variable",
    "Wind speed": "speed",
    "Stream surfaces": "stream",
    "Flow barriers (FTLE ridges)": "ridges",
}
COMPARISONS = {
    "Nothing": "none",
    "Level-crossing probability": "crossing",
    "Contour probability plot": "probability",
    "The mean field's": "mean",
}
#: The box's edges: from and to along x, y and z.
BOX = (("west", "east"), ("south", "north"), ("bottom", "top"))
EDGES = tuple(edge for pair in BOX for edge in pair)


def _stretch(axis: str) -> param.Number:
    return param.Number(
        1.0,
        bounds=(0.25, 4),
        step=0.25,
        label=f"Smoothing along {axis}",
        doc="Multiplies σ along this axis, which makes the bandwidth matrix H diagonal.",
    )


def _edge(label: str) -> param.Number:
    return param.Number(None, label=label, doc="The tree compares the members inside the box only.")


class State(TabState):
    per_dataset = ("feature", "seed_x", "seed_y", "duration", "least", "clusters", *EDGES)

    feature = param.Selector(
        objects=FEATURES,
        label="Surfaces of",
        doc="""Automatic takes the chosen variable; but in 3D it takes wind speed for geopotential
        height, whose surfaces are nearly flat.""",
    )
    space = param.Selector(
        objects={"Automatic": "auto", "3D": "volume", "Map": "map"},
        label="View",
        doc="Surfaces through all levels, or contours at the chosen level.",
    )
    isovalue = param.Number(
        None, label="Isovalue", doc="It starts where the members' surfaces lie far apart."
    )

    seed_x = param.Number(None, label="Seed, west to east", doc="Or click a surface.")
    seed_y = param.Number(None, label="Seed, south to north", doc="Or click a surface.")
    rake = param.Selector(
        objects={"Upright": "z", "S to N": "y", "W to E": "x"},
        label="Seed line",
        doc="The line that the flow carries along. It is centred on the chosen level.",
    )
    rake_length = param.Integer(
        40, bounds=(2, 100), label="Its length", doc="As a share of the data's extent."
    )
    duration = param.Number(
        None, bounds=(1e-9, 1e9), label="Duration", doc="How long particles are followed."
    )
    direction = param.Selector(
        objects={"Forward": "forward", "Backward": "backward"},
        label="Direction",
        doc="Forward ridges are where the flow parts, and backward ones where it gathers.",
    )
    least = param.Integer(
        75,
        bounds=(0, 99),
        label="Weakest ridge",
        doc="Ridges count where the finite-time Lyapunov exponent passes this percentile.",
    )

    smoothing = param.Number(
        None,
        bounds=(1e-12, 1e12),
        label="Smoothing",
        doc="σ, the kernel's bandwidth. It starts at the lowest cross-validation score.",
    )
    stretch_x, stretch_y, stretch_z = _stretch("x"), _stretch("y"), _stretch("the vertical")
    west, east = _edge("Box from west"), _edge("to east")
    south, north = _edge("Box from south"), _edge("to north")
    bottom, top = _edge("Box from bottom"), _edge("to top")

    colour_by = param.Selector(
        objects={"Scenarios": "scenarios", "Own clusters": "clusters"},
        label="Colour by",
        doc="Show the scenarios that all tabs share, where there are any, or this tree's clusters.",
    )
    clusters = param.Integer(
        None,
        bounds=(1, MOST_KEPT),
        label="Clusters",
        doc="Cuts the tree into so many. It starts at those that clearly stand apart.",
    )
    apart = param.Boolean(False, label="Side by side")
    leaves = param.Integer(
        20, bounds=(2, 200), softbounds=(2, 60), label="Leaves", doc="How far the tree is opened."
    )
    members = param.Boolean(True, label="All members' surfaces")
    typical = param.Boolean(
        True, label="Most typical member", doc="The one nearest to its cluster's mean density."
    )
    compare = param.Selector(objects=COMPARISONS, label="Compare with")

    kept = Numbers(None, most=MOST_KEPT, doc="The nodes that were clicked.")
    cut = Numbers(None, most=400, doc="The tree's ends, once a node has been opened or closed.")
    tree = param.String("", regex="^[0-9a-f]{0,8}$", doc="The tree that those nodes belong to.")
    previewed = param.Integer(None, precedence=-1, doc="The node under the pointer.")

    def __init__(self, shared: SharedState, **settings: Any) -> None:
        super().__init__(shared, **settings)
        # The level is no part of a surface in 3D, so it must not undo the isovalue there.
        self.shared.param.watch(self._start_afresh, ["dataset", "variable"])
        self.shared.param.watch(lambda _: None if self.in_3d else self._start_afresh(), "level")
        self.shared.param.watch(lambda _: self.reset("colour_by"), "scenarios")
        # A link sets these in the order of their declaration, so it never undoes itself.
        self.param.watch(self._start_afresh, ["feature", "space"])
        self.param.watch(lambda _: self.reset("duration"), "feature")
        self.param.watch(lambda _: self.reset("kept"), "clusters")
        self.param.watch(lambda _: self.reset("cut"), "leaves")

    @property
    def levels(self) -> int:
        """How many levels the dataset offers to the chosen feature."""
        dataset = self.shared.dataset
        names = [self.shared.variable] if self.feature in ("auto", "variable") else list(dataset)
        return max(dataset[name].sizes.get("level", 1) for name in names)

    @property
    def in_3d(self) -> bool:
        if self.shared.kind != "ensemble" or self.feature == "stream":
            return True
        return self.space != "map" and self.levels >= (2 if self.space == "volume" else 3)

    @property
    def source(self) -> str:
        """What the surfaces are of: "meshes", "field", "stream" or "ridges"."""
        if self.shared.kind == "meshes":
            return "meshes"
        return self.feature if self.feature in ("stream", "ridges") else "field"

    @property
    def follows_scenarios(self) -> bool:
        return self.colour_by == "scenarios" and 1 < len(self.shared.scenarios) <= MOST_KEPT

    def _start_afresh(self, *_events: object) -> None:
        self.reset("isovalue", "smoothing")
