"""Run the benchmarks and write the table of docs/performance.md.

python -m benchmarks [NAME...]

Each runs in a process of its own. With names, the others keep the results of their last run.
"""

import dataclasses
import importlib
import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path

from .harness import Row
from .table import write_table

NAMES = {
    "reading": "Reading",
    "spreading": "Spreading",
    "contours": "Contours",
    "lines": "Streamlines",
    "density": "Surface density",
    "isosurface": "Isosurfaces",
    "likelihood": "Range likelihood",
    "scene": "3D scene",
    "operational": "Operational size",
    "page": "In the browser",
    "load": "Many visitors",
    "sizing": "Sizing",
}
RESULTS = Path(__file__).with_name("results")


def run_here(name: str) -> None:
    rows = []
    for row in importlib.import_module(f"benchmarks.{name}").run():
        print(f"  {row.name}: {row.seconds}", flush=True)
        rows.append(dataclasses.asdict(row))
    RESULTS.mkdir(exist_ok=True)
    (RESULTS / f"{name}.json").write_text(json.dumps(rows, default=float))


def main(names: list[str]) -> int:
    if unknown := set(names) - set(NAMES):
        sys.exit(f"There is no benchmark {', '.join(unknown)}, only {', '.join(NAMES)}.")
    failed = False
    for name in names or NAMES:
        print(name, flush=True)
        with tempfile.TemporaryDirectory() as cache:
            command = [sys.executable, "-m", "benchmarks", "--here", name]
            run = subprocess.run(command, env=os.environ | {"ENSEMBLESCOPE_CACHE": cache})
        failed |= run.returncode != 0
    paths = {title: RESULTS / f"{name}.json" for name, title in NAMES.items()}
    write_table(
        {
            title: [Row(**row) for row in json.loads(path.read_text())]
            for title, path in paths.items()
            if path.exists()
        }
    )
    return int(failed)


if __name__ == "__main__":
    sys.exit(run_here(sys.argv[2]) if sys.argv[1:2] == ["--here"] else main(sys.argv[1:]))
