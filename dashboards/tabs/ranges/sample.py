"""The values that make up each point's distribution, and what is computed from them."""

from __future__ import annotations

import dataclasses
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from compute import likelihood
from compute.cache import cached
from compute.field import Members, as_members
from compute.grid import Box
from dashboards.jobs import progress
from dashboards.state import Slice, wording

Group = tuple[tuple[int, int], ...]
"""Ranges, as stretches of neighbours from a first edge to a last."""


@dataclass(frozen=True, eq=False)
class Sample:
    """The members of ``field`` or, with ``times``, those steps of its one member."""

    field: Slice
    region: Box | None
    times: range | None
    ranges: int
    smoothing: float

    @property
    def in_3d(self) -> bool:
        return self.field.level is None

    @property
    def subtitle(self) -> str:
        if self.times is None:
            return self.field.subtitle
        timeline = self.field.timeline
        parts = (
            "Simulated" if self.field.ensemble.simulated else "",
            f"{len(self.times)} times of member {self.field.labels[0]}",
            f"{timeline.short(self.times[0])} to {timeline.short(self.times[-1])}",
            "" if timeline.start is None else f"run of {wording.moment(timeline.start)}",
        )
        return " · ".join(part for part in parts if part)


@cached(disk=False)
def members_of(sample: Sample) -> Members:
    """The sample's values, missing outside its region. Times stand where members would."""
    members = (
        sample.field.members() if sample.times is None else _window(sample.field, sample.times)
    )
    if sample.region is None:
        return members
    inside = members.grid.mask(sample.region)
    if not np.isfinite(members.values[..., inside]).any():
        raise ValueError("The region holds no point with values. Draw a larger one, or clear it.")
    return dataclasses.replace(members, values=np.where(inside, members.values, np.nan))


def _window(field: Slice, times: range) -> Members:
    chosen = {
        "member": field.all_labels.index(field.labels[0]),
        "time": slice(times.start, times.stop),
    }
    if field.level is not None and "level" in field.source.dims:
        chosen["level"] = field.level
    series = field.source.isel(chosen).drop_vars(["member", "time"]).rename(time="member")
    named = series.assign_coords(member=[field.timeline.short(step) for step in times])
    return dataclasses.replace(as_members(named, dimensions=(2, 3)), grid=field.grid)


@cached
def tree_of(sample: Sample) -> likelihood.RangeLikelihoodTree:
    progress("Comparing ranges")
    members = members_of(sample)
    return likelihood.range_likelihood_tree(members, sample.ranges, smoothing=sample.smoothing)


@cached
def fields_of(sample: Sample, groups: tuple[Group, ...]) -> NDArray[np.float32]:
    """``likelihood[group, (level,) y, x]``."""
    ranges = [leaves_of(group) for group in groups]
    return likelihood.likelihood_fields(members_of(sample), tree_of(sample), ranges)


@cached(disk=False)
def weights_of(sample: Sample) -> NDArray[np.float32]:
    """Each point's relative area, or 0 where it has no values."""
    members = members_of(sample)
    return likelihood.point_weights(members) * np.isfinite(members.values).any(axis=0)


def leaves_of(group: Group) -> NDArray[np.intp]:
    return np.concatenate([np.arange(first, end) for first, end in group])
