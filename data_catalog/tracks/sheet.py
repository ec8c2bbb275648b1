"""The cells of a CSV table, however a spreadsheet saved it."""

from __future__ import annotations

import csv
import io
import re
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from data_catalog.errors import DataError
from data_catalog.naming import listed
from data_catalog.text import read_text
from data_catalog.tracks import columns


class Sheet:
    """The cells below the header, by their meaning and their line in the file."""

    def __init__(self, path: Path, encoding: str | None) -> None:
        text = read_text(path, encoding=encoding)
        header = columns.find_header(text.content)
        if header is None:
            raise DataError(f"{path}: no row names a latitude and a longitude column.")
        self.path, self.notes = path, list(text.notes)
        self.skipped: list[str] = []
        self.columns = {}
        for meaning, (best, *others) in header.columns().items():
            if others and others[0].rank == best.rank and others[0].unit == best.unit:
                raise self.error(header.line, f"two columns are called {best.heading!r}")
            self.columns[meaning] = best
        used = {column.index for column in self.columns.values()}
        if unused := [cell for i, cell in enumerate(header.cells) if cell and i not in used]:
            self.skipped.append(f"{path.name}: the columns {listed(unused)} are not used.")
        self.cells = self._read(text.content, header)
        if self.cells.empty:
            raise DataError(f"{path}: there are no rows below the header.")

    def _read(self, content: str, header: columns.Header) -> pd.DataFrame:
        below = "".join(content.split("\n", header.line)[header.line :])
        reader = csv.reader(io.StringIO(below), delimiter=header.separator, skipinitialspace=True)
        rows, remarks, width = {}, [], len(header.cells)
        unfinished = content.count("\n") + 1
        try:
            for raw in reader:
                line, cells = header.line + reader.line_num, [columns.tidy(cell) for cell in raw]
                if (
                    not "".join(cells).strip("-")
                    or cells[0].startswith("#")
                    or cells == header.cells
                ):
                    continue
                if any(cells[width:]):
                    raise self.error(
                        line,
                        f"{len(cells)} cells stand under {width} headings. "
                        f"A cell that holds {header.separator!r} must be in quotes",
                    )
                if not any(cells[1:]) or re.fullmatch(r"(grand )?total:?|sum:?", cells[0].lower()):
                    remarks.append(line)
                    continue
                if len(cells) < width and line == unfinished:
                    raise self.error(line, "the file is cut short in this row")
                cells += [""] * (width - len(cells))
                rows[line] = [cells[column.index] for column in self.columns.values()]
        except csv.Error as error:
            raise self.error(header.line + reader.line_num, f"not a table ({error})") from error
        if remarks:
            self.skipped.append(f"{self.path.name}, line {listed(remarks)}: a remark, not a fix.")
        return pd.DataFrame(list(rows.values()), list(rows), list(self.columns), dtype=object)

    def __contains__(self, meaning: str) -> bool:
        return meaning in self.columns

    def parsed(self, meaning: str, parse: Callable[[str], Any]) -> pd.Series:
        cells, values = self.cells[meaning], {}
        for line, cell in cells.drop_duplicates().items():
            try:
                values[cell] = parse(cell)
            except ValueError as error:
                heading = self.columns[meaning].heading
                raise self.error(line, f"{cell[:60]!r} under {heading!r} {error}") from None
        return cells.map(values)

    def optional(self, meaning: str, parse: Callable[[str], float]) -> pd.Series | float:
        return self.parsed(meaning, parse) if meaning in self else np.nan

    def note(self, sentence: str) -> None:
        self.notes.append(f"{self.path.name}: {sentence}.")

    def error(self, line: object, cause: str) -> DataError:
        return DataError(f"{self.path}, line {line}: {cause}.")
