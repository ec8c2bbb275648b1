"""The controls that offer the map's methods, each with its own settings while it is chosen."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from dashboards.components.controls.form import Form, Scale

from . import results
from .settings import MapSettings


def map_controls(form: Form, isovalue: Callable[[Any], float | None]) -> list[Any]:
    """``isovalue(state)`` is the contour that stands in for a threshold until one is given."""

    def drawn(*methods: str) -> Callable[[MapSettings], bool]:
        return lambda state: state.method in methods

    def shaded(*kinds: str) -> Callable[[MapSettings], bool]:
        return lambda state: state.shading in kinds

    def has_scenarios(state: MapSettings) -> bool:
        return state.method != "none" and bool(state.shared.scenarios)

    def makes_clusters(state: MapSettings) -> bool:
        return state.method == "variability" and not (state.by_scenario and state.shared.scenarios)

    return [
        form.control("method", inline=True),
        form.control("confidence", when=drawn("variability"), unit="σ"),
        form.control("clusters", when=makes_clusters, inline=True),
        form.control("by_scenario", when=has_scenarios),
        form.control("shading", inline=True),
        form.control("percentile", when=shaded("percentile"), unit="%"),
        form.control(
            "threshold",
            when=shaded("above", "below"),
            scale=lambda state: value_scale(state, isovalue(state)),
        ),
        form.control("member", when=shaded("member"), kind="choice", inline=True),
    ]


def value_scale(settings: MapSettings, automatic: float | None) -> Scale:
    """A slider over the values of the shared field."""
    lows, highs = zip(*results.member_ranges(settings.shared.field).values(), strict=True)
    return Scale(min(lows), max(highs), automatic, settings.shared.unit)
