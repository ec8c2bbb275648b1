"""Compile every CUDA kernel for an A100, with no GPU, and print what the machine code holds."""

import importlib
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path
from types import SimpleNamespace

ROOT = Path(__file__).parents[2]
CAPABILITY = (8, 0)


def assemble(ptx):
    """The assembler's report: from ptxas, or else from the same assembler inside nvJitLink."""
    if not (ptxas := shutil.which("ptxas")):
        from cuda.core import Linker, LinkerOptions, ObjectCode

        linker = Linker(
            ObjectCode.from_ptx(ptx.encode()),
            options=LinkerOptions(arch="sm_80", ptxas_options="-v", no_cache=True, verbose=True),
        )
        linker.link("cubin")
        return linker.get_info_log()
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "kernel.ptx").write_text(ptx)
        command = [ptxas, "-arch=sm_80", "-v", "kernel.ptx", "-o", "kernel.cubin"]
        return subprocess.run(
            command, cwd=folder, capture_output=True, text=True, check=True
        ).stderr


def main():
    sys.path.insert(0, str(ROOT))
    from numba import cuda
    from numba.cuda import dispatcher

    dispatcher.get_current_device = lambda: SimpleNamespace(compute_capability=CAPABILITY)
    for path in sorted(ROOT.glob("compute/*/_cuda.py")):
        method = path.parent.name
        for kernel, signature in importlib.import_module(
            f"compute.{method}._cuda"
        ).SIGNATURES.items():
            ptx, _ = cuda.compile_ptx(kernel.py_func, signature, cc=CAPABILITY)
            spills = re.findall(r"(\d+) bytes spill", assemble(ptx))
            assert spills, "the assembler said nothing of spills"
            declared = re.search(r"float64|f8", str(signature))
            doubles = 0 if declared else len(re.findall(r"^\s+\w[\w.]*\.f64", ptx, re.MULTILINE))
            print(
                f"{method}.{kernel.py_func.__name__} "
                f"spills={sum(map(int, spills))} doubles={doubles}"
            )


if __name__ == "__main__":
    main()
