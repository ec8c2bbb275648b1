"""What a set of tracks holds."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

import numpy as np

if TYPE_CHECKING:
    from ..tracks import Tracks


def describe(tracks: Tracks) -> dict[str, Any]:
    storms = {}
    for name, storm in tracks.items():
        storms[name] = {
            "model": storm.attrs["model"],
            "start": str(np.datetime_as_string(storm["start"].values, "m")),
            "members": storm["member"].values.tolist(),
            "ensemble_size": storm.attrs["ensemble_size"],
            "leads": (storm["lead"].values / np.timedelta64(1, "h")).tolist(),
            "starts": {model: list(tracks.starts(name, model)) for model in tracks.models(name)},
        }
    return {"storms": storms}


def lines(summary: dict[str, Any]) -> Iterator[str]:
    width = max(map(len, summary["storms"]))
    yield ""
    for name, storm in summary["storms"].items():
        members = f"{len(storm['members'])} of {storm['ensemble_size']} members"
        span = f"from {storm['start']} to {storm['leads'][-1]:+g} h"
        yield f"{name:<{width}}  {storm['model']}, {members} {span}"
        for model, starts in storm["starts"].items():
            if len(starts) > 1:
                yield f"{'':<{width}}  {model} has {len(starts)} starts, to {starts[-1]}"
            elif model != storm["model"]:
                yield f"{'':<{width}}  {model} has the start {starts[0]}"
