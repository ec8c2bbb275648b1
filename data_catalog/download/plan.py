"""From a request to the byte ranges that answer it, by the provider's index files."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from datetime import UTC, datetime, timedelta

import xxhash

from data_catalog.download.providers import PROVIDERS, Listing, Provider, Record
from data_catalog.download.server import AbsentError, Server
from data_catalog.errors import DataError
from data_catalog.naming import listed

MAX_FIELD_BYTES = 256 * 2**20

_CYCLE = timedelta(hours=6)
_CYCLES_BACK = 12
_SPELLINGS = {"t2m": "2t", "d2m": "2d", "u10": "10u", "v10": "10v", "prmsl": "msl", "hgt": "gh"}
_STAND_INS = {"gh": "z", "z": "gh"}  # a provider has height or geopotential


@dataclass(frozen=True)
class Request:
    """What to fetch: by default the latest run and all members. Levels are hPa, steps hours."""

    model: str
    run: datetime | None = None
    variables: tuple[str, ...] = ("gh",)
    levels: tuple[float, ...] = (500,)
    steps: tuple[int, ...] = tuple(range(0, 145, 12))
    members: tuple[int, ...] | None = None


@dataclass(frozen=True)
class Piece:
    """One GRIB message of a remote file."""

    path: str
    offset: int
    length: int


@dataclass(frozen=True)
class Plan:
    """The messages to fetch, in the order in which they are saved."""

    model: str
    run: datetime
    pieces: tuple[Piece, ...]
    notes: tuple[str, ...]

    @property
    def size(self) -> int:
        """In bytes."""
        return sum(piece.length for piece in self.pieces)

    @property
    def name(self) -> str:
        """A file name that differs for every run and choice of fields, but not between mirrors."""
        digest = xxhash.xxh32_hexdigest(repr(self.pieces).encode())
        return f"{self.model}-{self.run:%Y%m%d%H}-{digest}.grib2"


def make_plan(request: Request, server: Server, on_step: Callable[[], object] = int) -> Plan:
    """Read the indexes, calling `on_step` after each step. What is absent raises `DataError`."""
    provider = PROVIDERS[request.model]
    members = tuple(sorted(set(request.members or range(provider.members))))
    if members[0] < 0 or members[-1] >= provider.members:
        raise DataError(f"{provider.title} has the members 0 (control) to {provider.members - 1}.")
    names = (_SPELLINGS.get(name.lower(), name.lower()) for name in request.variables)
    steps = tuple(sorted(set(request.steps)))
    request = replace(request, members=members, variables=tuple(dict.fromkeys(names)), steps=steps)
    indexes = _Indexes(provider, server, members)
    run = request.run or indexes.latest(steps[-1])

    chosen: dict[tuple[int, str], list[Record]] = {}
    offered: set[tuple[str, float | None]] = set()
    for step in steps:
        try:
            records = indexes.records(run, step)
        except AbsentError as error:
            raise DataError(
                f"{provider.title} has no step {step} h of the run {run:%Y-%m-%d %H} UTC: it is "
                f"not out yet, or no longer kept. Steps are {provider.schedule}. {error}"
            ) from None
        offered |= {(record.variable, record.level) for record in records}
        for variable in request.variables:
            chosen[step, variable] = _choose(records, variable, request.levels)
        on_step()

    notes = tuple(_gaps(request, chosen, offered))
    wanted = {(record.path, record.offset): record for found in chosen.values() for record in found}
    return Plan(request.model, run, tuple(server.each(indexes.piece, wanted.values())), notes)


@dataclass(frozen=True)
class _Indexes:
    provider: Provider
    server: Server
    members: tuple[int, ...]

    def latest(self, last_step: int) -> datetime:
        """The newest run whose last step is out for all members."""
        now = datetime.now(UTC)
        newest = datetime(now.year, now.month, now.day, now.hour // 6 * 6)
        for back in range(_CYCLES_BACK):
            try:
                self.records(newest - back * _CYCLE, last_step)
            except AbsentError:
                continue
            return newest - back * _CYCLE
        raise DataError(
            f"{self.server.root}: no {self.provider.title} run of the last three days has the step "
            f"{last_step} h. Steps are {self.provider.schedule}."
        )

    def records(self, run: datetime, step: int) -> list[Record]:
        listings = self.provider.listings(run, step, self.members)
        records = [record for found in self.server.each(self._read, listings) for record in found]
        lacks_control = 0 in self.members and all(record.member for record in records)
        if lacks_control and self.provider.control:
            records = self._read(self.provider.control(run, step)) + records
        return [record for record in records if record.member in self.members]

    def piece(self, record: Record) -> Piece:
        length = record.length
        if length is None:  # a GRIB 2 message tells its own, in bytes 8 to 15
            length = int.from_bytes(self.server.part(record.path, record.offset, 16)[8:])
        if record.offset < 0 or not 20 <= length <= MAX_FIELD_BYTES:
            raise DataError(f"{self.server.root}/{record.path}: a field claims {length} bytes.")
        return Piece(record.path, record.offset, length)

    def _read(self, listing: Listing) -> list[Record]:
        text = self.server.text(listing.index)
        try:
            return list(self.provider.parse(text, listing))
        except (ValueError, LookupError, TypeError, OverflowError):
            raise DataError(f"{self.server.root}/{listing.index}: not an index file.") from None


def _choose(records: list[Record], variable: str, levels: tuple[float, ...]) -> list[Record]:
    """On the levels, where a variable has any: `z` at the surface is only the ground's."""
    for name in (variable, _STAND_INS.get(variable)):
        aloft = [record for record in records if record.variable == name and record.level]
        if aloft:
            return [record for record in aloft if record.level in levels]
    return [record for record in records if record.variable == variable]


def _gaps(
    request: Request,
    chosen: dict[tuple[int, str], list[Record]],
    offered: set[tuple[str, float | None]],
) -> Iterator[str]:
    """What the provider lacks in part. A variable that it lacks altogether is an error."""
    for variable in request.variables:
        found = {step: chosen[step, variable] for step in request.steps}
        levels = {record.level for records in found.values() for record in records}
        if not levels:
            names = (variable, _STAND_INS.get(variable))
            if there := sorted({level for name, level in offered if name in names and level}):
                raise DataError(
                    f"{variable} is only at {listed(map('{:g}'.format, there), 30)} hPa."
                )
            known = listed(sorted({name for name, _ in offered}), 100)
            raise DataError(f"There is no variable {variable!r}, only {known or 'an empty index'}.")
        if None not in levels and (absent := sorted(set(request.levels) - levels)):
            yield f"{variable} is not published at {listed(f'{level:g}' for level in absent)} hPa."
        if bare := [step for step, records in found.items() if not records]:
            yield f"{variable} is not published at step {listed(bare)}."
        for step, records in found.items():
            lacking = set(request.members or ()) - {record.member for record in records}
            if records and lacking:
                yield f"{variable} at step {step} lacks member {listed(sorted(lacking))}."
