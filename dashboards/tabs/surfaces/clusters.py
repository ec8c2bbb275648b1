"""The clusters of members on view: nodes of the tree, or the shared scenarios."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from compute.cache import cached
from compute.density import density_of, typical_member
from compute.hierarchy import Cut, Hierarchy
from dashboards import colours
from dashboards.jobs import progress
from dashboards.state import Scenarios, wording

from .analysis import Clustering, Smoothing, clustering_of, smoothing_of
from .features import Recipe, feature_of, substitution
from .state import State

_CLEAR = 1.5  # times the next join
_PARTS = 20  # nodes whose densities are kept: those above them are sums


@dataclass(frozen=True)
class Cluster:
    """Indices of members. A cluster with no colour is drawn in the density's own."""

    members: tuple[int, ...]
    colour: str = ""
    name: str = ""

    def legend(self, everyone: int) -> str:
        if len(self.members) == everyone > 1:
            return f"All {everyone} members"
        share = f"{wording.members(len(self.members))} ({len(self.members) / everyone:.0%})"
        return f"{self.name}: {share}" if self.name else share


def kept_nodes(state: State, clustering: Clustering) -> tuple[int, ...]:
    """Those that were clicked in this very tree, or else its cut into clusters, largest first."""
    tree = clustering.hierarchy
    if state.follows_scenarios:
        return ()
    if state.kept is not None and state.tree == clustering.name:
        return tuple(dict.fromkeys(int(node) for node in state.kept if 0 <= node <= tree.root))
    count = state.clusters or clear_clusters(tree)
    return () if count == 1 else tuple(sorted(tree.cut(count), key=tree.size, reverse=True))


def clear_clusters(tree: Hierarchy) -> int:
    """Up to five clusters whose joining costs far more than any join inside them, or else one."""
    costs = tree.linkage[::-1, 2][: min(5, tree.leaf_count // 3)]
    jumps = costs[:-1] / np.maximum(costs[1:], 1e-3 * costs[:1] + 1e-300)
    clear = max(_CLEAR, 1 + 20 / tree.leaf_count)  # few members part by chance
    return int(jumps.argmax()) + 2 if len(jumps) and jumps.max() > clear else 1


def ends_of(state: State, clustering: Clustering) -> Cut:
    """The nodes at which the drawn tree ends."""
    tree = clustering.hierarchy
    chosen = tuple(map(int, state.cut or ())) if state.tree == clustering.name else ()
    return chosen if tree.is_cut(chosen) else tree.cut(max(state.leaves, state.clusters or 1))


def clusters_of(state: State, smoothing: Smoothing, clustering: Clustering) -> list[Cluster]:
    tree, labels = clustering.hierarchy, smoothing.feature.labels
    kept = {
        node: Cluster(tuple(tree.leaves(node).tolist()), colours.category(n), _name(n))
        for n, node in enumerate(kept_nodes(state, clustering))
    }
    node = state.previewed
    if node is not None and 0 <= node <= tree.root:
        return [kept.get(node) or Cluster(tuple(tree.leaves(node).tolist()))]
    if not state.follows_scenarios:
        return list(kept.values()) or [Cluster(tuple(range(len(labels))))]
    shared = [
        Cluster(members, colours.category(n), _name(n, "Scenario"))
        for n, scenario in enumerate(state.shared.scenarios.groups)
        if (members := tuple(index for index, label in enumerate(labels) if label in scenario))
    ]
    return shared or [Cluster(tuple(range(len(labels))))]


def _name(number: int, kind: str = "Cluster") -> str:
    return f"{kind} {Scenarios.name(number)}"


def as_scenarios(state: State) -> Scenarios:
    """The kept nodes, an inner one before the one that holds it, and last all other members."""
    smoothing = smoothing_of(state)
    clustering = clustering_of(state, smoothing)
    tree, kept = clustering.hierarchy, kept_nodes(state, clustering)
    labels = np.full(tree.leaf_count, len(kept))
    for node in sorted(kept, key=tree.size, reverse=True):
        labels[tree.leaves(node)] = kept.index(node)
    _, labels = np.unique(labels, return_inverse=True)
    if not labels.any():
        raise ValueError("Keep some nodes of the tree first, or ask for two clusters or more.")
    when = state.shared.timeline.short(state.shared.time)
    origin = smoothing.recipe.words(state)[0] + (f" at {when}" if when else "")
    return Scenarios.from_labels(smoothing.feature.labels, labels, origin)


def typical_of(smoothing: Smoothing, clustering: Clustering, cluster: Cluster) -> int | None:
    """Among the members that have a surface."""
    having = [member for member in cluster.members if smoothing.feature.surfaces.areas[member]]
    return typical_member(clustering.distances, having) if having else None


def closeness(
    smoothing: Smoothing, clustering: Clustering, cluster: Cluster
) -> tuple[NDArray[Any], float]:
    """The cluster's density, as a percentage of what it would be on a flat surface that all its
    members share; and a round top for its colour scale.
    """
    tree, members = clustering.hierarchy, set(cluster.members)
    parts = (members.intersection(tree.leaves(node).tolist()) for node in tree.cut(_PARTS))
    parted = tuple(tuple(sorted(part)) for part in parts if part)
    return _closeness(smoothing.recipe, smoothing.sigmas, parted)


@cached(disk=False)
def _density(recipe: Recipe, sigmas: tuple[float, ...], members: tuple[int, ...]) -> NDArray[Any]:
    feature = feature_of(recipe)
    space = feature.space
    return density_of(feature.surfaces, space.lattice, sigmas, members, wraps=space.wraps)


@cached
def _closeness(
    recipe: Recipe, sigmas: tuple[float, ...], parts: tuple[tuple[int, ...], ...]
) -> tuple[NDArray[Any], float]:
    feature = feature_of(recipe)
    density = np.zeros(feature.space.lattice.shape, np.float32)
    for part in parts:
        progress("Estimating the density")
        density += _density(recipe, sigmas, part)
    thickness = np.sqrt(2 * np.pi) * np.exp(np.mean(np.log(sigmas)))
    density *= 100 * thickness * feature.surfaces.areas.sum() / sum(map(len, parts))
    seen = density[density > density.max() / 20]
    top = float(np.quantile(seen, 0.99 if density.ndim == 2 else 0.96)) if seen.size else 100.0
    step = 20 if top > 40 else 4 if top > 4 else top
    return density, step * float(np.ceil(top / step))


def notes_of(state: State, smoothing: Smoothing, clusters: list[Cluster]) -> str:
    areas = smoothing.feature.surfaces.areas
    lacking = len(
        {member for cluster in clusters for member in cluster.members if not areas[member]}
    )
    kind = "surface" if smoothing.feature.surfaces.ndim == 3 else "line"
    verb = "has" if lacking == 1 else "have"
    empty = f"{wording.members(lacking)} {verb} no {kind}." if lacking else ""
    titled = state.apart and len(clusters) > 1  # the note would cover the panes' titles
    instead = "" if titled else substitution(state)
    return " ".join(filter(None, (instead, smoothing.feature.note, empty)))
