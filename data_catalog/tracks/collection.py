"""What `open_tracks` gives."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from data_catalog.dataset import Dataset
from data_catalog.ensemble import RUN_FORMAT
from data_catalog.errors import DataError
from data_catalog.files import natural_order
from data_catalog.naming import listed
from data_catalog.tracks.dates import parse_moment
from data_catalog.tracks.fixes import ANALYSIS, BEST_TRACK, Role

MAX_POSITIONS = 20_000_000  # members × times of one forecast

_ATTRIBUTES = {
    "latitude": {"long_name": "Latitude", "units": "degrees_north"},
    "longitude": {"long_name": "Longitude", "units": "degrees_east"},
    "wind": {"long_name": "Maximum wind", "units": "kt"},
    "pressure": {"long_name": "Central pressure", "units": "hPa"},
}
_USEFUL_LEAD = pd.Timedelta(hours=72)


class Tracks(Dataset, Mapping[str, xr.Dataset]):
    """Ensemble tracks by the storm's name, named storms first.

    Each holds one start of one model: `latitude`, `longitude`, `wind` (kt) and `pressure`
    (hPa) on (member, time), NaN where a member has no fix. Longitudes do not jump at the date
    line, so they may pass ±180. ``attrs["ensemble_size"]`` also counts the members that never had
    the storm. `select` gives other starts and models.
    """

    def __init__(self, fixes: pd.DataFrame, *, sizes: Mapping[str, int], **about: Any) -> None:
        super().__init__(**about)
        is_reference = fixes["role"] == Role.REFERENCE
        members = fixes[~is_reference]
        self._references = fixes[is_reference & (fixes["member"] != ANALYSIS)].dropna(
            subset="latitude"
        )
        self._sizes = sizes
        located = members.groupby(["storm", "model", "start"])["latitude"].transform("count") > 0
        storms = dict(iter(members[located].groupby("storm", sort=False)))
        self._storms = {name: storms[name] for name in sorted(storms, key=_is_unnamed)}
        self.notes += tuple(self._start_notes())

    def __getitem__(self, storm: str) -> xr.Dataset:
        if storm not in self:
            raise KeyError(f"{self.title} has no storm {storm!r}, only {listed(self)}")
        return self.select(storm)

    def __contains__(self, storm: object) -> bool:
        return _match(storm, self._storms) is not None

    def __iter__(self) -> Iterator[str]:
        return iter(self._storms)

    def __len__(self) -> int:
        return len(self._storms)

    def __repr__(self) -> str:
        return f"<Tracks {self.title!r}: {listed(self)}>"

    def models(self, storm: str) -> tuple[str, ...]:
        """The ensembles that forecast a storm, the largest first."""
        sizes = self._rows(storm).groupby("model")["member"].nunique()
        return tuple(sizes.sort_values(ascending=False, kind="stable").index)

    def starts(self, storm: str, model: str | None = None) -> tuple[str, ...]:
        """The starts of a model's forecasts of a storm, oldest first, as "2023-10-23T00:00"."""
        return _spell(self._of_model(storm, model)["start"])

    def select(self, storm: str, start: object = None, model: str | None = None) -> xr.Dataset:
        """One forecast of a storm: by default the largest ensemble's newest complete one."""
        rows = self._forecast(storm, start, model)
        first = rows.iloc[0]
        dataset = self._dataset(rows, first["start"], _origin(rows))
        return dataset.assign_attrs(
            storm=first["storm"], model=first["model"], ensemble_size=self._sizes[first["model"]]
        )

    def references(self, storm: str, start: object = None, model: str | None = None) -> xr.Dataset:
        """The tracks that go with a forecast but are no members (OFCL, HRES, BEST), if any."""
        forecast = self._forecast(storm, start, model)
        first, rows = forecast.iloc[0], self._references
        observed = (rows["member"] == BEST_TRACK) & (rows["time"] >= first["start"])
        rows = rows[
            (rows["storm"] == first["storm"]) & (observed | (rows["start"] == first["start"]))
        ]
        return self._dataset(rows, first["start"], _origin(forecast))

    def _rows(self, storm: str) -> pd.DataFrame:
        if (name := _match(storm, self._storms)) is None:
            raise DataError(f"{self.title}: there is no storm {storm!r}, only {listed(self)}.")
        return self._storms[name]

    def _of_model(self, storm: str, model: str | None) -> pd.DataFrame:
        rows, models = self._rows(storm), self.models(storm)
        if (name := models[0] if model is None else _match(model, models)) is None:
            raise DataError(f"{self.title}: {storm} has no model {model!r}, only {listed(models)}.")
        return rows[rows["model"] == name]

    def _forecast(self, storm: str, start: object, model: str | None) -> pd.DataFrame:
        rows = self._of_model(storm, model)
        chosen = rows[rows["start"] == (_best_start(rows) if start is None else as_start(start))]
        if chosen.empty:
            newest = listed(reversed(_spell(rows["start"])))
            raise DataError(f"{self.title}: {storm} has no start {start}. It has {newest}.")
        return chosen

    def _dataset(self, rows: pd.DataFrame, start: pd.Timestamp, origin: float) -> xr.Dataset:
        roles = dict(zip(rows["member"], rows["role"], strict=True))
        members = sorted(roles, key=lambda member: (roles[member], natural_order(member)))
        rows = rows.dropna(subset="latitude")
        times, columns = np.unique(rows["time"].to_numpy(), return_inverse=True)
        if len(members) * len(times) > MAX_POSITIONS:
            raise DataError(
                f"{self.title}: {len(members)} members at {len(times)} different times are more "
                f"than the limit of {MAX_POSITIONS:,} positions. Members should share their times."
            )
        lines = pd.Index(members, dtype=object).get_indexer(rows["member"])
        values = np.full((len(_ATTRIBUTES), len(members), len(times)), np.nan)
        values[:, lines, columns] = rows[list(_ATTRIBUTES)].to_numpy().T
        variables = dict(zip(_ATTRIBUTES, values, strict=True))
        for track in variables["longitude"]:
            known = np.isfinite(track)
            track[known] = np.unwrap(np.r_[origin, track[known]], period=360)[1:]
        numbered = members and all(re.fullmatch(r"0|[1-9]\d{0,15}", name) for name in members)
        return xr.Dataset(
            {name: (("member", "time"), variables[name], _ATTRIBUTES[name]) for name in variables},
            {
                "member": np.array(members, dtype=int if numbered else str),
                "time": times,
                "lead": ("time", times - start.to_datetime64()),
                "start": start.to_datetime64(),
            },
        )

    def _start_notes(self) -> Iterator[str]:
        for storm, rows in self._storms.items():
            if rows["start"].nunique() > 1:
                rows = self._of_model(storm, None)
                if (best := _best_start(rows)) != rows["start"].max():
                    yield (
                        f"{storm} opens on the start {best:{RUN_FORMAT}}: "
                        "later starts have few members or only short tracks."
                    )


def as_start(start: object) -> pd.Timestamp:
    """A start as a user gave it: a date, "2023-10-23T00" or 2023102300."""
    try:
        return parse_moment(str(start))
    except ValueError:
        raise DataError(f"The start {start!r} is not a time like 2023-10-23T00:00.") from None


def _best_start(rows: pd.DataFrame) -> pd.Timestamp:
    """The newest start that has nine in ten members, half of which last three days."""
    rows = rows.dropna(subset="latitude")
    ends = (rows["time"] - rows["start"]).groupby([rows["start"], rows["member"]]).max()
    counts, lengths = ends.groupby(level=0).size(), ends.groupby(level=0).median()
    lengths = lengths[counts >= 0.9 * counts.max()]
    return lengths[lengths >= min(_USEFUL_LEAD, lengths.max())].index.max()


def _origin(rows: pd.DataFrame) -> float:
    """The longitude of the earliest fix, near which all tracks begin."""
    rows = rows.dropna(subset="latitude")
    longitude = float(rows["longitude"].iloc[rows["time"].argmin()])
    return longitude - 360 * np.floor((longitude + 180) / 360)


def _spell(starts: pd.Series) -> tuple[str, ...]:
    return tuple(starts.drop_duplicates().sort_values().dt.strftime(RUN_FORMAT))


def _match(wanted: object, names: Iterable[str]) -> str | None:
    alike = [name for name in names if name.casefold() == str(wanted).casefold()]
    return min(alike, key=lambda name: name != wanted, default=None)


def _is_unnamed(storm: str) -> bool:
    return re.fullmatch(r"[A-Z]{0,2}\d+[A-Z]?( .*)?", storm) is not None
