"""The settings of the Ranges tab, and the gestures that change them."""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import param

from compute import likelihood
from compute.cache import cached
from compute.hierarchy import Hierarchy
from dashboards.state import Numbers, Places, TabState, Unusable

from .choice import MOST_SHOWN, Choice, from_spans, to_spans
from .classes import Brush, Classes, classes_of
from .sample import Group, Sample, leaves_of, tree_of

_WHOLE = (0.0, 1.0)


class State(TabState):
    per_field = ("threshold", "cut", "kept", "brush", "enlarged")
    per_dataset = ("place",)

    over = param.Selector(
        objects={"Members": "members", "Time": "time"},
        label="Distribution over",
        doc="The members at one time, or one member over a window of time.",
    )
    window = param.Integer(
        9, bounds=(2, 1000), label="Window", doc="How many steps, centred on the time on view."
    )
    space = param.Selector(objects={"One level": "level", "All levels": "volume"}, label="Space")
    only_selected = param.Boolean(
        True, label="Selected members only", doc="Compare a scenario's ranges with the whole's."
    )
    ranges = param.Selector(
        objects=[32, 64, 128, 256, 512],
        default=256,
        label="Finest ranges",
        doc="Into how many equal parts the values are split before they are joined (N).",
    )
    smoothing = param.Number(
        1.0,
        bounds=(0, 3),
        step=0.1,
        label="Smoothing",
        doc="The width of each member's kernel, as a multiple of the automatic one.",
    )
    threshold = param.Number(
        None,
        bounds=(0, 1),
        allow_None=True,
        label="Join ranges closer than",
        doc="Lower gives more ranges. The Jensen-Shannon divergence of their maps (Dₜ).",
    )
    cut = Numbers(None, most=512, doc="The tree's outer nodes, once some were opened or closed.")
    kept = Places(None, most=2048, doc="The chosen ranges: rows of (which, low, high).")
    brush = Places(None, most=MOST_SHOWN, doc="Rows of (which chosen range, low, high).")
    enlarged = param.Integer(
        None, bounds=(0, MOST_SHOWN - 1), doc="The chosen range that the large view shows."
    )
    place = Places(None, most=1, doc="Whose distribution shows: x, y and, in 3D, a level's index.")
    previewed = param.Integer(None, precedence=-1, doc="The node under the pointer.")

    @param.depends("threshold", watch=True)
    def _follow_threshold(self) -> None:
        self.reset("cut", "kept", "brush", "enlarged")

    @param.depends("space", watch=True)
    def start_over(self) -> None:
        self.reset(*self.per_field)

    @property
    def has_levels(self) -> bool:
        return len(self.shared.series.levels) > 1

    @property
    def has_members(self) -> bool:
        return len(self.shared.all_members) > 1

    @property
    def customised(self) -> bool:
        return (self.threshold, self.cut, self.kept, self.brush) != (None,) * 4

    @property
    def has_times(self) -> bool:
        return len(self.shared.series.timeline) > 1

    @property
    def in_3d(self) -> bool:
        return self.shared.kind == "ensemble" and self.space == "volume" and self.has_levels

    @property
    def over_time(self) -> bool:
        """A lone run has no other distribution."""
        return self.has_times and (self.over == "time" or not self.has_members)

    @property
    def selection(self) -> tuple[str, ...]:
        """The selected members that are in use."""
        return tuple(label for label in self.shared.series.labels if label in self.shared.selected)

    @property
    def sample(self) -> Sample:
        field, times = self.shared.volume if self.in_3d else self.shared.field, None
        if self.over_time and field.labels:
            count = min(self.window, len(field.timeline))
            first = min(max(field.time - count // 2, 0), len(field.timeline) - count)
            times = range(first, first + count)
            field = field.only((self.selection or field.labels)[:1]).at(time=first)
        elif len(field.all_labels) == 1:
            raise Unusable(
                "Ranges need several members or several times. This field has one of each."
            )
        elif self.only_selected and len(self.selection) > 1:
            field = field.only(self.selection)
        return Sample(field, self.shared.region, times, self.ranges, float(self.smoothing))

    def title(self, what: str) -> str:
        """Of the large view. It says so where only the selected members are used."""
        field = self.sample.field
        selected = not self.over_time and field.labels != self.shared.series.labels
        whose = self.shared.scenarios.whose(field.labels, self.shared.series.labels)
        return f"{field.title}: {what}" + f", {whose}" * selected

    @property
    def choice(self) -> Choice:
        return self.choice_in(sample := self.sample, tree_of(sample))

    def choice_in(self, sample: Sample, tree: likelihood.RangeLikelihoodTree) -> Choice:
        return _choice(sample, tree, self.cut, self.threshold, self.kept)

    def brush_on(self, choice: Choice) -> Brush:
        """The user's brush; at first, one that leaves out what would hide the rest."""
        brush = [_WHOLE] * len(choice.groups)
        if self.brush is not None:
            given = {row[0]: tuple(sorted(row[1:])) for row in self.brush if len(row) == 3}
            numbers = range(len(brush))
            if self.kept is not None:
                numbers = from_spans(self.kept, choice.tree.partition)  # type: ignore[assignment]
            return tuple(given.get(number, _WHOLE) for number in numbers)
        share = choice.tree.share
        if len(brush) > 1 and share.max() > 0.5:  # one value nearly everywhere, such as no rain
            holds = (share.argmax() in leaves_of(group) for group in choice.groups)
            return tuple((0.0, 0.95) if held else _WHOLE for held in holds)
        if len(brush) > 1 and choice.sample.in_3d:
            brush[-1] = (0.1, 1.0)
        return tuple(brush)

    def classes_in(self, choice: Choice) -> Classes | None:
        if not choice.groups:
            return None
        return classes_of(choice.sample, choice.groups, self.brush_on(choice))

    def spotlight(self, choice: Choice) -> Group | None:
        """The ranges whose likelihood the large view shows in place of the classes."""
        if self.previewed is not None and 0 <= self.previewed <= choice.hierarchy.root:
            return choice.group_of(self.previewed)
        if self.enlarged is not None and self.enlarged < len(choice.groups):
            return choice.groups[self.enlarged]
        return None

    def go_to(self, place: tuple[float, ...]) -> None:
        if all(map(math.isfinite, place)):  # a click beside the globe is nowhere
            self.param.update(place=(tuple(float(f"{number:.7g}") for number in place),))

    def enlarge(self, index: int | None = None) -> None:
        """Show a chosen range in the large view, or the classes if it shows there already."""
        self.enlarged = None if index == self.enlarged else index

    def keep(self, choice: Choice, node: int) -> None:
        """Add a node to the chosen ranges, or take it out."""
        self._choose(choice, set(choice.groups) ^ {choice.chosen_as(node) or choice.group_of(node)})

    def drop(self, choice: Choice, index: int) -> None:
        self._choose(choice, choice.groups[:index] + choice.groups[index + 1 :])

    def toggle(self, choice: Choice, node: int) -> None:
        """Open or close a node. If it or its parts were chosen, its parts or it now are."""
        groups, cut = set(choice.groups), choice.hierarchy.toggle(choice.cut, node)
        after = replace(choice, cut=cut)
        gone = {group for one in set(choice.cut) - set(cut) if (group := choice.chosen_as(one))}
        if gone:
            new = set(cut) - set(choice.cut)
            groups = groups - gone | {after.group_of(one) for one in new & set(after.main) or new}
        with param.parameterized.batch_call_watchers(self):
            self._choose(choice, groups if len(groups) <= MOST_SHOWN else choice.groups)
            self.param.update(cut=cut)

    def set_brush(self, choice: Choice, brush: Brush) -> None:
        """A brush pins the ranges that it is drawn on, so it means the same at other times."""
        rows = tuple((index, *ends) for index, ends in enumerate(brush) if tuple(ends) != _WHOLE)
        self.param.update(
            kept=to_spans(choice.groups, choice.tree.partition), brush=rows, enlarged=None
        )

    def _choose(self, choice: Choice, groups: Iterable[Group]) -> None:
        ordered = sorted(groups)
        if len(ordered) > MOST_SHOWN:
            return
        rows = None
        if self.brush is not None:
            before = dict(zip(choice.groups, self.brush_on(choice), strict=False))
            ends = (before.get(group, _WHOLE) for group in ordered)
            rows = tuple((index, *one) for index, one in enumerate(ends) if one != _WHOLE)
        self.param.update(kept=to_spans(ordered, choice.tree.partition), brush=rows, enlarged=None)


@cached(disk=False)
def _choice(
    sample: Sample,
    tree: likelihood.RangeLikelihoodTree,
    opened: tuple[float, ...] | None,
    threshold: float | None,
    kept: Any,
) -> Choice:
    """Every card asks for this at every gesture."""
    hierarchy = Hierarchy(tree.linkage)
    cut = tuple(int(node) for node in opened or ())
    if not hierarchy.is_cut(cut):
        cut = hierarchy.cut_at(likelihood.good_threshold(tree) if threshold is None else threshold)
    if kept is None:
        largest = list(likelihood.main_ranges(tree, cut).values())[:MOST_SHOWN]
        groups = sorted(tuple(likelihood.runs(ranges)) for ranges in largest)
    else:
        groups = list(from_spans(kept, tree.partition).values())
    return Choice(sample, tree, hierarchy, cut, tuple(groups))
