"""The rows of the benchmarks, as sections of docs/performance.md."""

import platform
import re
from pathlib import Path

import psutil

from .harness import Row

PAGE = Path(__file__).parents[1] / "docs" / "performance.md"
MARK = "<!-- `python -m benchmarks` writes all that follows. -->"


def write_table(results: dict[str, list[Row]]) -> None:
    """Rewrite the sections that have results, and keep the others."""
    introduction, _, old = PAGE.read_text().partition(MARK)
    sections = {part.partition("\n")[0]: f"### {part.strip()}" for part in old.split("\n### ")[1:]}
    sections |= {title: _section(title, rows) for title, rows in results.items()}
    PAGE.write_text("\n\n".join([introduction + MARK, _machine(), *sections.values()]) + "\n")


def _machine() -> str:
    info = Path("/proc/cpuinfo")
    named = re.search(r"model name\s*: (.*)", info.read_text()) if info.exists() else None
    return (
        f"Measured on {named[1] if named else platform.processor()}, {psutil.cpu_count()} logical "
        f"cores on {psutil.cpu_count(logical=False)} physical, "
        f"{psutil.virtual_memory().total / 2**30:.0f} GB, no GPU, "
        f"Python {platform.python_version()}."
    )


def _section(title: str, rows: list[Row]) -> str:
    table = [_cells(row) for row in rows]
    columns = [name for name in table[0] if any(cells[name] for cells in table)]
    lines = [
        columns,
        ["---"] * len(columns),
        *([cells[name] for name in columns] for cells in table),
    ]
    notes = [f"- {row.name}: {row.note}" for row in rows if row.note]
    text = "\n".join(f"| {' | '.join(line)} |" for line in lines)
    return "\n\n".join(filter(None, [f"### {title}", text, "\n".join(notes)]))


def _cells(row: Row) -> dict[str, str]:
    ratio = row.peer_seconds / row.seconds if row.peer_seconds and row.seconds else None
    targets = []
    if row.faster and ratio:
        targets.append((f"{row.faster:g}× faster", ratio >= row.faster))
    if row.within and ratio:
        targets.append((f"within {row.within:g}×", 1 / ratio <= row.within))
    if row.under_seconds and row.seconds:
        targets.append((_time(row.under_seconds), row.seconds <= row.under_seconds))
    if row.under_megabytes and row.megabytes is not None:
        targets.append((f"{row.under_megabytes:,.0f} MB", row.megabytes <= row.under_megabytes))
    return {
        "What": row.name,
        "Ours": _time(row.seconds),
        "Peer or baseline": row.peer,
        "Its time": _time(row.peer_seconds),
        "Ratio": ""
        if not ratio
        else f"{_times(ratio)} faster"
        if ratio >= 1
        else f"{_times(1 / ratio)} its time",
        "Peak memory": "" if row.megabytes is None else f"{row.megabytes:,.0f} MB",
        "Target": "; ".join(f"{text}: {'met' if met else '**missed**'}" for text, met in targets),
        "Second core": _times(row.second_core),
        "10× members": _times(row.ten_times_members),
        "10× points": _times(row.ten_times_points),
        "Floor": _time(row.floor),
        "The paper": row.paper,
    }


def _time(seconds: float | None) -> str:
    if seconds is None:
        return ""
    return (
        f"{1000 * seconds:.3g} ms"
        if seconds < 0.9995
        else f"{seconds:.3g} s"
        if seconds < 100
        else f"{seconds:,.0f} s"
    )


def _times(ratio: float | None) -> str:
    return "" if ratio is None else f"{ratio:.1f}×" if ratio < 20 else f"{ratio:,.0f}×"
