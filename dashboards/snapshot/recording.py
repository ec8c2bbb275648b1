"""Plays a tab through time steps and tree nodes, and keeps what its views show, within a size."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from dashboards.components.radial_tree.view import TreeView
from dashboards.jobs import progress
from dashboards.offscreen import main_map
from dashboards.tab import Tab

from .geojson import has_features, map_geojson
from .parts import Frame, Parts
from .pool import Pool

_MOST_STEPS = 21  # unless they are chosen
_GEOJSON_SHARE = 0.15  # of a tab's room


@dataclass
class Step:
    """The views at one time: at rest, and with each node of the tree under the pointer."""

    rest: Frame
    nodes: dict[int, Frame] = field(default_factory=dict)

    @property
    def keys(self) -> set[str]:
        return {key for frame in (self.rest, *self.nodes.values()) for key in frame}


class Recording:
    """``room`` is in bytes. The present step, and any that are chosen, are kept even past it."""

    def __init__(self, tab: Tab, pool: Pool, room: int, shown: Tab | None = None) -> None:
        self._tab, self._pool, self._room = tab, pool, room
        self.parts = Parts(tab, pool, shown)
        self._steps: dict[int, Step] = {}
        self._geojson: str | None = None
        views = (card.view for card in tab.cards.values())
        self._tree = next((view for view in views if isinstance(view, TreeView)), None)

    @property
    def keys(self) -> set[str]:
        keys = {*self.parts.fixed, *(key for step in self._steps.values() for key in step.keys)}
        return keys | {self._geojson} if self._geojson else keys

    def record(self, chosen: Sequence[int] | None = None) -> dict[str, Any]:
        """Gives the tab's description for the player."""
        shared = self._tab.shared
        present = shared.time
        opening = present if not chosen or present in chosen else chosen[0]
        try:
            shared.time = opening
            self._add_geojson()
            if chosen:
                for done, step in enumerate(dict.fromkeys((opening, *chosen))):
                    self._add(step, self._left // (len(chosen) - done))
            else:
                self._add_what_fits(opening)
        finally:
            shared.time = present
        if all(step == self._steps[opening] for step in self._steps.values()):
            self._steps = {opening: self._steps[opening]}
        order = sorted(self._steps)
        steps = [{"name": shared.timeline.long(step), **vars(self._steps[step])} for step in order]
        return {
            **self.parts.layout,
            "steps": steps,
            "opening": order.index(opening),
            "geojson": self._geojson,
        }

    @property
    def _left(self) -> int:
        return self._room - self._pool.size(self.keys)

    def _add_geojson(self) -> None:
        picture = main_map(self._tab)
        if picture is not None and has_features(picture):
            key = self._pool.put(map_geojson(picture, self._tab.shared))
            if self._pool.size([key]) <= _GEOJSON_SHARE * self._room:
                self._geojson = key

    def _add_what_fits(self, opening: int) -> None:
        """Evenly spaced steps through the opening one; a trial step tells how many fit."""
        count, before = len(self._tab.shared.timeline), self._left
        self._add(opening, before)
        if count == 1 or (self._steps[opening].nodes and self._left < before / 2):
            return
        trial, before = opening + 1 if opening + 1 < count else opening - 1, self._left
        self._add(trial, before)
        cost = before - self._left
        kept = {trial: self._steps.pop(trial)}
        fitting = min(_MOST_STEPS, 1 + int(before / (1.1 * cost))) if cost else 2
        spaced = (range(opening % stride, count, stride) for stride in range(1, count + 1))
        wanted = next(steps for steps in spaced if len(steps) <= max(fitting, 1))
        if not cost and self._steps[opening] != kept[trial]:
            wanted = range(count)[:_MOST_STEPS]
        for step in sorted(set(wanted) - {opening}, key=lambda step: abs(step - opening)):
            if step in kept:
                self._steps[step] = kept[step]
            else:
                self._add(step, self._left)
            if self._left < 0:
                del self._steps[step]
                return

    def _add(self, time: int, room: int) -> None:
        shared, target = self._tab.shared, self._left - room
        progress(f"Saving {shared.timeline.short(time)}")
        shared.time = time
        step = self._steps[time] = Step(self.parts.frame())
        if self._tree is not None and self._tree.picture is not None:
            self._add_nodes(self._tree, step, target)

    def _add_nodes(self, view: TreeView, step: Step, target: int) -> None:
        """From the root down while they fit. The tree then ends there, so no node is dead."""
        picture = view.picture
        assert picture is not None
        tree = picture.hierarchy
        cut: tuple[int, ...] = (tree.root,)
        step.nodes[tree.root] = self._preview(view, tree.root)
        # A node's number is above its children's, and rises with the height of its merge.
        for node in sorted(set(picture.nodes) - set(picture.cut), reverse=True):
            step.nodes |= {child: self._preview(view, child) for child in tree.children(node)}
            if self._left < target and node != tree.root:
                for child in tree.children(node):
                    del step.nodes[child]
                break
            cut = tree.expand(cut, node)
        view.hovered = None
        self._tab.jobs.settle()
        view.show(replace(picture, cut=cut))
        step.rest = self.parts.frame()
        view.show(picture)
        for node, frame in step.nodes.items():
            pairs = enumerate(zip(step.rest, frame, strict=True))
            step.nodes[node] = tuple(pair[at not in self.parts.tree_channels] for at, pair in pairs)

    def _preview(self, view: TreeView, node: int) -> Frame:
        view.hovered = node
        return self.parts.frame()
