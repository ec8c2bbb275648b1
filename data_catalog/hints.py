"""What a user may tell the readers where the files do not."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Hints:
    """The keywords of `open_ensemble` that steer reading; it describes them."""

    run: str | None = None
    member_dim: str | None = None
    time_dim: str | None = None
    level_dim: str | None = None
    member_pattern: str | None = None
    lagged: bool | None = None
    crs: str | None = None
    grid_winds: bool | None = None
