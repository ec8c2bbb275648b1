"""Real processes on one cache folder."""

import os
import signal
import subprocess
import sys
import tempfile
from pathlib import Path

import pytest

from tests.browser.driver import ROOT

pytestmark = pytest.mark.slow

# Asks for one result of 8 MB, and fails unless it is right. Each argument is a mishap.
USER = """
import os, resource, signal, sys, time
import numpy as np
from compute.cache import cached, key_of

@cached
def squares(count):
    print("computed", flush=True)
    if "hangs" in sys.argv:
        time.sleep(600)
    time.sleep(0.3 * ("together" in sys.argv))
    return np.arange(count) ** 2

key_of()
if "killed" in sys.argv:  # by the system, as its write passes the limit
    signal.signal(signal.SIGXFSZ, signal.SIG_DFL)
    resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
if {"killed", "full"} & set(sys.argv):
    resource.setrlimit(resource.RLIMIT_FSIZE, (1 << 20, 1 << 20))
if "unprivileged" in sys.argv and os.getuid() == 0:  # root could write anywhere
    os.setuid(65534)
if "together" in sys.argv:
    print("ready", flush=True)
    sys.stdin.read()
assert np.array_equal(squares(1 << 20), np.arange(1 << 20) ** 2)
"""


@pytest.fixture
def cache():
    """Outside pytest's own folder, which only its owner may enter."""
    with tempfile.TemporaryDirectory() as folder:
        yield Path(folder)


@pytest.fixture
def start(cache):
    started = []

    def start(*mishaps):
        env = os.environ | {"ENSEMBLESCOPE_CACHE": str(cache)}
        pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
        line = [sys.executable, "-c", USER, *mishaps]
        started.append(subprocess.Popen(line, cwd=ROOT, env=env, text=True, **pipes))
        return started[-1]

    yield start
    for process in started:
        process.kill()
        process.wait()


def finish(process):
    """Whether it computed, and what it warned of."""
    output, warnings = process.communicate(timeout=120)
    assert process.returncode == 0, warnings
    return "computed" in output, warnings


def files(cache):
    return {path.suffix: path for path in (cache / "results").iterdir()}


def test_processes_that_ask_at_once_compute_once(start):
    users = [start("together") for _ in range(3)]
    for user in users:
        assert user.stdout.readline() == "ready\n"
    for user in users:
        user.stdin.close()
        user.stdin = None
    assert sorted(finish(user) for user in users) == [(False, ""), (False, ""), (True, "")]


def test_a_process_killed_in_mid_write_leaves_no_entry(start, cache):
    assert start("killed").wait(120) == -signal.SIGXFSZ
    assert files(cache)[".partial"].stat().st_size == 1 << 20
    assert "" not in files(cache)
    assert [finish(start()), finish(start())] == [(True, ""), (False, "")]


def test_one_who_waits_for_a_process_that_is_killed_takes_over(start):
    hanging = start("hangs")
    assert hanging.stdout.readline() == "computed\n"
    waiting = start("together")
    assert waiting.stdout.readline() == "ready\n"
    waiting.stdin.close()
    waiting.stdin = None
    with pytest.raises(subprocess.TimeoutExpired):
        waiting.wait(0.6)
    hanging.kill()
    assert finish(waiting) == (True, "")


def test_an_entry_that_another_process_left_damaged_is_mended(start, cache):
    finish(start())
    with files(cache)[""].open("r+b") as entry:
        entry.seek(5_000_000)
        entry.write(b"\xff")
    computed, warnings = finish(start())
    assert computed
    assert "checksum" in warnings
    assert finish(start()) == (False, "")


def test_a_full_disk_costs_time_and_leaves_nothing_behind(start, cache):
    computed, warnings = finish(start("full"))
    assert computed
    assert "Results are not kept" in warnings
    assert files(cache) == {}


def test_a_read_only_cache_is_read_and_what_it_lacks_is_computed(start, cache):
    finish(start())
    cache.chmod(0o755)
    (cache / "results").chmod(0o555)
    assert finish(start("unprivileged")) == (False, "")

    (cache / "results").chmod(0o755)
    files(cache)[""].unlink()
    (cache / "results").chmod(0o555)
    computed, warnings = finish(start("unprivileged"))
    assert computed
    assert "Permission denied" in warnings
