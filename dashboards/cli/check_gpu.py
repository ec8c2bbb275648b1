"""`ensemblescope check-gpu`."""

import argparse
import os
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

TOLERANCE = 1e-3
"""Of a result's largest value. A GPU sums in another order, and fuses other operations."""

Work = Callable[[], NDArray[Any]]


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--rows", type=int, default=361, help="the rows of the simulated field (default: 361)"
    )


def run(args: argparse.Namespace) -> int:
    from compute.backend import cuda_obstacle

    if not 5 <= args.rows <= 2000:
        print(f"ensemblescope: --rows is from 5 to 2000, not {args.rows}.", file=sys.stderr)
        return 1
    if obstacle := cuda_obstacle():
        print(f"ensemblescope: There is no GPU to check: {obstacle}.", file=sys.stderr)
        return 1
    print(f"{_device()}. Each kernel is compiled first, which is not timed.")
    print(f"{'':28}{'CPU':>10}{'GPU':>10}{'gain':>8}{'difference':>12}")
    failed = [name for name, work in methods(args.rows).items() if not _agrees(name, work)]
    if failed:
        advice = "Set ENSEMBLESCOPE_BACKEND=cpu to do without the GPU."
        print(f"ensemblescope: These failed: {', '.join(failed)}. {advice}", file=sys.stderr)
        return 1
    print(f"All agree with the CPU within {TOLERANCE:g} of their largest value.")
    return 0


def methods(rows: int) -> dict[str, Work]:
    """Work on simulated data that between them runs every CUDA kernel."""
    import compute
    from compute.lines import confidence_lobe

    random = np.random.default_rng(0)
    members, side = min(50, rows - 1), round(rows ** (2 / 3)) - 1
    shifts = random.normal(0, 0.2, (members, 1, 1)).astype(np.float32)
    y, x = np.meshgrid(*(np.linspace(-1, 1, n, dtype=np.float32) for n in (rows, rows)))
    field = y + 0.3 * np.sin(5 * x + 3 * shifts) + shifts
    volume = np.linspace(-1, 1, side) + random.normal(0, 0.2, (members, side, side, side))
    volume[:, 0, :2, :2] += [[2, -2], [-2, 2]]  # a saddle, for the midpoint decider
    corners = random.uniform(0, 1, (members, rows // 3, 1, 3))
    corners = corners + random.normal(0, 1 / side, (members, rows // 3, 3, 3))
    meshes = [(own.reshape(-1, 3), np.arange(own.size // 3).reshape(-1, 3)) for own in corners]
    density = partial(
        compute.surface_density, meshes, shape=(side,) * 3, bounds=[(0, 1)] * 3, bandwidth=1 / side
    )
    trace = partial(
        compute.trace_lines, 1 + 0 * field, field, seed=(0, rows / 2), duration=rows / 3, steps=rows
    )
    with using("cpu"):
        trend = compute.line_variability(trace(), 1).trends[0]

    def lobe() -> NDArray[Any]:
        region = confidence_lobe(trend, resolution=rows)
        assert region is not None
        return region.values

    surface = partial(compute.uncertain_isosurface, isovalue=0)
    return {
        "Spreading curve": lambda: compute.spreading_curve(field).spreading,
        "Contour distances": lambda: compute.contour_variability(field, 0, 1).means,
        "Streamlines": trace,
        "Confidence lobe": lobe,
        "Surface density, fast": lambda: density().density,
        "Surface density, exact": lambda: density(method="exact").density,
        "Isosurface by vertex": lambda: surface(volume).vertices,
        "Isosurface by edge": lambda: surface(volume, classify="edge").vertices,
        "Isosurface, non-local": lambda: (
            surface(volume[:1], statistics="nonlocal", window=3).vertices
        ),
        "Range likelihood tree": lambda: (
            compute.range_likelihood_tree(volume, min(rows, 256)).divergence
        ),
    }


@contextmanager
def using(backend: str) -> Iterator[None]:
    before = os.environ.get("ENSEMBLESCOPE_BACKEND", "")
    os.environ["ENSEMBLESCOPE_BACKEND"] = backend
    try:
        yield
    finally:
        os.environ["ENSEMBLESCOPE_BACKEND"] = before


def _agrees(name: str, work: Work) -> bool:
    expected, on_cpu = _timed(work, "cpu")
    try:
        found, on_gpu = _timed(work, "cuda")
    except Exception as error:  # whatever a driver raises, the other kernels are still to be tried
        print(f"{name:28}FAILED: {type(error).__name__}: {error}", flush=True)
        return False
    difference = np.inf
    if found.shape == expected.shape:
        difference = np.abs(found - expected).max() / np.abs(expected).max()
    agrees = bool(difference <= TOLERANCE)
    times = f"{1000 * on_cpu:7.0f} ms{1000 * on_gpu:7.0f} ms{on_cpu / on_gpu:7.1f}×"
    print(f"{name:28}{times}{difference:12.0e}{'' if agrees else '  FAILED'}", flush=True)
    return agrees


def _timed(work: Work, backend: str) -> tuple[NDArray[Any], float]:
    with using(backend):
        work()
        start = time.perf_counter()
        return work(), time.perf_counter() - start


def _device() -> str:
    from numba import config, cuda

    if config.ENABLE_CUDASIM:
        return "Numba's simulator, whose times say nothing of a GPU"
    name = cuda.get_current_device().name
    return name.decode() if isinstance(name, bytes) else str(name)
