"""Writes docs/machine-code.md: ``python -m benchmarks.machine_code``. It reads x86-64 only.

It fails if a kernel has no vector loop and no reason for that here, or stores through a mask.
"""

import importlib
import pkgutil
import re
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import llvmlite.binding
import numba
import numpy as np
from numba.core.dispatcher import Dispatcher

import compute
from benchmarks.lines import bundles
from benchmarks.validation.contours import table
from compute import contours, likelihood
from compute.grid import Grid
from compute.resampling import resample
from dashboards.cli.check_gpu import methods, using

PAGE = """\
# Machine code

Made by `python -m benchmarks.machine_code`, which compiles each CPU kernel anew and reads its
assembly: here with Numba {numba} for `{processor}`. The counts are of arithmetic instructions in
innermost loops. A vector loop has a scalar twin for what is left over, so most kernels have both.

{table}
"""

SCALAR = {
    "contours._joined": "follows a linked list",
    "contours._place": "reads the grid where the contour happens to run",
    "contours._set_bits": "scatters single bits",
    "density._accumulate": "the exact form, a reference for the fast route",
    "density.count_distances": "adds to histogram bins, which may coincide",
    "isosurface._edges": "the closed form, a reference for the fast route",
    "isosurface._density": "the closed form, for the one edge that was clicked",
    "isosurface._distances": "reads a patch's scattered values",
    "likelihood._gather": "reads scattered points, once",
    "resampling._resample": "reads four scattered values a pixel",
    "spreading.tally": "adds to histogram bins, which may coincide",
    "lines.trace_span": "each step reads where the last one ended",
}
_PACKED = re.compile(
    r"\tv?(?:(?:add|sub|mul|div|sqrt|min|max|cmp\w*|fn?m\w+)p[sd]|p(?:add|sub|mul|min|max|cmp|sad)\w+)\t"
)
_SINGLE = re.compile(r"\tv?(?:add|sub|mul|div|sqrt|min|max|cmp\w*|u?comi|fn?m\w+)s[sd]\t|\tpopcnt")
_MASKED_STORE = re.compile(r"\tvp?maskmov\w+\t%\w+, %\w+, [^%]")


def run_every_method() -> None:
    """Kernels are compiled for the types that they are called with."""
    with using("cpu"):
        for work in methods(24).values():
            work()
        field = np.random.default_rng(0).normal(size=(9, 8, 8)).astype(np.float32)
        contours.spaghetti(field, Grid.of_shape(8, 8), 0)
        resample(field[0], field[1], field[2])
        for method in ("band", "inclusion"):
            contours.contour_boxplot(field, 0, method=method)
        for coordinates in (2, 3):
            compute.curve_boxplot(bundles(1, 9, 5, coordinates=coordinates))
        compute.surface_density(
            [(np.eye(3) + n / 9, [(0, 1, 2)]) for n in range(5)],
            shape=(9,) * 3,
            bounds=[(0, 2)] * 3,
        )
        shares = np.random.default_rng(0).random((2, 50), np.float32)
        mixture = likelihood.fit_classes(shares, np.ones(50), 9)
        likelihood.classify(shares, mixture, np.ones(50, bool), np.zeros((len(mixture), 3)))
        compute.edge_crossing([0, 1], [2, 3], 1.5, kernel="triangle").density([0.5])


def kernels() -> Iterator[tuple[str, Any]]:
    for found in pkgutil.walk_packages(compute.__path__, "compute."):
        if not found.name.endswith("_cuda"):
            for name, each in vars(importlib.import_module(found.name)).items():
                if isinstance(each, Dispatcher) and each.__module__ == found.name:
                    yield f"{found.name.split('.')[1]}.{name}", each


def innermost_loops(kernel: Any) -> str:
    # A kernel that was loaded from the cache shows no assembly.
    fresh = numba.jit(**kernel.targetoptions)(kernel.py_func)
    fresh.compile(kernel.signatures[0])
    assembly = fresh.inspect_asm(kernel.signatures[0])
    labels = {found[1]: found.start() for found in re.finditer(r"^(\.LBB\w+):", assembly, re.M)}
    jumps = re.finditer(r"\tj\w+\t(\.LBB\w+)", assembly)
    loops = [(labels[jump[1]], jump.end()) for jump in jumps if labels[jump[1]] < jump.start()]
    return "".join(
        assembly[start:stop]
        for start, stop in loops
        if not any(start <= first and last < stop for first, last in loops)
    )


def main() -> int:
    run_every_method()
    rows, faults = [], []
    for name, kernel in kernels():
        if not kernel.signatures:
            print(f"{name} was not called from Python: its loops count with its caller's.")
            continue
        loops = innermost_loops(kernel)
        packed, single = len(_PACKED.findall(loops)), len(_SINGLE.findall(loops))
        verdict = f"scalar: {SCALAR[name]}" if name in SCALAR else "vectorised"
        if name not in SCALAR and not packed:
            verdict = "**not vectorised**"
        if _MASKED_STORE.search(loops):
            verdict += ", with a **masked store**"
        faults += [name] * ("**" in verdict)
        rows.append((f"`{name}`", packed, single, verdict))
        print(*rows[-1], flush=True)
    page = PAGE.format(
        numba=numba.__version__,
        processor=llvmlite.binding.get_host_cpu_name(),
        table=table(("Kernel", "Packed", "Scalar", "Its hot loop is"), rows),
    )
    (Path(__file__).parents[1] / "docs" / "machine-code.md").write_text(page, encoding="utf-8")
    return bool(faults)


if __name__ == "__main__":
    sys.exit(main())
