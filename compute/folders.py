"""Where disposable files go: cached results and compiled kernels."""

import os
import tempfile
from pathlib import Path

import platformdirs


def cache_folder() -> Path:
    """The folder that ``ENSEMBLESCOPE_CACHE`` names, or the user's cache folder."""
    return Path(
        os.environ.get("ENSEMBLESCOPE_CACHE") or platformdirs.user_cache_dir("ensemblescope")
    )


def ensure_kernel_folder() -> None:
    """Give Numba a place for machine code where it cannot write beside the source.

    Without one, importing a cached kernel fails, in datashader too. Call before importing Numba.
    """
    if "NUMBA_CACHE_DIR" in os.environ or os.access(Path(__file__).parent, os.W_OK):
        return
    folder = cache_folder() / "kernels"
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        folder = Path(tempfile.mkdtemp(prefix="ensemblescope-kernels-"))
    os.environ["NUMBA_CACHE_DIR"] = str(folder)
