"""What the user has chosen in the Streamlines tab."""

from __future__ import annotations

from typing import Any

import param

from compute.clustering import MOST_CLUSTERS
from compute.lines import LARGEST_ALPHA
from dashboards.state import Places, Region, SharedState, TabState
from data_catalog.winds import vector_fields

MOST_SEEDS = 6

Place = tuple[float, float]


class State(TabState):
    per_dataset = (
        "seeds",
        "active",
        "focus",
        "duration",
        "moment",
        "clusters",
        "copies",
        "motion",
        "vertical",
    )

    wind = param.Selector(
        objects={},
        check_on_set=True,
        allow_None=True,
        label="Flow",
        doc="What the lines follow. The variable that is picked above colours the map.",
    )
    motion = param.Selector(
        objects={"Streamlines": "streamlines", "Trajectories": "trajectories"},
        label="Lines",
        doc="Streamlines follow the flow of the chosen time, and trajectories the changing flow.",
    )
    direction = param.Selector(
        objects={"Forward": "forward", "Backward": "backward"},
        label="Direction",
        doc="Where the air at the seed goes, or where it comes from.",
    )
    vertical = param.Boolean(
        False,
        label="Rise and sink (3D)",
        doc="Follow the vertical motion, and show the lobes in 3D.",
    )
    duration = param.Number(
        None,
        bounds=(0, 1e12),
        inclusive_bounds=(False, True),
        label="Length",
        doc="How long the lines are followed.",
    )
    moment = param.Number(
        None,
        bounds=(0, 1e12),
        label="Ellipses after",
        doc="Each cluster's ellipse shows where it is after this time.",
    )
    seeds = Places(
        None, most=MOST_SEEDS, doc="None is one seed, where the members part most clearly."
    )
    active = param.Integer(0, bounds=(0, MOST_SEEDS - 1), doc="The seed that the charts describe.")
    seed_time = param.Integer(
        None, bounds=(0, 10**7), doc="The step at which the seed and the length are chosen."
    )
    focus = Region(None, precedence=-1, doc="Holds the map still once a seed has been moved.")

    colour_by = param.Selector(
        objects={"Scenarios": "scenarios", "Own clusters": "clusters"},
        label="Colour by",
        doc="Show the scenarios that all tabs share, where there are any, or cluster these lines.",
    )
    clusters = param.Integer(
        None,
        bounds=(1, MOST_CLUSTERS),
        label="Clusters",
        doc="k. Auto stops joining clusters where they begin to lie far apart (the L-method).",
    )
    confidence = param.Number(
        1.5, bounds=(0.5, LARGEST_ALPHA), step=0.1, label="Confidence",
        doc="α: a lobe holds the lines within this many standard deviations of their mean.",
    )  # fmt: skip
    spaghetti = param.Boolean(True, label="Members' lines")
    boxplot = param.Boolean(
        False, label="Curve boxplot", doc="The deeper half of the lines, and all but the outliers."
    )
    strike = param.Boolean(
        True,
        label="Strike probability",
        doc="The share of members whose centre passes within the radius.",
    )
    radius = param.Number(120, bounds=(20, 500), step=10, label="Strike radius")
    intensity = param.Selector(objects={"Wind": "wind", "Pressure": "pressure"}, label="Intensity")

    lobe = param.Selector(
        objects={"Exact": "exact", "Visitation map": "visitation"},
        label="Lobes",
        doc="The visitation map is the paper's: it draws 1,000 sampled lines, or 5,000 in 3D.",
    )
    copies = param.Integer(
        None,
        bounds=(1, 100),
        label="Lines a member",
        doc="More lines, from seeds scattered round the seed.",
    )
    jitter = param.Number(
        1.0,
        bounds=(0.1, 10),
        step=0.1,
        label="Scatter of seeds",
        doc="The radius of the disc that holds them.",
    )
    height_weight = param.Number(
        1.0, bounds=(0.1, 10), step=0.1, label="Weight of height",
        doc="In clustering on the globe: at 1, a kilometre of height counts as 100 km.",
    )  # fmt: skip

    def __init__(self, shared: SharedState, **settings: Any) -> None:
        super().__init__(shared)
        self._follow_dataset()
        self.param.update(settings)
        shared.param.watch(self._follow_dataset, "dataset")
        shared.param.watch(self._follow_variable, "variable")
        shared.param.watch(lambda *_: self.reset("colour_by"), "scenarios")
        shared.param.watch(lambda *_: self.reset("focus"), ["start", "model", "region"])

    @property
    def on_tracks(self) -> bool:
        return self.shared.kind == "tracks"

    def move_seed(self, shown: tuple[Place, ...], index: int, place: Place) -> None:
        """Put one of the seeds on view, or one more, at a place."""
        if index <= len(shown) and index < MOST_SEEDS:
            rounded = tuple(float(f"{value:.6g}") for value in place)
            self.param.update(seeds=(*shown[:index], rounded, *shown[index + 1 :]), active=index)

    def remove_seed(self) -> None:
        if self.seeds and len(self.seeds) > 1:
            index = min(self.active, len(self.seeds) - 1)
            self.param.update(seeds=self.seeds[:index] + self.seeds[index + 1 :], active=0)

    def find_seed(self) -> None:
        """Go back to one seed, chosen from the data at the time on view."""
        self.param.update(seeds=None, active=0, focus=None, seed_time=self.shared.time)

    def select(self, members: tuple[str, ...]) -> None:
        """Select members in every tab. Selecting the same again lets them go."""
        members = tuple(dict.fromkeys(members))
        again = set(members) == set(self.shared.selected)
        self.shared.param.update(selected=() if again else members)

    def _follow_dataset(self, *_events: Any) -> None:
        fields = vector_fields(self.shared.dataset) if self.shared.kind == "ensemble" else ()
        self.param.wind.objects = {field.title: field.u for field in fields}
        self.param.update(wind=fields[0].u if fields else None, seed_time=self.shared.time)
        self._follow_variable()

    def _follow_variable(self, *_events: Any) -> None:
        """Take the flow of a picked component or speed."""
        if self.shared.kind != "ensemble":
            return
        picked = self.shared.series
        names = {picked.variable, *picked.source.attrs.get("derived_from", "").split()}
        for field in vector_fields(self.shared.dataset):
            if names & {field.u, field.v} and field.u in self.param.wind.objects:
                self.wind = field.u
