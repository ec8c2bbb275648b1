"""From the 2D fields that readers find, in any order and any files, to an ensemble's variables."""

from collections.abc import Sequence

import xarray as xr

from ..hints import Hints
from .fields import Batch, Inventory
from .members import identify_members
from .runs import choose_run
from .stacking import stack_variables
from .variables import align_monthly_dates, tell_variables_apart


def assemble(batches: Sequence[Batch], hints: Hints) -> tuple[dict[str, xr.DataArray], Inventory]:
    """The lazy variables, and the inventory with its runs and remarks. The order matters: each
    step looks for fields that the steps before it could not tell apart."""
    inventory = Inventory(batches)
    tell_variables_apart(inventory)
    align_monthly_dates(inventory)
    identify_members(inventory, hints)
    choose_run(inventory, hints)
    return stack_variables(inventory), inventory
