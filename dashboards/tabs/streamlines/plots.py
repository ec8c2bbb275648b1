"""A bundle in groups, with what every view needs to know of them."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from compute import contours
from compute.cache import cached
from compute.grid import Floats
from compute.lines import (
    LARGEST_ALPHA,
    LineVariability,
    Region,
    confidence_lobe,
    line_variability,
    visitation_lobe,
)
from dashboards import colours
from dashboards.jobs import progress
from dashboards.state import Scenarios

from .bundles import Bundle, bundle_from, seeds_of, storm_of
from .state import State

_ROUND_HOURS = (0.25, 0.5, 1, 2, 3, 6, 12, 24, 48, 120, 240, 720, 2160)


@dataclass(frozen=True, eq=False)
class Plot:
    bundle: Bundle
    result: LineVariability
    source: Literal["tree", "verdict", "scenarios"]
    """Of the labels: a cut of the tree, the test for distinct scenarios, or the shared ones."""

    @property
    def cache_key(self) -> tuple[Any, ...]:
        return self.bundle, self.result.labels

    @cached_property
    def groups(self) -> list[int]:
        """The groups that have a line."""
        return np.flatnonzero(self.result.sizes).tolist()

    @cached_property
    def members(self) -> NDArray[np.str_]:
        """The member of each of the result's lines."""
        return np.array(self.bundle.members)[self.result.present]

    @cached_property
    def labels(self) -> NDArray[np.intp]:
        """The group of each of the result's lines."""
        return self.result.labels[self.result.present]

    @cached_property
    def colours(self) -> list[str]:
        return [colours.category(label) if label >= 0 else colours.MUTED for label in self.labels]

    @cached_property
    def names(self) -> list[str]:
        return [self.name(label) if label >= 0 else "in no scenario" for label in self.labels]

    @property
    def unit(self) -> str:
        return "member" if len(set(self.bundle.members)) == len(self.bundle.members) else "line"

    def name(self, group: int) -> str:
        return f"{'Scenario' if self.source == 'scenarios' else 'Cluster'} {Scenarios.name(group)}"

    def share(self, group: int) -> float:
        return float(self.result.sizes[group] / len(self.labels))

    def count(self, group: int) -> str:
        size = self.result.sizes[group]
        return f"{size:,} {self.unit}{'s' * bool(size != 1)}"

    def describe(self, group: int) -> str:
        """As in "Cluster A: 24 members, 48%"."""
        return f"{self.name(group)}: {self.count(group)}, {self.share(group):.0%}"

    def is_outlier(self, group: int) -> bool:
        """A lone line, or a pair among many: too few for a Gaussian to say anything."""
        size, lines = self.result.sizes[group], len(self.labels)
        return bool((size == 1 and lines > 2) or (size == 2 and lines > 20))

    def bold_lines(self, group: int) -> Floats:
        """The median, or the outliers themselves."""
        if self.is_outlier(group):
            return self.result.lines[self.labels == group]
        return self.result.medians[group : group + 1]

    def legend(self, group: int, *, short: bool = False) -> str:
        name, members = Scenarios.name(group), self.members_of(group)
        if short:
            return f"{name}: {self.result.sizes[group]:,}"
        if self.is_outlier(group):
            return f"{name}: member{'s' * (len(members) > 1)} {' and '.join(members)}"
        return f"{name}: {self.count(group)}"

    def width(self, group: int) -> float:
        """Of the median, in pixels."""
        return 1.8 if self.is_outlier(group) else 2 + 5 * self.share(group)

    def members_of(self, group: int) -> tuple[str, ...]:
        return tuple(dict.fromkeys(self.members[self.labels == group].tolist()))

    def alive(self, group: int, vertex: float) -> int:
        return int(self.bundle.alive[self.result.labels == group, round(vertex)].sum())

    def bold_at(self, group: int, vertices: list[float]) -> Floats:
        """The bold lines at fractional vertices: (line, vertex, coordinate)."""
        lines = self.bold_lines(group)
        return np.apply_along_axis(
            lambda axis: np.interp(vertices, np.arange(len(axis)), axis), 1, lines
        )

    def lobe(self, group: int, alpha: float, method: str) -> Region | None:
        if self.is_outlier(group):
            return None
        if method == "visitation":
            return _visited(self, group, alpha)
        exact = _exact(self, group, 1.5 if alpha <= 1.5 else LARGEST_ALPHA)
        return exact and exact.at(alpha)

    def scenarios(self, origin: str) -> Scenarios:
        """The groups as scenarios. A member goes with its line from the seed itself."""
        first = dict(reversed(list(zip(self.bundle.members, self.result.labels, strict=True))))
        members = list(reversed(first))
        return Scenarios.from_labels(members, [first[member] for member in members], origin)

    @cached_property
    def mark_times(self) -> Floats:
        """A few round times along the lines."""
        span = abs(self.bundle.times[-1])
        steps: Any = _ROUND_HOURS
        if not self.bundle.on_globe or not steps[0] * 3 <= span <= steps[-1] * 6:
            steps = 10 ** np.floor(np.log10(span / 6)) * np.array([1, 2, 5, 10])
        step = next(step for step in steps if span / step <= (10 if step == 24 else 6.001))
        times = np.sign(self.bundle.times[-1]) * step * np.arange(1, int(span / step + 1e-6) + 1)
        return times[np.abs(times) >= self.bundle.times[0]]


def plot_of(state: State, bundle: Bundle) -> Plot:
    if state.colour_by == "scenarios" and state.shared.scenarios:
        labels = np.array([state.shared.scenarios.index_of(member) for member in bundle.members])
        if labels.max() >= 0:
            return _grouped(bundle, labels, "scenarios")
    if state.on_tracks and state.clusters is None:
        # The map must show the scenarios that the verdict names.
        found = scenarios_among(bundle)
        if found.verdict in ("distinct", "overlapping"):
            return _grouped(bundle, found.labels, "verdict")
    return _clustered(bundle, state.clusters)


def active_plot(state: State) -> Plot:
    """The storm's plot, or that of the seed that was last touched."""
    if state.on_tracks:
        return plot_of(state, storm_of(state).bundle)
    seeds = seeds_of(state)
    return plot_of(state, bundle_from(state, seeds[min(state.active, len(seeds) - 1)]))


def moment_of(state: State, bundle: Bundle) -> float:
    """The time of the ellipses: for a storm the time on view, which may be past the lines' end."""
    if state.on_tracks:
        hours = storm_of(state).hours
        return float(hours[min(state.shared.time, len(hours) - 1)])
    end = float(bundle.times[-1])
    return end if state.moment is None else float(np.sign(end) * min(state.moment, abs(end)))


@cached
def scenarios_among(bundle: Bundle) -> contours.Grouping:
    """The lines, put to the Scenarios tab's test against one unbroken spread."""
    result = _variability(bundle)
    nobody = np.zeros_like(result.present)
    return contours.scenarios_of(
        contours.Likeness(result.present, result.components.scores, None, nobody)
    )


@cached
def _variability(bundle: Bundle) -> LineVariability:
    progress("Clustering the lines")
    return line_variability(
        bundle.lines, on_globe=bundle.on_globe, vertical_scale=bundle.vertical_scale
    )


@cached(disk=False)
def _clustered(bundle: Bundle, clusters: int | None) -> Plot:
    result = _variability(bundle)
    return Plot(
        bundle, result.cut(min(clusters, len(result.lines))) if clusters else result, "tree"
    )


@cached(disk=False)
def _grouped(
    bundle: Bundle, labels: NDArray[np.intp], source: Literal["verdict", "scenarios"]
) -> Plot:
    return Plot(bundle, _variability(bundle).grouped(labels), source)


@cached
def _exact(plot: Plot, group: int, up_to: float) -> Region | None:
    return confidence_lobe(plot.result.trends[group], up_to=up_to, levels=plot.bundle.levels)


@cached(disk=False)
def _visited(plot: Plot, group: int, alpha: float) -> Region | None:
    progress("Drawing sampled lines")
    return visitation_lobe(plot.result.trends[group], alpha, levels=plot.bundle.levels)
