import json
import os
import shutil
import subprocess
import sys
import tomllib
import zipfile

import pytest
import yaml

from benchmarks.visitor import Visitor
from dashboards import tabs
from data_catalog.demos import DEMOS
from tests.browser.driver import ROOT, Server
from tests.operations.samples import run

PACKAGES = ("compute", "dashboards", "data_catalog")
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
CONDA_NAMES = {
    "python-eccodes": "eccodes",
    "python-xxhash": "xxhash",
    "matplotlib-base": "matplotlib",
}


def test_the_conda_environment_asks_for_what_pyproject_does():
    *packages, pip, last = yaml.safe_load((ROOT / "environment.yml").read_text())["dependencies"]
    named = [package.partition(">=") for package in packages]
    assert sorted(CONDA_NAMES.get(name, name) + "".join(rest) for name, *rest in named) == sorted(
        [f"python{PROJECT['requires-python']}", *PROJECT["dependencies"]]
    )
    assert (pip, last) == ("pip", {"pip": ["-e ."]})


@pytest.fixture(scope="module")
def source(tmp_path_factory):
    """What the Dockerfile copies, so the wheel shows that this is enough to build from."""
    folder = tmp_path_factory.mktemp("source")
    for line in (ROOT / "Dockerfile").read_text().splitlines():
        for name in line.split()[1:-1] if line.startswith("COPY ") else ():
            if (ROOT / name).is_dir():
                shutil.copytree(ROOT / name, folder / name, ignore=lambda *_: ["__pycache__"])
            else:
                shutil.copy(ROOT / name, folder)
    return folder


@pytest.fixture(scope="module")
def wheel(source, tmp_path_factory):
    folder = tmp_path_factory.mktemp("wheel")
    build = f"import setuptools.build_meta as it; it.build_wheel({json.dumps(str(folder))})"
    subprocess.run([sys.executable, "-c", build], cwd=source, check=True)
    return next(folder.glob("*.whl"))


@pytest.mark.slow
def test_the_wheel_holds_every_file_of_the_packages_and_no_other(source, wheel):
    files = (path for package in PACKAGES for path in (source / package).rglob("*"))
    wanted = {path.relative_to(source).as_posix() for path in files if path.is_file()}
    with zipfile.ZipFile(wheel) as archive:
        assert {name for name in archive.namelist() if ".dist-info/" not in name} == wanted
    assert {name.rpartition(".")[2] for name in wanted} >= {"css", "grib", "js", "npz", "pyi"}


@pytest.mark.slow
def test_installed_elsewhere_the_command_serves_every_tab_and_demo(wheel, tmp_path):
    site = tmp_path / "site"
    install = [sys.executable, "-m", "pip", "install", "--no-deps", "--no-index", "--no-compile"]
    subprocess.run([*install, "--quiet", "--target", site, wheel], check=True)
    _lend_compiled_kernels(site)
    env = {"PYTHONPATH": str(site)}
    where = f"import {', '.join(PACKAGES)}; print({', '.join(f'{it}.__file__' for it in PACKAGES)})"
    found = subprocess.check_output(
        [sys.executable, "-c", where], cwd=tmp_path, env=os.environ | env
    )
    assert found.decode().split() == [str(site / name / "__init__.py") for name in PACKAGES]

    async def look(url):
        visitor = Visitor(url)
        await visitor.open(dataset="demo:ecmwf")
        for tab in tabs.TITLES:
            before = len(visitor.captions) * (tab != "spreading")
            await visitor.do("Header", "tab", tab)
            assert any("subtitle" in caption for caption in visitor.captions[before:]), tab
        assert not [problem for problem in visitor.problems if "failed" in problem]
        for name, demo in DEMOS.items():
            visitor = Visitor(url)
            view = {"ensemble": "curve", "tracks": "map", "meshes": "tree"}[demo.kind]
            await visitor.open(dataset=f"demo:{name}", view=view)
            assert visitor.problems == []
            assert any("subtitle" in caption for caption in visitor.captions), name

    with Server(
        command=(str(site / "bin" / "ensemblescope"), "serve"), env=env, cwd=tmp_path
    ) as server:
        run(look(server.url))
        assert "ERROR" not in server.log


def _lend_compiled_kernels(site):
    """Saves compiling each kernel again. Numba knows a source file by its size and time."""
    for package in PACKAGES:
        for path in (ROOT / package).rglob("*.nb[ic]"):
            (site / path.relative_to(ROOT)).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy(path, site / path.relative_to(ROOT))
        for path in (site / package).rglob("*.py"):
            shutil.copystat(ROOT / path.relative_to(site), path)
