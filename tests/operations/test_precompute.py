import json
import os
import subprocess
import sys
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import pytest

from compute.cache import key_of
from dashboards import offscreen, tabs
from dashboards.cli import main
from dashboards.offscreen import open_tab
from dashboards.precompute.plan import Wanted, plan
from dashboards.precompute.running import stored
from dashboards.precompute.tasks import Batch, perform
from data_catalog import DataError
from data_catalog.catalog import Catalog
from tests.browser.driver import ROOT
from tests.operations.samples import wait_for, write_forecast

pytestmark = pytest.mark.slow
# What a process keeps in memory that only arranges stored results, or fits them to the screen.
DRAWING = {
    "_choice",
    "_clustered",
    "_deflated",
    "_finer",
    "_in_scene",
    "_mesh",
    "_volume",
    "_segments",
    "_steps",
    "_tints",
    "_wind",
}


@pytest.fixture(autouse=True)
def cache(tmp_path, monkeypatch):
    monkeypatch.setenv("ENSEMBLESCOPE_CACHE", str(tmp_path / "cache"))
    return tmp_path / "cache"


@pytest.fixture
def work():
    """``work(source, names, steps)``: what a fresh process reads and computes for those views."""

    def look(*arguments):
        line = [sys.executable, "-m", "tests.operations.first_views", json.dumps(arguments)]
        return set(json.loads(subprocess.check_output(line, cwd=ROOT))) - DRAWING

    return look


def test_afterwards_the_first_view_of_each_tab_reads_no_field_and_runs_no_method(
    tmp_path, work, capsys
):
    source = str(write_forecast(tmp_path, levels=3))
    assert main(["precompute", source, "--steps", "none"]) == 0
    assert "7/7" in capsys.readouterr().err
    assert work(source, list(tabs.TITLES), []) == set()
    assert work(source, ["ranges"], [0]) >= {"reading gh", "tree_of", "classes_of"}


def test_a_step_is_made_twice_only_where_stepping_to_it_differs_from_a_link(tmp_path, monkeypatch):
    opened = []
    monkeypatch.setattr(
        offscreen, "open_tab", lambda visit, name: opened.append(name) or open_tab(visit, name)
    )
    source = str(write_forecast(tmp_path, steps=2))
    assert main(["precompute", source, "--tab", "spreading,scenarios,streamlines"]) == 0
    assert Counter(opened) == {"spreading": 2, "scenarios": 3, "streamlines": 3}


def test_it_resumes_with_what_is_missing(tmp_path, cache, capsys):
    command = ["precompute", str(write_forecast(tmp_path)), "--tab", "spreading"]
    assert main(command) == 0
    whole = stored()
    for key in sorted(whole)[::2]:
        (cache / "results" / key).unlink()
    kept = {key: (cache / "results" / key).stat().st_ino for key in stored()}
    assert main(command) == 0
    assert all((cache / "results" / key).stat().st_ino == node for key, node in kept.items())
    assert set(kept) < set(stored()) <= set(whole)
    capsys.readouterr()
    assert main(command) == 0
    assert ": 0 new results" in capsys.readouterr().out


def test_a_cluster_finishes_though_a_worker_is_killed(tmp_path, work, monkeypatch):
    from distributed import LocalCluster

    source = write_forecast(tmp_path, steps=8)
    monkeypatch.chdir(tmp_path)  # the workers have neither this folder nor this cache
    env = os.environ | {"ENSEMBLESCOPE_CACHE": str(tmp_path / "their own")}
    local = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    with LocalCluster(n_workers=0, scheduler_kwargs={"dashboard": False}, **local) as cluster:
        address = cluster.scheduler_address
        line = [sys.executable, "-m", "distributed.cli.dask_worker", address, "--no-nanny"]
        line += ["--nthreads", "1", "--no-dashboard", "--host", "127.0.0.1", "--name"]
        workers = [subprocess.Popen([*line, name], cwd=ROOT, env=env) for name in "ab"]
        try:
            cluster.wait_for_workers(2, timeout=120)
            victim = next(it for it in cluster.scheduler.workers.values() if it.name == "a")
            with ThreadPoolExecutor(1) as pool:
                command = ["precompute", "forecast.nc", "--tab", "spreading,scenarios"]
                status = pool.submit(main, [*command, "--scheduler", address])
                wait_for(lambda: (stored() and victim.processing) or status.done())
                assert not status.done()
                workers[0].kill()
                assert status.result(300) == 0
        finally:
            for worker in workers:
                worker.kill()
                worker.wait()
    assert work(str(source), ["spreading", "scenarios"], list(range(8))) == set()


def test_a_worker_with_other_code_cache_or_files_refuses(tmp_path, cache):
    catalog = Catalog([write_forecast(tmp_path)])
    task = plan(catalog, catalog.entries()[0], Wanted())[0][0]
    batch = Batch(cache / "results" / "marker", key_of())
    with pytest.raises(DataError, match="does not see the cache"):
        perform(task, batch)
    batch.marker.parent.mkdir(parents=True, exist_ok=True)
    batch.marker.touch()
    with pytest.raises(DataError, match="another version"):
        perform(task, replace(batch, code="older"))
    write_forecast(tmp_path.joinpath("cache"), steps=2).replace(tmp_path / "forecast.nc")
    with pytest.raises(DataError, match="has changed"):
        perform(task, batch)


def test_the_plan_holds_each_variable_level_and_step_once_with_opening_views_first():
    catalog = Catalog(["demo:simulated"])
    wanted = Wanted(["ranges"], ["gh", "t"], ["850", "250 hPa"], lambda _timeline: [0, 20])
    first, later = plan(catalog, catalog.entries()[0], wanted)
    fields = [f"{name}, {level} hPa" for name in ("gh", "t") for level in (850, 250)]
    assert [str(task) for task in first if task.tab == "ranges"] == [
        f"demo:simulated, ranges, {field}, 120h" for field in fields
    ]
    assert list(map(str, later)) == [f"demo:simulated, ranges, {field}, 0h" for field in fields]


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        (["--variable", "snow"], "no variable 'snow'"),
        (["--level", "3"], "no level '3'"),
        (["--steps", "7h"], "no step '7h'"),
        (["--link", "nothing"], "holds no settings"),
        (["--dataset", "other"], "no dataset 'other'"),
        (["--link", "?spreading.count=-5"], "spreading.count=-5"),
        (["--scheduler", "nonsense://"], "No Dask scheduler"),
    ],
)
def test_what_cannot_be_done_is_named(capsys, options, cause):
    assert main(["precompute", "demo:simulated", *options]) == 1
    assert cause in capsys.readouterr().err


def test_a_cache_that_cannot_be_written_is_a_failure(cache, capsys):
    cache.write_text("a file, where a folder should be")
    assert main(["precompute", "demo:ecmwf"]) == 1
    assert "Results cannot be kept" in capsys.readouterr().err
