"""What the user has chosen to see on the map."""

from typing import Any, ClassVar

import param

from compute.clustering import MOST_CLUSTERS
from dashboards.state import SharedState, TabState

METHODS = {
    "Spaghetti": "spaghetti",
    "Line density": "density",
    "Contour boxplot": "boxplot",
    "Variability plot": "variability",
    "Probability plot": "probability",
    "None": "none",
}
SHADINGS = {
    "Mean": "mean",
    "Spread": "spread",
    "Percentile": "percentile",
    "Chance above": "above",
    "Chance below": "below",
    "One member": "member",
    "Selection − mean": "difference",
    "None": "none",
}
_FIRST_SELECTED = "The first selected"


class MapSettings(TabState):
    """The base of a tab whose map offers every method."""

    per_field: ClassVar[tuple[str, ...]] = ("threshold",)

    method = param.Selector(objects=METHODS, label="Contours", doc="How the contours are drawn.")
    by_scenario = param.Boolean(
        True, label="By scenario", doc="Draw each scenario on its own, in its colour."
    )
    confidence = param.Number(
        1.0,
        bounds=(0.25, 3),
        step=0.25,
        label="Confidence",
        doc="α: a band reaches this many standard deviations from its cluster's mean contour.",
    )
    clusters = param.Selector(
        objects={"Auto": None} | {str(n): n for n in range(1, MOST_CLUSTERS + 1)},
        label="Clusters",
        doc="Auto stops joining clusters where they begin to lie far apart (the L-method).",
    )

    shading = param.Selector(objects=SHADINGS, label="Colour", doc="The field behind the contours.")
    percentile = param.Integer(90, bounds=(0, 100), step=5, label="Percentile")
    threshold = param.Number(
        None, label="Threshold", doc="The value to pass. Left empty, it is the isovalue."
    )
    member = param.Selector(objects={_FIRST_SELECTED: None}, label="Member")

    def __init__(self, shared: SharedState, **settings: Any) -> None:
        super().__init__(shared)
        shared.param.watch(self._offer_members, ["dataset", "variable"])
        self._offer_members()
        self.param.update(settings)

    def _offer_members(self, *_events: Any) -> None:
        labels = self.shared.all_members
        self.param.member.objects = {_FIRST_SELECTED: None} | {label: label for label in labels}
        if self.member not in labels:
            self.member = None
