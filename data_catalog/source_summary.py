"""What any source holds, be it fields, tracks or meshes, as plain data and as text."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

import numpy as np

from data_catalog import summary as fields
from data_catalog.ensemble import Ensemble
from data_catalog.meshes import Meshes

if TYPE_CHECKING:
    from data_catalog.tracks import Tracks


def summarise(data: Ensemble | Tracks | Meshes) -> dict[str, Any]:
    """A description that JSON can hold: by its `kind`, with `variables`, `storms` or `meshes`."""
    if isinstance(data, Ensemble):
        return {"kind": "ensemble"} | fields.summarise(data)
    content = _meshes(data) if isinstance(data, Meshes) else _tracks(data)
    return {
        "format": fields.FORMAT,
        "title": data.title,
        "credit": data.credit,
        "simulated": data.simulated,
        **content,
        "notes": list(data.notes),
        "skipped": list(data.skipped),
    }


def as_text(summary: dict[str, Any]) -> str:
    """A summary for the terminal.

    >>> from data_catalog import open_tracks
    >>> print(as_text(summarise(open_tracks("demo:storm"))))
    Simulated hurricane tracks (simulated)
      Credit   Simulated by EnsembleScope
    <BLANKLINE>
    SIMULATED  Simulated ensemble, 51 of 51 members from 2025-09-10T00:00 to +168 h
    """
    if summary["kind"] == "ensemble":
        return fields.as_text(summary)
    # The heading and the notes are those of an ensemble without variables.
    frame = fields.as_text(summary | {"run": None, "runs": [], "variables": {}})
    heading, _, notes = frame.partition("\n\n")
    lines = _mesh_lines(summary) if summary["kind"] == "meshes" else _storm_lines(summary)
    body = "\n".join("".join(c if c.isprintable() else " " for c in line) for line in lines)
    return "\n\n".join(filter(None, [heading, body, notes]))


def _tracks(tracks: Tracks) -> dict[str, Any]:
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
    return {"kind": "tracks", "storms": storms}


def _storm_lines(summary: dict[str, Any]) -> Iterator[str]:
    width = max(map(len, summary["storms"]))
    for name, storm in summary["storms"].items():
        members = f"{len(storm['members'])} of {storm['ensemble_size']} members"
        span = f"from {storm['start']} to {storm['leads'][-1]:+g} h"
        yield f"{name:<{width}}  {storm['model']}, {members} {span}"
        for model, starts in storm["starts"].items():
            if len(starts) > 1:
                yield f"{'':<{width}}  {model} has {len(starts)} starts, to {starts[-1]}"
            elif model != storm["model"]:
                yield f"{'':<{width}}  {model} has the start {starts[0]}"


def _meshes(meshes: Meshes) -> dict[str, Any]:
    ends = [end(points, axis=0) for points, _ in meshes if len(points) for end in (np.min, np.max)]
    return {
        "kind": "meshes",
        "members": list(meshes.labels),
        "meshes": [{"vertices": len(points), "triangles": len(faces)} for points, faces in meshes],
        "bounds": np.c_[np.min(ends, axis=0), np.max(ends, axis=0)].tolist(),
    }


def _mesh_lines(summary: dict[str, Any]) -> Iterator[str]:
    members, counts = summary["members"], [mesh["triangles"] for mesh in summary["meshes"]]
    bounds = zip("xyz", summary["bounds"], strict=True)
    yield "Surfaces"
    yield f"  Members  {len(members)}: " + " to ".join(dict.fromkeys([members[0], members[-1]]))
    yield f"  Faces    {sum(counts):,} triangles, {min(counts):,} to {max(counts):,} a member"
    yield "  Bounds   " + ", ".join(
        f"{axis} {low:.4g} to {high:.4g}" for axis, (low, high) in bounds
    )
