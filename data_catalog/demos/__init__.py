"""The datasets that ship with the product. To add one, add a line to `DEMOS`."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cache
from importlib import import_module
from typing import Any, Literal

from data_catalog.errors import DataError

PREFIX = "demo:"

Kind = Literal["ensemble", "tracks", "meshes"]


@dataclass(frozen=True)
class Demo:
    """What can be said of a demo without making it. `loader` is "module.function" in here."""

    title: str
    kind: Kind
    loader: str


DEMOS = {
    "ecmwf": Demo("ECMWF ensemble, 20 September 2012", "ensemble", "ecmwf.ecmwf"),
    "simulated": Demo("Simulated atmosphere", "ensemble", "atmosphere.simulated"),
    "storm": Demo("Simulated hurricane tracks", "tracks", "storm.storm"),
    "spheres": Demo("Simulated spheres", "meshes", "synthetic_surfaces.spheres"),
    "tangle-modes": Demo("Simulated tangle modes", "ensemble", "synthetic_surfaces.tangle_modes"),
    "tangle": Demo("Simulated noisy tangle", "ensemble", "noisy_fields.tangle"),
    "teardrop": Demo("Simulated noisy teardrop", "ensemble", "noisy_fields.teardrop"),
}


def is_demo(source: object) -> bool:
    """Whether a source is spelt like a demo, be it a known one or not."""
    return isinstance(source, str) and source.lower().startswith(PREFIX)


def find_demo(name: str) -> Demo:
    """The demo called "ecmwf" or "demo:ecmwf"."""
    try:
        return DEMOS[name.strip().lower().removeprefix(PREFIX)]
    except KeyError:
        known = ", ".join(PREFIX + key for key in DEMOS)
        raise DataError(f"{name}: there is no such demo. The demos are {known}.") from None


def open_demo(name: str, kind: Kind | None = None) -> Any:
    """The `Ensemble`, `Tracks` or `Meshes` of a demo, which must be of `kind` if one is given."""
    demo = find_demo(name)
    if kind not in (None, demo.kind):
        raise DataError(f"{name}: this demo is opened by open_{demo.kind}, not by open_{kind}.")
    return _load(demo.loader)


@cache
def _load(loader: str) -> Any:
    module, function = loader.split(".")
    return getattr(import_module(f"{__name__}.{module}"), function)()
