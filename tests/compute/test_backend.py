import logging
import os
import re
import subprocess
import sys
from pathlib import Path

import pytest
from threadpoolctl import threadpool_limits

from compute import backend as module
from compute.backend import backend, in_parallel, on_backend


@pytest.fixture
def real_machine(monkeypatch):
    """Sets what stands in the way of CUDA, as outside the simulator."""
    monkeypatch.setattr(module.numba.config, "ENABLE_CUDASIM", 0)
    monkeypatch.delenv("ENSEMBLESCOPE_BACKEND", raising=False)
    module._say_once.cache_clear()
    return lambda obstacle: monkeypatch.setattr(module, "cuda_obstacle", lambda: obstacle)


def test_parts_cover_the_range_in_order_also_when_nested(monkeypatch):
    monkeypatch.setenv("ENSEMBLESCOPE_THREADS", "3")
    parts = in_parallel(
        lambda start, stop: in_parallel(lambda a, b: range(start + a, start + b), stop - start), 10
    )
    assert len(parts) == 3
    assert [index for part in parts for span in part for index in span] == list(range(10))


def test_auto_without_a_driver_uses_the_cpu_and_says_so_once(real_machine, caplog):
    real_machine("no CUDA driver was found")
    with caplog.at_level(logging.INFO, "ensemblescope"):
        assert [backend(), backend()] == ["cpu", "cpu"]
    assert caplog.messages == ["Computing on the CPU: no CUDA driver was found."]


def test_auto_on_a_full_device_uses_the_cpu_and_says_so_once(real_machine, caplog):
    def full():
        raise RuntimeError("[2] Call to cuMemAlloc results in CUDA_ERROR_OUT_OF_MEMORY")

    real_machine(None)
    assert [on_backend(cpu=lambda: "cpu", cuda=full) for _ in range(2)] == ["cpu", "cpu"]
    assert len(caplog.messages) == 1


@pytest.mark.parametrize(("choice", "cause"), [("cuda", "no driver"), ("gpu", "auto, cpu or cuda")])
def test_a_choice_that_cannot_be_met_is_an_error(real_machine, monkeypatch, choice, cause):
    real_machine("no driver")
    monkeypatch.setenv("ENSEMBLESCOPE_BACKEND", choice)
    with pytest.raises(RuntimeError, match=cause):
        backend()


@pytest.mark.slow
def test_every_cuda_kernel_becomes_machine_code_with_no_spills_and_no_stray_doubles():
    pytest.importorskip("numba_cuda", reason="the extra 'cuda' is not installed")
    script = Path(__file__).with_name("compile_cuda.py")
    environment = os.environ | {"NUMBA_ENABLE_CUDASIM": "0"}
    run = subprocess.run([sys.executable, script], env=environment, capture_output=True, text=True)
    assert run.returncode == 0, run.stderr
    kernels = re.findall(r"^(\w+)\.(\w+) spills=(\d+) doubles=(\d+)$", run.stdout, re.MULTILINE)
    assert {kernel[0] for kernel in kernels} >= {
        "spreading",
        "contours",
        "lines",
        "density",
        "isosurface",
        "likelihood",
    }
    assert [kernel for kernel in kernels if kernel[2:] != ("0", "0")] == []


def test_blas_has_one_thread_while_work_is_spread_and_its_own_again_after(monkeypatch):
    def counts(*_):
        return {library["num_threads"] for library in module.one_blas_thread._libraries.info()}

    monkeypatch.setenv("ENSEMBLESCOPE_THREADS", "2")
    with threadpool_limits(2, "blas"):
        before = counts()
        assert in_parallel(counts, 2) == [{1}, {1}]
        assert counts() == before
