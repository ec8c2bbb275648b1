"""The plume as a CSV file, whose text a spreadsheet takes for neither a formula nor a date."""

from __future__ import annotations

import csv
import io
import re

import numpy as np

from .place import spot_of
from .state import State

_WHOLE_NUMBER = re.compile(r"0|[1-9][0-9]{0,14}")
# A spreadsheet that splits at semicolons, tabs or line ends starts a new cell after each.
_INNER_FORMULA = re.compile(r"([;\t\r\n][\s\"]*)(?=[=+\-@＝＋－＠])")
_LIKE_A_VALUE = re.compile(
    r"true$|false$|(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*\W*\d", re.IGNORECASE
)


def plume_file(state: State) -> tuple[str, bytes]:
    """The file's name and content: a row for each member and time, in the units shown."""
    spot, scenarios = spot_of(state), state.shared.scenarios
    field, timeline = spot.field, spot.field.timeline
    constant = {
        "variable": as_text(field.title),
        "unit": as_text(spot.unit.name),
        "source": as_text(
            ("Simulated: " if field.ensemble.simulated else "") + field.ensemble.title
        ),
    }
    axes = ("longitude", "latitude") if field.grid.on_globe else ("x", "y")
    file = io.StringIO()
    writer = csv.writer(file, quoting=csv.QUOTE_NONNUMERIC)
    writer.writerow(["member", "scenario", "time", "lead_hours", "value", *axes, *constant])
    for label, values in zip(field.labels, spot.shown(spot.series()), strict=True):
        index = scenarios.index_of(label)
        member = int(label) if _WHOLE_NUMBER.fullmatch(label) else as_text(label)
        for step, value in enumerate(values):
            writer.writerow([
                member,
                scenarios.name(index) if index >= 0 else "",
                "" if timeline.valid is None else _time(timeline.valid[step]),
                "" if timeline.leads is None else _hours(timeline.leads[step]),
                float(f"{value:.7g}") if np.isfinite(value) else "",
                *(round(coordinate, 5) for coordinate in spot.place),
                *constant.values(),
            ])  # fmt: skip
    name = re.sub(r"[^A-Za-z0-9.]+", "-", f"plume {field.variable} {spot.text.replace('°', '')}")
    return f"{name}.csv", file.getvalue().encode("utf-8-sig")


def as_text(text: str) -> str:
    """The text, after an apostrophe unless it is plainly words."""
    text = _INNER_FORMULA.sub(r"\1'", text)
    plain = not text or ((text[0].isalpha() or text[0] in "°%") and not _LIKE_A_VALUE.match(text))
    return text if plain else f"'{text}"


def _hours(span: np.timedelta64) -> float:
    return float(span / np.timedelta64(1, "h"))


def _time(time: object) -> str | float:
    if isinstance(time, np.datetime64):
        return str(np.datetime_as_string(time, "s", timezone="UTC"))
    if isinstance(time, np.timedelta64):
        return _hours(time)
    if isinstance(time, np.number):
        return float(time)
    return time.isoformat() if hasattr(time, "isoformat") else as_text(str(time))
