"""The Scenarios tab's settings, and when they make new scenarios.

Scenarios stay while the user looks at other variables, levels and times. So the view in which they
were found is remembered as their *basis*, and only a change to the grouping itself replaces them.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, ClassVar

import param

from compute.cache import key_of
from compute.contours import MOST_SCENARIOS
from dashboards.components.map_methods import MapSettings
from dashboards.components.map_methods.results import usual_isovalue
from dashboards.jobs import Jobs
from dashboards.state import Numbers, Region, Scenarios, SharedState, Slice

from . import recipe as recipes
from .recipe import Recipe

_AS_ON_THE_MAP = "As on the map"
_STABILITIES = {"Time": "time", "Number": "number", "Space": "region"}
_BASIS = tuple(
    f"basis_{part}" for part in ("variable", "level", "time", "unit", "isovalue", "region")
)


@dataclass(frozen=True)
class Outcome:
    """The scenarios to show, and the recipe that gives them: None if they were found elsewhere."""

    scenarios: Scenarios
    recipe: Recipe | None


class State(MapSettings):
    per_field: ClassVar = (*MapSettings.per_field, "isovalue")
    per_dataset: ClassVar = (*_BASIS, "place", "count", "window", "plume_variable", "pending")

    by = param.Selector(
        objects={"Contours": "contour", "Fields": "field"},
        label="Compare",
        doc="The members are alike by where one contour runs, or by all values in the region.",
    )
    isovalue = param.Number(None, label="Isovalue", doc="The value of the contour on the map.")
    count = param.Selector(
        objects={"Auto": None} | {str(n): n for n in range(2, MOST_SCENARIOS + 1)},
        label="Number of scenarios",
    )
    window = param.Selector(
        objects={"One time": 0, "± 1 step": 1} | {f"± {n} steps": n for n in (2, 4, 8)},
        label="Time window",
        doc="Compare the members over the steps before and after too.",
    )
    show = param.Selector(objects={"Map": "map", "Postage stamps": "stamps"}, label="Show")
    stability = param.Selector(
        objects=_STABILITIES,
        label="Stability in",
        doc="What to vary, to see whether the same members stay together.",
    )
    place = Numbers(None, most=2, doc="Of the plume. None: where the members differ most.")
    plume_variable = param.Selector(objects={_AS_ON_THE_MAP: None}, label="Plume of")

    basis_variable = param.String("")
    basis_level = param.String("")
    basis_time = param.String("")
    basis_unit = param.String("")
    basis_isovalue = param.Number(None)
    basis_region = Region(None)
    pending = param.Boolean(False, precedence=-1, doc="New scenarios have been asked for.")

    def __init__(self, shared: SharedState, **settings: Any) -> None:
        self._resetting = self._ours = False
        super().__init__(shared, **settings)
        shared.param.watch(self._offer_for_dataset, "dataset")
        self._offer_for_dataset()

    @property
    def basis(self) -> Slice | None:
        """The field in which the scenarios were found, if this dataset has it."""
        shared = self.shared
        if not (self.pending or shared.scenarios) or shared.kind != "ensemble":
            return None
        if self.basis_variable not in shared.dataset:
            return None
        field = Slice(shared.dataset, self.basis_variable, without=frozenset(shared.members_off))
        times = [field.timeline.code(step) for step in range(len(field.timeline))]
        if self.basis_time not in times or self.basis_level not in field.levels:
            return None
        return field.at(
            time=times.index(self.basis_time), level=field.levels.index(self.basis_level)
        )

    @property
    def recipe(self) -> Recipe:
        """That of the basis, or of the view where there is none."""
        shared, field = self.shared, self.basis
        if field is None:
            field, box, isovalue, unit = shared.field, shared.region, self.isovalue, shared.unit
        else:
            box, isovalue = self.basis_region, self.basis_isovalue
            unit = field.unit(self.basis_unit)
        return Recipe(field, box, self.by == "contour", isovalue, self.window, self.count, unit)

    @property
    def outcome(self) -> Outcome:
        standing = self.shared.scenarios
        if self.pending or not standing:
            return Outcome(recipes.scenarios(self.recipe), self.recipe)
        if self.basis is not None and recipes.scenarios(self.recipe).groups == standing.groups:
            return Outcome(standing, self.recipe)
        return Outcome(standing, None)

    @property
    def at_basis(self) -> bool:
        """Whether the map shows the field in which the scenarios were found."""
        basis = self.basis
        return basis is not None and basis.cache_key == self.shared.field.cache_key

    @property
    def contour(self) -> float:
        """The isovalue on the map. Unless the user chose it, it stays the same through time."""
        if (chosen := self._chosen_isovalue) is not None:
            return chosen
        field, recipe, unit = self.shared.field, self.recipe, self.shared.unit
        if self._shows_field_of(recipe.field):
            if recipe.isovalue is not None:
                return recipe.isovalue
            unit = recipe.unit
        time = field.timeline.nearest(recipe.field.timeline, recipe.field.time)
        return usual_isovalue(field.at(time=time), recipe.box, unit)

    def find_here(self) -> None:
        """Ask for the scenarios of the field, time, contour and region on the map."""
        chosen = self._chosen_isovalue
        self._rest_on_view(chosen if chosen is not None else self._kept_isovalue())
        self.pending = True

    def keep_scenarios(self, jobs: Jobs) -> None:
        """From now on, regroup when the grouping's settings change. A link's were set before."""

        def regroup(*_events: Any) -> None:
            if self._resetting or self.shared.kind != "ensemble":
                return
            if self._ours and self.basis is not None:
                self.pending = True
            else:
                self.find_here()

        def contour_moved(_event: Any) -> None:
            if not self._resetting and self.by == "contour" and self._ours and self.at_basis:
                moved = {"basis_isovalue": self.isovalue, "basis_unit": self.shared.unit.name}
                self.param.update(moved, pending=True)

        def region_moved(_event: Any) -> None:
            if jobs.active and self._ours and self.at_basis:
                self.param.update(basis_region=self.shared.region, pending=True)

        def members_switched(_event: Any) -> None:
            if self._ours and self.basis is not None:
                self.pending = True

        def scenarios_replaced(_event: Any) -> None:
            self._ours = self._ours and jobs.active
            self.pending = False

        self.param.watch(regroup, ["by", "count", "window"])
        self.param.watch(contour_moved, "isovalue")
        self.shared.param.watch(region_moved, "region")
        self.shared.param.watch(members_switched, "members_off")
        self.shared.param.watch(scenarios_replaced, "scenarios")
        jobs.follow(self, lambda state: state.outcome, self._adopt)

    def restore(self, values: dict[str, Any]) -> None:
        self._resetting = True
        try:
            super().restore(values)
        finally:
            self._resetting = False

    def _adopt(self, outcome: Outcome) -> None:
        """Hand newly found scenarios to every tab, unless others have been asked for since."""
        self._ours = outcome.recipe is not None
        wanted = self.pending or not self.shared.scenarios
        if outcome.recipe is None or not wanted or key_of(outcome.recipe) != key_of(self.recipe):
            return
        if self.basis is None:
            self._rest_on_view(self.isovalue)
        self.shared.scenarios = outcome.scenarios
        self.pending = False

    @property
    def _chosen_isovalue(self) -> float | None:
        """A threshold stands in for it, so that a map of chances has one value and not two."""
        by_chance = self.isovalue is None and self.shading in ("above", "below")
        return self.threshold if by_chance else self.isovalue

    def _shows_field_of(self, basis: Slice) -> bool:
        field = self.shared.field
        return (field.variable, field.level) == (basis.variable, basis.level)

    def _kept_isovalue(self) -> float | None:
        basis = self.basis
        return self.basis_isovalue if basis is not None and self._shows_field_of(basis) else None

    def _rest_on_view(self, isovalue: float | None) -> None:
        field = self.shared.field
        self.param.update(
            basis_variable=field.variable,
            basis_level=field.levels[field.level or 0],
            basis_time=field.timeline.code(field.time),
            basis_unit=self.shared.unit.name,
            basis_isovalue=isovalue,
            basis_region=self.shared.region,
        )

    def _offer_for_dataset(self, *_events: Any) -> None:
        if self.shared.kind != "ensemble":
            return
        names = self.shared.param.variable.names
        self.param.plume_variable.objects = {_AS_ON_THE_MAP: None} | dict(names)
        timed = any("time" in self.shared.dataset[name].dims for name in names.values())
        offered = {name: kind for name, kind in _STABILITIES.items() if timed or kind != "time"}
        usual = self.stability == next(iter(self.param.stability.objects))
        self.param.stability.objects = offered
        if usual or self.stability not in offered.values():
            self.stability = next(iter(offered.values()))
