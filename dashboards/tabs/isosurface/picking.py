"""The picked edge: the densities at its two ends, and that of the crossing."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from compute.cache import cached
from compute.grid import Floats
from compute.isosurface import EdgeCrossing, crossing_between
from dashboards import colours
from dashboards.components.chart.picture import Areas, Axis, ChartPicture, Lines, Marks, Words

from .space import Space
from .state import State
from .surfaces import Found, Sampling, densities_of, surfaces_of

END_NAMES = ("P", "Q")
END_COLOURS = (colours.CATEGORIES[5], colours.CATEGORIES[4])


@dataclass(frozen=True)
class Edge:
    """A crossing, and for each end the samples behind it with their members' labels."""

    crossing: EdgeCrossing
    samples: tuple[tuple[Floats, list[str]], ...]


@dataclass(frozen=True)
class Picked:
    """A vertex of the ``pane``th surface."""

    found: Found
    vertex: int
    pane: int

    @property
    def ends(self) -> Floats:
        """The grid indices of the edge's two ends."""
        frame = self.found.frame
        indices = np.array(np.unravel_index(self.found.surface.ends[self.vertex], frame.shape))
        if indices[-1, 1] < indices[-1, 0]:  # across the seam of the globe
            indices[-1, 1] = frame.shape[-1]
        return np.column_stack([axis[i] for axis, i in zip(frame.axes, indices, strict=True)])

    @property
    def edge(self) -> Edge:
        surface = self.found.surface
        return _edge(self.found.sampling, surface.isovalue, surface.ends[self.vertex].copy())


def picked_of(state: State, surfaces: list[Found]) -> Picked | None:
    """The vertex nearest to the last click, so a pick outlives a change of method or time."""
    pane = int(state.picked_other and len(surfaces) > 1)
    surface = surfaces[pane].surface
    if not len(surface.vertices):
        return None
    if state.picked is None or len(state.picked) != surface.vertices.shape[1]:
        # An edge that is both likely to be crossed and unsure of where.
        vertex = np.argmax(surface.variance * surface.probability)
    else:
        vertex = np.argmin(np.linalg.norm(surface.vertices - state.picked, axis=1))
    return Picked(surfaces[pane], int(vertex), pane)


def ends_chart(state: State) -> ChartPicture | None:
    surfaces = surfaces_of(state)
    if (picked := picked_of(state, surfaces)) is None:
        return None
    found, unit, space = picked.found, state.shared.unit, Space.of(picked.found)
    isovalue, ends = found.surface.isovalue, picked.edge.crossing.ends
    reach = ends.bandwidths[:, None]
    axis = Axis.around("", [isovalue, (ends.centres - reach).min(), (ends.centres + reach).max()])
    # Each kernel adds its own points, since a narrow one would fall between even steps.
    own = ends.centres[..., None] + reach[..., None] * np.array(
        [-1.0001, -0.9999, 0, 0.9999, 1.0001]
    )
    values = np.union1d(np.linspace(axis.low, axis.high, 300), own)
    curves = [ends.pdf(end, values) for end in range(2)]
    tallest = max(curve.max() for curve in curves) or 1

    def shown(value: Floats | float) -> Floats:
        return np.asarray(value) * unit.scale + unit.offset

    layers: list[Areas | Lines | Marks | Words] = []
    for end, (name, colour) in enumerate(zip(END_NAMES, END_COLOURS, strict=True)):
        label = f"{name}: {space.text(picked.ends[end])}"
        if ends.bandwidths[end] > 0:
            outline = np.column_stack([shown(values), curves[end] / tallest])
            layers.append(Areas([outline], colour, outline=1.5, label=label))
        else:
            places, which = np.unique(ends.centres[end], return_inverse=True)
            masses = zip(shown(places), np.bincount(which, ends.weights[end]), strict=True)
            spikes = [np.array([[x, 0], [x, mass]]) for x, mass in masses]
            layers.append(Lines(spikes, colour, width=3, label=label))
        samples, members = picked.edge.samples[end]
        rug = np.column_stack([shown(samples), np.full(len(samples), -0.05 - 0.06 * end)])
        layers.append(Marks(rug, colour, size=5, opacity=0.6, members=members))
    line = np.array([[shown(isovalue), -0.15], [shown(isovalue), 1.05]])
    layers.append(Lines([line], dashed=True, width=1.5))
    layers.append(Words(line[1:], "Isovalue", anchor="bottom_center"))
    return ChartPicture(
        Axis(unit.name, float(shown(axis.low)), float(shown(axis.high))),
        Axis("", -0.16, 1.16, visible=False),
        layers,
        title="Values at the edge",
        subtitle=found.name if len(surfaces) > 1 else "",
    )


def crossing_chart(state: State) -> ChartPicture | None:
    if (picked := picked_of(state, surfaces_of(state))) is None:
        return None
    crossing, title = picked.edge.crossing, "Where it is crossed"
    ticks = ((0.0, END_NAMES[0]), (0.25, "¼"), (0.5, "½"), (0.75, "¾"), (1.0, END_NAMES[1]))
    axes = Axis("Along the edge", -0.03, 1.03, ticks), Axis("", -0.1, 1.16, visible=False)
    if crossing.probability == 0:
        note = "No sample crosses here: its neighbours put the surface on this edge."
        return ChartPicture(*axes, title=title, note=note)
    mean, deviation = crossing.mean, float(np.sqrt(crossing.variance))
    # Points gather round the mean too, where a sharp peak would slip between even steps.
    z = np.union1d(np.linspace(0, 1, 161), mean + deviation * np.linspace(-4, 4, 61))
    z = z[(z >= 0) & (z <= 1)].clip(1e-3, 1 - 1e-3)
    density = crossing.density(z)
    curve = np.column_stack([[0, *z, 1], [0, *density / (density.max() or 1), 0]])
    layers: list[Areas | Lines | Marks | Words] = [
        Areas([curve], colours.ACCENT, outline=1.5),
        Lines([np.array([[mean, -0.05], [mean, 1.05]])], width=1.5),
        Lines(
            [np.array([[mean - deviation, -0.05], [mean + deviation, -0.05]]).clip([0, -1], 1)],
            width=4,
        ),
        Words([[mean, 1.05]], f"{mean:.0%} ± {deviation:.0%} of the way", anchor="bottom_center"),
    ]
    start, end = picked.ends
    vertex = picked.found.surface.vertices[picked.vertex]
    drawn = np.dot(vertex - start, end - start) / np.dot(end - start, end - start)
    layers.append(
        Marks([[drawn, -0.05]], size=11, marker="diamond", hollow=True, hover="Drawn here")
    )
    subtitle = f"probability {crossing.probability:.0%}"
    return ChartPicture(*axes, layers, title=title, subtitle=subtitle)


@cached
def _edge(sampling: Sampling, isovalue: float, ends: np.ndarray) -> Edge:
    crossing = crossing_between(densities_of(sampling).at(ends), isovalue)
    return Edge(crossing, tuple(_samples(sampling, point) for point in ends))


def _samples(sampling: Sampling, point: int) -> tuple[Floats, list[str]]:
    densities = densities_of(sampling)
    if sampling.model.statistics == "members" and not sampling.of_mean:
        members = densities.members
        values = members.values.reshape(len(members), -1)[:, point].astype(float)
        known = np.isfinite(values)
        return values[known], np.array(members.labels)[known].tolist()
    if sampling.model.statistics == "blocks":
        return np.empty(0), []
    (values,), (weights,) = densities.source.samples(np.array([point]))
    return values[weights > weights.max() / 20], []
