"""`python -m data_catalog.trial FILE...` reads every value, or prints why it cannot."""

import itertools
import sys

from .ensemble import Ensemble
from .errors import DataError
from .sources import open_source


def _read_through(source: list[str]) -> None:
    dataset = open_source(source)
    if not isinstance(dataset, Ensemble):  # tracks and meshes are read as they open
        return
    for run in (
        dataset,
        *(open_source(source, run=run) for run in dataset.runs if run != dataset.run),
    ):
        assert isinstance(run, Ensemble)
        for variable in run.values():
            if "derived_from" not in variable.attrs:
                steps = [name for name in ("time", "level") if name in variable.dims]
                for index in itertools.product(*(range(variable.sizes[name]) for name in steps)):
                    variable.isel(dict(zip(steps, index, strict=True))).to_numpy()


if __name__ == "__main__":
    try:
        _read_through(sys.argv[1:])
    except DataError as error:
        print(error)
        sys.exit(1)
