"""The maps: lobes, and beside them the curve boxplot or the strike probability."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from compute.cache import cached
from compute.grid import Box, Floats, Grid
from compute.lines import StrikeProbability, strike_probability
from dashboards import colours
from dashboards.components.map.picture import Layer, Lines, MapPicture, Marks, Shading, Words
from dashboards.components.map_methods import results
from dashboards.state import wording
from dashboards.state.timeline import Timeline

from .bundles import Bundle, Storm, bundle_from, seed_request, seeds_of, storm_of
from .layers import boxplot_layers, lobe_layers
from .plots import Plot, active_plot, moment_of, plot_of
from .state import State
from .winds import Request, request_of

_WORLD = Box(-180, 180, -90, 90)
_REFERENCES = {"BEST": "Best track", "OFCL": "Official", "HRES": "High resolution", "AVNO": "GFS"}
_FOREMOST = ("BEST", "OFCL", "HRES")
_ENSEMBLE_MEANS = ("AEMN", "CEMN", "EEMN", "NEMN", "UEMN")  # the medians say more


def lobes_map(state: State) -> MapPicture:
    if state.on_tracks:
        plot, storm = active_plot(state), storm_of(state)
        layers = (*lobe_layers(state, plot), *_references(storm, every=not state.strike))
        return replace(empty_map(state), layers=layers, note=_storm_note(state, storm))

    request, seeds = request_of(state), seeds_of(state)
    active = min(state.active, len(seeds) - 1)
    drawn: list[Layer] = [*_backdrop(state, request)]
    notes = []
    for index, seed in sorted(enumerate(seeds), key=lambda item: item[0] == active):
        try:
            plot = plot_of(state, bundle_from(state, seed))
        except ValueError as error:  # the map stays, so that the seed can be dragged back
            notes.append(str(error))
            continue
        drawn += lobe_layers(state, plot, active=index == active)
        if index == active:
            notes += _remarks(plot, request)
    if len(seeds) > 1:
        drawn.append(
            Words(seeds, [str(n + 1) for n in range(len(seeds))], offset=(-14, 12), backed=True)
        )
    handles = Marks(
        seeds,
        [colours.INK if index == active else colours.MUTED for index in range(len(seeds))],
        size=15,
        hover=[
            f"Seed at {wording.place(*seed, on_globe=request.wind.grid.on_globe)}" for seed in seeds
        ],
    )
    hint = "Drag the seed, or click to move it"
    return replace(empty_map(state), layers=drawn, handles=handles, note=" ".join(notes), hint=hint)


def boxplot_map(state: State) -> MapPicture | None:
    if not state.boxplot:
        return None
    plot = active_plot(state)
    layers = tuple(boxplot_layers(state, plot))
    subtitle = f"{len(plot.labels):,} lines, ranked by band depth"
    return replace(empty_map(state), layers=layers, title="Curve boxplot", subtitle=subtitle)


def strike_map(state: State) -> MapPicture | None:
    if not (state.on_tracks and state.strike):
        return None
    storm = storm_of(state)
    strike = _strike(storm.bundle, state.radius, storm.ensemble_size)
    shading = Shading(
        Grid(strike.longitudes, strike.latitudes, on_globe=True),
        np.where(strike.probability > 0, 100 * strike.probability, np.nan),
        colours.amounts(state.shared.dark)[1:],
        0,
        100,
        label="Probability (%)",
        opacity=0.9,
        smooth=False,
    )
    end = storm.bundle.when(storm.bundle.times[-1])
    subtitle = (
        f"Centre within {state.radius:g} km by {end} · of {wording.members(storm.ensemble_size)}"
    )
    layers = (shading, *_references(storm))
    return replace(empty_map(state), layers=layers, title="Strike probability", subtitle=subtitle)


def heading(state: State) -> tuple[str, str]:
    """The title and the subtitle of the lines on view."""
    shared = state.shared
    if state.on_tracks:
        storm = storm_of(state)
        title = f"{shared.storm}: tracks to {storm.bundle.when(storm.bundle.times[-1])}"
        timeline = Timeline.of(storm.tracks)
        parts = [shared.model, f"ellipses at {timeline.long(min(shared.time, len(timeline) - 1))}"]
        members = len(storm.bundle.members)
    else:
        request = request_of(state)
        wind, timeline = request.wind, request.wind.timeline
        level = wind.level_names[request.level]
        kind = "trajectories" if request.changing else "streamlines"
        length = f"{wording.number(abs(request.duration))}{' h' * wind.grid.on_globe}"
        title = wind.field.title + (f", {level}" if level and level not in wind.field.title else "")
        title += f": {'backward ' * (request.duration < 0)}{'3D ' * request.vertical}"
        title += f"{kind} over {length}"
        parts = [
            "derived from the height field" * wind.field.geostrophic,
            timeline.long(request.time),
        ]
        members = len(wind.members)
    run = "" if timeline.start is None else f"run of {wording.moment(timeline.start)}"
    unmarked = shared.dataset.simulated and "Simulated" not in (parts[0] or "")
    parts = ["Simulated" * unmarked, *parts, run, wording.members(members)]
    subtitle = " · ".join(filter(None, parts))
    return title, subtitle[:1].upper() + subtitle[1:]


def box_around(lines: Floats, margin: float = 0.15) -> Box:
    """A box on the globe with room round the lines, at least a few degrees wide."""
    low, high = np.nanmin(lines[..., :2], axis=(0, 1)), np.nanmax(lines[..., :2], axis=(0, 1))
    room = max(margin * min((high - low).max(), 90), 1.0)
    west, south = np.floor(low - room)
    east, north = np.ceil(high + room)
    return Box(
        float(west), float(min(east, west + 360)), max(float(south), -90), min(float(north), 90)
    )


def empty_map(state: State) -> MapPicture:
    title, subtitle = heading(state)
    if state.on_tracks:
        return MapPicture(
            _WORLD,
            title=title,
            subtitle=subtitle,
            focus=box_around(storm_of(state).bundle.lines, 0.08),
        )
    grid = request_of(state).wind.grid
    wide = grid.on_globe and grid.regular and grid.extent.width > 150
    return MapPicture(
        grid, title=title, subtitle=subtitle, focus=(state.focus or _focus(state)) if wide else None
    )


def _focus(state: State) -> Box | None:
    """Round the lines as they were when the seed was chosen, so that the map holds still."""
    request = seed_request(state)
    try:
        lines = [bundle_from(state, seed, request).lines for seed in seeds_of(state)]
    except ValueError:
        return None
    return box_around(np.concatenate(lines), 0.2)


def _backdrop(state: State, request: Request) -> Iterator[Shading]:
    """The picked variable's mean, with its level and time where they are not those of the lines."""
    field, unit, wind = state.shared.field, state.shared.unit, request.wind
    try:
        mean = results.mean(field) * unit.scale + unit.offset
    except ValueError:  # no values at this time, which the lines do not need
        return
    name = (
        field.name
        if field.levels[field.level or 0] == wind.level_names[request.level]
        else field.title
    )
    if field.timeline.long(field.time) != wind.timeline.long(request.time):
        name = f"{name}, {field.timeline.short(field.time)}".removesuffix(", ")
    label = f"{name}: mean ({unit.name})".removesuffix(" ()")
    stops = colours.backdrop(state.shared.dark)
    yield Shading.rounded(field.grid, mean, stops, label=label, opacity=0.6)


def _remarks(plot: Plot, request: Request) -> Iterator[str]:
    bundle, result = plot.bundle, plot.result
    ended = int((~bundle.alive[result.present, -1]).sum())
    if ended:
        verb = "leaves" if ended == 1 else "leave"
        yield f"{ended:,} of {len(plot.labels):,} lines {verb} the data on the way."
    elif np.ptp(result.lines, axis=1).max() < 1e-3 * min(request.wind.grid.cell):
        yield "The flow is calm at the seed: the lines stay there."
    elif len(plot.labels) > 1 and not result.components.scores.size:
        yield "All lines are the same, so there is no lobe."
    if missing := int((~result.present).sum()):
        yield (
            f"{missing:,} {plot.unit}s have no values at the seed."
            if missing > 1
            else f"One {plot.unit} has no values at the seed."
        )
    if len(request.wind.members) == 1 < len(plot.labels):
        yield "One member: the lines start from seeds scattered round the seed."
    if request.stride > 1:
        yield f"To fit in memory, 1 in {request.stride} rows and columns of the grid is used."


def _storm_note(state: State, storm: Storm) -> str:
    bundle = storm.bundle
    moment = moment_of(state, bundle)
    if moment > bundle.times[-1]:
        return f"{bundle.when(moment)} is past the end of the lines: raise Length to see it."
    alive = bundle.alive[:, round(bundle.vertex(moment))].sum()
    text = f"{alive} of {storm.ensemble_size} members have the storm at {bundle.when(moment)}."
    return text if alive < storm.ensemble_size else ""


def _references(storm: Storm, *, every: bool = True) -> Iterator[Layer]:
    """Tracks that are no members. Other models' can be left to the map of strike probability."""
    tracks = storm.references
    tracks = tracks.isel(
        time=(tracks["lead"] / np.timedelta64(1, "h") <= storm.bundle.times[-1]).to_numpy()
    )
    for index, name in enumerate(map(str, tracks["member"].to_numpy())):
        places = np.stack([tracks["longitude"][index], tracks["latitude"][index]], axis=-1)
        places = places[np.isfinite(places).all(axis=1)]
        if len(places) > 1 and name not in _ENSEMBLE_MEANS and (every or name in _FOREMOST):
            label = _REFERENCES.get(name, name)
            yield Lines([places], colours.INK, width=1.6, dashed=name != "BEST", hover=label)
            yield Words(
                places[-1:], label, anchor="bottom_right", offset=(-3, 3), size=10, backed=True
            )


@cached
def _strike(bundle: Bundle, radius: float, members: int) -> StrikeProbability:
    return strike_probability(bundle.lines, radius, members=members)
