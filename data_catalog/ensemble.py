"""What `open_ensemble` gives."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from typing import TYPE_CHECKING, Any

from .dataset import Dataset

if TYPE_CHECKING:
    import xarray as xr

RUN_FORMAT = "%Y-%m-%dT%H:%M"


class Ensemble(Dataset, Mapping[str, "xr.DataArray"]):
    """Lazy variables by name.

    A variable has the dimensions ``member``, then ``time`` and ``level`` where there are several,
    then ``y`` and ``x``. Variables may differ in members, times, levels and grid.

    Attributes, beside those of `Dataset`:
        runs: The starts that the source holds, oldest first, as ``"2024-01-31T12:00"``.
        run: The one of them that is open; None where the data has no single start.
    """

    def __init__(
        self,
        variables: Mapping[str, xr.DataArray],
        *,
        runs: Iterable[str] = (),
        run: str | None = None,
        **about: Any,
    ) -> None:
        super().__init__(**about)
        self._variables = {name: variable.rename(name) for name, variable in variables.items()}
        self.runs = tuple(runs)
        self.run = run

    def __getitem__(self, name: str) -> xr.DataArray:
        if name not in self._variables:
            raise KeyError(f"{self.title} has no variable {name!r}, only {', '.join(self)}")
        # A view of its own, so that what one user loads or changes does not reach another.
        return self._variables[name].isel(member=slice(None))

    def __iter__(self) -> Iterator[str]:
        return iter(self._variables)

    def __len__(self) -> int:
        return len(self._variables)

    def __contains__(self, name: object) -> bool:
        return name in self._variables

    def __repr__(self) -> str:
        return f"<Ensemble {self.title!r}: {', '.join(self)}>"

    def replace(
        self, variables: Mapping[str, xr.DataArray] | None = None, **changes: Any
    ) -> Ensemble:
        """A copy with other variables or other attributes."""
        kept = {name: value for name, value in vars(self).items() if not name.startswith("_")}
        return Ensemble(self._variables if variables is None else variables, **(kept | changes))
