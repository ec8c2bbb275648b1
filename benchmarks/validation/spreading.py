"""How the spreading curve converges with its samples: prints the table of its validation page."""

import numpy as np

from compute import spreading_curve
from data_catalog import open_ensemble
from data_catalog.demos.atmosphere import simulated

SIDES = (1, 2, 4, 8)


def main() -> None:
    fields = {
        "demo:ecmwf": open_ensemble("demo:ecmwf")["gh"].load(),
        "simulated, 1°": simulated()["gh"].isel(time=20).sel(level=500).load(),
        "simulated, 0.25°": simulated(resolution=0.25)["gh"].isel(time=20).sel(level=500).load(),
    }
    print("| Field |", " | ".join(f"{side} × {side}" for side in SIDES), "|")
    print("| --- " * (1 + len(SIDES)) + "|")
    for name, field in fields.items():
        best = spreading_curve(field, samples_a_side=16).spreading
        errors = [
            np.abs(spreading_curve(field, samples_a_side=side).spreading - best).max()
            for side in SIDES
        ]
        print(
            f"| {name}, {' × '.join(map(str, field.shape[1:]))} |",
            " | ".join(f"{100 * e:.3f}" for e in errors),
            "|",
        )


if __name__ == "__main__":
    main()
