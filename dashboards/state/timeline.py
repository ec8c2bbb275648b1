"""The times of a variable or a set of tracks."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr
from numpy.typing import NDArray

from . import wording


@dataclass(frozen=True, eq=False)
class Timeline:
    """Valid times, with their leads and the start where the data is one forecast."""

    valid: NDArray[Any] | None = None
    leads: NDArray[np.timedelta64] | None = None
    start: Any = None

    @classmethod
    def of(cls, data: xr.DataArray | xr.Dataset) -> Timeline:
        if "time" not in data.coords and "time" not in data.dims:
            return cls()
        valid = np.atleast_1d(data["time"].to_numpy())
        leads = np.atleast_1d(data["lead"].to_numpy()) if "lead" in data.coords else None
        # Leads name the steps only where they tell them apart, which a series of analyses' do not.
        if leads is not None and not (
            leads.dtype.kind == "m" and leads.shape == np.unique(leads).shape == valid.shape
        ):
            leads = None
        starts = np.unique(data["start"].to_numpy()) if "start" in data.coords else np.empty(0)
        return cls(valid, leads, starts[0] if len(starts) == 1 else None)

    def __len__(self) -> int:
        return 1 if self.valid is None else len(self.valid)

    def short(self, index: int) -> str:
        """A step in a word: its lead, or its time where it has none."""
        if self.leads is not None:
            return wording.lead(self.leads[index])
        if self.valid is None:
            return ""
        if self.valid.dtype.kind == "M":
            return self._date(pd.Timestamp(self.valid[index]))
        time = self.valid[index]
        return time.strftime("%Y-%m-%d") if hasattr(time, "strftime") else wording.moment(time)

    def long(self, index: int) -> str:
        """As in "+96 h, valid Mon 24 Sep 2012 12 UTC"."""
        if self.valid is None:
            return ""
        valid = wording.moment(self.valid[index])
        return valid if self.leads is None else f"{self.short(index)}, valid {valid}"

    def code(self, index: int) -> str:
        """A step in a link. A lead fits the next run of the same forecast too."""
        if self.leads is not None:
            return f"{self.leads[index] / np.timedelta64(1, 'h'):g}h"
        if self.valid is None:
            return ""
        time = self.valid[index]
        if isinstance(time, np.datetime64):
            return str(np.datetime_as_string(time, "s"))
        return str(time.isoformat() if hasattr(time, "isoformat") else time)

    def nearest(self, other: Timeline, index: int) -> int:
        """The step that is closest to one of another timeline, or the middle one."""
        try:
            return int(np.abs(self.valid - other.valid[index]).argmin())  # type: ignore[index]
        except (TypeError, IndexError):
            return len(self) // 2

    def _date(self, time: pd.Timestamp) -> str:
        """With the hour where the steps need it, and the year where they span more than one."""
        assert self.valid is not None
        daily = (self.valid == self.valid.astype("datetime64[D]")).all()
        year = f" {time.year}" * bool(np.ptp(self.valid) > np.timedelta64(300, "D"))
        clock = time.strftime(" %H:%M" if time.minute else " %HZ") * (not daily)
        return f"{time.day} {time.strftime('%b')}{year}{clock}"
