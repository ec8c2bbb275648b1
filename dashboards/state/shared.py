"""The state that all tabs share."""

from __future__ import annotations

from typing import Any

import numpy as np
import param
import xarray as xr

from data_catalog.ensemble import Ensemble
from data_catalog.meshes import Meshes
from data_catalog.units import DisplayUnit
from data_catalog.winds import component_pairs

from . import wording
from .scenarios import Scenarios
from .settings import Labels, Region
from .slices import Slice, name_of
from .timeline import Timeline
from .unusable import Unusable

PROJECTIONS = {
    "The data's own": "own",
    "Plate carrée": "plate",
    "North polar": "north",
    "South polar": "south",
}
_FAVOURITES = ("gh", "msl", "prmsl", "t2m", "t")


class SharedState(param.Parameterized):
    """The dataset, the part of it on view, and what has been picked out among its members.

    Members are known by their labels, as text, so a choice of them outlives a change of variable.
    """

    source = param.String("", doc="The name of the dataset in the catalog.")
    dataset = param.Parameter(None, doc="An Ensemble, Tracks or Meshes. Set it with `use`.")

    variable = param.Selector(objects={}, check_on_set=True, allow_None=True, label="Variable")
    level = param.Selector(objects=[], check_on_set=True, allow_None=True, label="Level")
    unit_name = param.Selector(objects=[], check_on_set=True, allow_None=True, label="Unit")
    storm = param.Selector(objects=[], check_on_set=True, allow_None=True, label="Storm")
    model = param.Selector(objects=[], check_on_set=True, allow_None=True, label="Model")
    start = param.Selector(objects=[], check_on_set=True, allow_None=True, label="Start")
    time = param.Integer(0, bounds=(0, 0), label="Time", doc="An index into the timeline.")

    region = Region(None)
    members_off = Labels(doc="Members that every method leaves out.")
    selected = Labels(doc="Members that every view brings forward.")
    hovered = param.String("", doc="The member under the pointer in the strip.")
    scenarios = param.ClassSelector(class_=Scenarios, default=Scenarios(), instantiate=False)

    projection = param.Selector(objects=PROJECTIONS, label="Projection")
    dark = param.Boolean(False)

    def __init__(self, dataset: Any = None, source: str = "") -> None:
        super().__init__()
        self._before: Slice | None = None
        self._chosen_units: dict[tuple[str, ...], str] = {}
        # These run before any other watcher, so that none sees a level of the variable before.
        for names, settle in (
            (["variable"], self._offer_for_variable),
            (["storm", "model", "start"], self._offer_for_storm),
        ):
            self.param._watch(lambda *_, settle=settle: settle(), names, precedence=-1)
        if dataset is not None:
            self.use(dataset, source)

    def use(self, dataset: Any, source: str = "") -> None:
        """Turn to a dataset, at its most telling variable, level and time."""
        self._before = None
        with param.parameterized.batch_call_watchers(self):
            self.param.update(dataset=dataset, source=source, region=None, hovered="")
            self.param.update(members_off=(), selected=(), scenarios=Scenarios())
            for name in ("variable", "level", "unit_name", "storm", "model", "start"):
                self._offer(name, [])
            self._offer_times(1, 0)
            if self.kind == "ensemble":
                self._offer("variable", _variable_names(dataset), _first_variable(dataset))
                self._offer_for_variable()
            elif self.kind == "tracks":
                self._offer("storm", list(dataset))
                self._offer_for_storm()
                self.time = len(self.timeline) // 2

    @property
    def kind(self) -> str:
        """``"ensemble"``, ``"tracks"``, ``"meshes"``, or ``""`` while nothing is open."""
        if self.dataset is None:
            return ""
        if isinstance(self.dataset, Ensemble):
            return "ensemble"
        return "meshes" if isinstance(self.dataset, Meshes) else "tracks"

    @property
    def field(self) -> Slice:
        """The variable at the chosen time and level, with the members in use."""
        whole = self.series
        level = whole.levels.index(self.level) if self.level in whole.levels else 0
        return whole.at(time=self.time, level=level)

    @property
    def volume(self) -> Slice:
        """As `field`, with all levels."""
        return self.series.at(time=self.time, level=None)

    @property
    def series(self) -> Slice:
        """As `field`, at the first time and level. A view that reads it does not follow either."""
        if self.kind != "ensemble":
            raise Unusable.without_fields(self.kind)
        return Slice(self.dataset, self.variable, without=frozenset(self.members_off))

    @property
    def tracks(self) -> xr.Dataset:
        """The chosen storm's tracks, with the members in use."""
        tracks = self._all_tracks
        return tracks.isel(member=~np.isin(tracks["member"].astype(str), self.members_off))

    @property
    def timeline(self) -> Timeline:
        if self.kind == "tracks":
            return Timeline.of(self._all_tracks)
        return self.series.timeline if self.kind == "ensemble" else Timeline()

    @property
    def all_members(self) -> tuple[str, ...]:
        """The labels of all members, in use or not."""
        if self.kind == "tracks":
            return tuple(str(label) for label in self._all_tracks["member"].to_numpy())
        if self.kind == "meshes":
            return tuple(str(label) for label in self.dataset.labels)
        return self.series.all_labels if self.kind else ()

    @property
    def unit(self) -> DisplayUnit:
        """How the variable's values are shown. State and results keep the file's units."""
        return self.series.unit(self.unit_name)

    def unit_of(self, field: Slice) -> DisplayUnit:
        """How another variable is shown: a choice holds for whatever has the same options."""
        if field.unit_names == self.series.unit_names:
            return field.unit(self.unit_name)
        return field.unit(self._chosen_units.get(field.unit_names))

    @property
    def other_units(self) -> dict[str, str]:
        """Those chosen for quantities that are not on view, by one variable of each."""
        if self.kind != "ensemble":
            return {}
        own = self.series.unit_names
        chosen = {names: it for names, it in self._chosen_units.items() if names != own}
        wanted = {names: it for names, it in chosen.items() if it != names[0]}
        found = {}
        for variable in self.dataset if wanted else ():
            if unit := wanted.pop(Slice(self.dataset, variable).unit_names, None):
                found[variable] = unit
        return found

    def choose_unit(self, variable: str, unit: str) -> None:
        """For a variable that is not on view."""
        known = self.kind == "ensemble" and variable in self.dataset
        if not known or unit not in (names := Slice(self.dataset, variable).unit_names):
            raise ValueError(f"{variable} cannot be shown in {unit}.")
        self._chosen_units[names] = unit

    def text(self, value: float, resolution: float | None = None) -> str:
        """A value in the file's units as the user reads it, such as "552 dam"."""
        unit = self.unit
        shown = value * unit.scale + unit.offset
        return (
            f"{wording.number(shown, resolution and resolution * unit.scale)} {unit.name}".strip()
        )

    @property
    def _all_tracks(self) -> xr.Dataset:
        return self.dataset.select(self.storm, start=self.start, model=self.model)

    def _offer_for_variable(self) -> None:
        if self.kind != "ensemble":
            return
        field = Slice(self.dataset, self.variable)
        if self._before is None:
            field = field.at(time=len(field.timeline) // 2, level=field.usual_level)
        else:
            levels = self._before.levels
            level = levels.index(self.level) if self.level in levels else 0
            field = self._before.at(time=self.time, level=level).of(self.variable)
            self._chosen_units[self._before.unit_names] = self.unit_name
        self._before = field
        units = field.unit_names
        with param.parameterized.batch_call_watchers(self):
            self._offer("level", list(field.levels), field.levels[field.level or 0])
            self._offer("unit_name", list(units), self._chosen_units.get(units))
            self._offer_times(len(field.timeline), field.time)

    def _offer_for_storm(self) -> None:
        if self.kind != "tracks":
            return
        with param.parameterized.batch_call_watchers(self):
            self._offer("model", list(self.dataset.models(self.storm)), self.model)
            starts = list(self.dataset.starts(self.storm, self.model))
            usual = self.dataset.select(self.storm, model=self.model).coords.get("start")
            fallback = None if usual is None else str(np.datetime_as_string(usual.to_numpy(), "m"))
            self._offer("start", starts, self.start if self.start in starts else fallback)
            self._offer_times(len(self.timeline), min(self.time, len(self.timeline) - 1))

    def _offer(self, name: str, options: Any, wanted: Any = None) -> None:
        values = list(options.values() if isinstance(options, dict) else options)
        self.param[name].objects = options
        setattr(self, name, wanted if wanted in values else next(iter(values), None))

    def _offer_times(self, count: int, wanted: int) -> None:
        self.param.time.bounds = (0, count - 1)
        self.time = wanted


def _variable_names(ensemble: Ensemble) -> dict[str, str]:
    titles = {name: name_of(ensemble[name]) for name in ensemble}
    return {
        name if title.lower() == name.lower() else f"{title} ({name})": name
        for name, title in titles.items()
    }


def _first_variable(ensemble: Ensemble) -> str:
    components = {name for pair in component_pairs(ensemble) for name in pair}

    def rank(name: str) -> tuple[bool, int, bool]:
        place = _FAVOURITES.index(name) if name in _FAVOURITES else len(_FAVOURITES)
        return ensemble[name].sizes["member"] == 1, place, name in components

    return min(ensemble, key=rank)
