import importlib
import os
from collections import Counter
from pathlib import Path

import numpy as np
import pytest
from numba import cuda

import compute
from dashboards.cli import check_gpu, main


@pytest.fixture
def traffic(monkeypatch):
    """The kernels launched in the simulator, and the arrays that go to the device and back."""
    seen = {"launched": [], "sent": [], "fetched": []}
    kernel, array = type(cuda.jit(lambda: None)), type(cuda.device_array(1))
    launch, send, fetch = kernel.__call__, cuda.to_device, array.copy_to_host

    def launching(self, *arguments):
        if not self._device:
            assert not any(isinstance(each, np.ndarray) for each in arguments), "copied both ways"
            seen["launched"].append(self.fn)
        return launch(self, *arguments)

    def noting(way, move):
        return lambda moved, *rest: seen[way].append(np.array(moved[...])) or move(moved, *rest)

    monkeypatch.setattr(kernel, "__call__", launching)
    monkeypatch.setattr(cuda, "to_device", noting("sent", send))
    monkeypatch.setattr(array, "copy_to_host", noting("fetched", fetch))
    return seen


@pytest.mark.slow
def test_every_kernel_is_checked_and_agrees(traffic, capsys):
    assert main(["check-gpu", "--rows", "5"]) == 0
    assert "All agree" in capsys.readouterr().out
    folders = (path.parent.name for path in Path(compute.__file__).parent.glob("*/_cuda.py"))
    modules = (importlib.import_module(f"compute.{name}._cuda") for name in folders)
    assert set(traffic["launched"]) == {each.fn for module in modules for each in module.SIGNATURES}


@pytest.mark.parametrize(
    ("name", "shape"), [("Contour distances", (4, 25)), ("Surface density, exact", (2, 2, 2))]
)
def test_all_members_come_back_in_one_transfer(traffic, name, shape):
    work = check_gpu.methods(5)[name]
    with check_gpu.using("cuda"):
        work()
    assert [each.shape for each in traffic["fetched"]].count(shape) == 1


def test_an_isosurface_s_samples_are_sent_once_for_all_its_kernels(traffic):
    ramp = np.arange(2.0) + np.random.default_rng(0).normal(0, 0.05, (5, 2, 2))
    with check_gpu.using("cuda"):
        compute.uncertain_isosurface(ramp, 0.5, classify="mean")
    samples = Counter(each.tobytes() for each in traffic["sent"] if each.shape == (4, 5))
    assert len(traffic["launched"]) == 3
    assert list(samples.values()) == [1, 1]  # values and weights
    assert max(each.size for each in traffic["fetched"]) <= 6  # bandwidths and moments, no rules


def test_a_kernel_that_differs_or_breaks_fails_the_check(monkeypatch, capsys):
    def on_gpu():
        return os.environ["ENSEMBLESCOPE_BACKEND"] == "cuda"

    methods = {
        "broken": lambda: np.ones(1 // (not on_gpu())),
        "right": lambda: np.ones(2),
        "wrong": lambda: np.ones(2) + 0.01 * on_gpu(),
        "empty": lambda: np.full(2, np.nan if on_gpu() else 1),
    }
    monkeypatch.setattr(check_gpu, "methods", lambda rows: methods)
    assert main(["check-gpu"]) == 1
    assert "These failed: broken, wrong, empty." in capsys.readouterr().err


def test_no_gpu_is_one_clear_message(monkeypatch, capsys):
    monkeypatch.setattr("compute.backend.cuda_obstacle", lambda: "no CUDA driver was found")
    assert main(["check-gpu"]) == 1
    message = "ensemblescope: There is no GPU to check: no CUDA driver was found.\n"
    assert capsys.readouterr() == ("", message)
