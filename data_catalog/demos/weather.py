"""The formulas of the simulated atmosphere: two patterns on the map, and their vertical profiles.

Height is ``standard(p) + barotropic(p) · surface + baroclinic(p) · thickness``. The surface pattern
holds the lows and highs. The thickness pattern is a meandering polar front that each low winds up,
so troughs lean westward with height and the jet lies over the front. Temperature is hydrostatic,
wind is geostrophic, and air rises ahead of lows (Sutcliffe's development term).
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray
from scipy.integrate import cumulative_trapezoid

Array = NDArray[np.floating]

GRAVITY = 9.80665  # m s⁻²
GAS_CONSTANT = 287.05  # J kg⁻¹ K⁻¹, dry air
ROTATION = 7.2921e-5  # s⁻¹
RADIUS = 6.371e6  # m

LEVELS = np.array([1000.0, 850, 700, 500, 400, 300, 250, 200, 150, 100])  # hPa
_LOG_HEIGHT = np.log(1000 / LEVELS)
_TEMPERATURE = np.array([281.0, 274, 266, 250, 239, 226, 220, 217, 216, 215])  # K
# How fast each pattern's weight grows with log-height: the front reverses above the tropopause.
_BAROCLINIC_SLOPE = np.array([1.3, 1.45, 1.5, 1.45, 1.35, 0.9, 0.0, -1.0, -1.3, -1.1])
_BAROTROPIC_SLOPE = np.array([-0.2, -0.2, -0.1, 0.1, 0.1, -0.2, -0.5, -0.7, -0.6, -0.4])
_HEIGHT = 120 + GAS_CONSTANT / GRAVITY * cumulative_trapezoid(_TEMPERATURE, _LOG_HEIGHT, initial=0)
_BAROCLINIC = cumulative_trapezoid(_BAROCLINIC_SLOPE, _LOG_HEIGHT, initial=0)
_BAROTROPIC = 1 + cumulative_trapezoid(_BAROTROPIC_SLOPE, _LOG_HEIGHT, initial=0)
_ASCENT = np.sin(np.pi * (1000 - LEVELS) / 900)

# The planted low: where each path is at these leads, as (longitude, latitude).
PATH_HOURS = (0, 48, 84, 120, 180, 240)
PATHS = {
    "east, over the British Isles": ((-62, 41), (-41, 46), (-24, 50), (-7, 53), (10, 55), (22, 56)),
    "north, to Iceland": ((-62, 41), (-41, 46), (-33, 54), (-29, 61), (-23, 66), (-14, 69)),
    "south, cut off": ((-62, 41), (-41, 46), (-29, 43), (-20, 38), (-13, 36), (-7, 36)),
}
SHARES = (0.48, 0.32, 0.20)

# Rossby waves on the front: wavenumber, amplitude (° of latitude), speed (° a day), a ridge's
# longitude at the start.
_WAVES = ((2, 2.5, 0.5, -5.0), (4, 3.2, 4.0, -22.0), (6, 2.6, 9.0, -32.0), (9, 1.0, 13.0, -45.0))
# Lows (negative) and highs that all members have: longitude and latitude at the peak, drift east
# and north (° a day), depth (m), radius (°), the peak's lead and the lifetime (h).
_SYSTEMS = (
    (-38, 30, 0.5, 0.0, 120, 13, 120, 900),
    (42, 52, -0.5, 0.0, 110, 11, 40, 160),
    (-2, 64, 8.0, 1.5, -210, 7, 0, 60),
    (17, 39, 5.0, 0.0, -90, 5, 60, 45),
    (-68, 42, 6.0, -1.0, 110, 8, 70, 45),
    (-60, 52, 8.0, 2.5, -170, 6, 150, 42),
    (-56, 45, 9.0, 2.0, -170, 6, 235, 40),
    (75, 60, 7.0, 1.0, -170, 8, 120, 130),
    (100, 46, 0.0, 0.0, 150, 12, 120, 900),
    (170, 46, 7.0, 1.5, -250, 8, 70, 110),
    (-150, 50, 5.0, 1.0, -220, 8, 150, 130),
    (-105, 45, 6.0, -1.0, 110, 9, 190, 100),
    *((east, -57, 9.0, -0.4, -220, 8, 120 + east / 2, 190) for east in range(-160, 180, 72)),
)
_ERROR_WAVES = np.arange(2, 15)  # zonal wavenumbers of the members' random errors
_ERROR_BANDS = np.arange(-80.0, 81, 10)  # and the latitudes where they are independent


class Weather:
    """The random draws of all members, from which the patterns follow at any lead and place."""

    def __init__(self, members: int, seed: int) -> None:
        random = np.random.default_rng(seed)
        rank = (np.arange(members) + 0.5) / members
        groups = np.searchsorted(np.cumsum(SHARES), rank)
        self.groups = np.concatenate([groups[:1], random.permutation(groups[1:])])
        self._low_errors = random.normal(size=(3, members, 1, 1)).clip(-2, 2)
        self._wave_errors = random.normal(size=(len(_WAVES), 2, members, 1, 1)).clip(-2, 2)
        shape = (2, members, len(_ERROR_BANDS), len(_ERROR_WAVES))
        self._errors = random.normal(size=shape) + 1j * random.normal(size=shape)

    def low(self, hours: float) -> tuple[Array, Array]:
        """Longitude and latitude of the planted low in each member."""
        paths = np.array(list(PATHS.values()), dtype=float).transpose(0, 2, 1)
        # The mean over a day rounds the corners of the paths.
        window = hours + np.linspace(-1, 1, 9) * min(12, hours)
        centres = np.array([[np.interp(window, PATH_HOURS, c).mean() for c in p] for p in paths])
        east, north = centres[self.groups].T
        errors = _growth(hours) * self._low_errors[:, :, 0, 0]
        return east + 2.6 * errors[0], north + 1.2 * errors[1]

    def patterns(self, hours: float, longitude: Array, latitude: Array) -> Patterns:
        """The state of all members at one lead, on a regular grid."""
        x, y = longitude.astype("f4"), latitude.astype("f4")[:, None]
        growth = _growth(hours)

        surface, shift = np.zeros((2, y.size, x.size), "f4")
        for east, north, u, v, depth, radius, peak, life in _SYSTEMS:
            days = (hours - peak) / 24
            now = depth * np.exp(-(((hours - peak) / life) ** 2))
            dent, turn = _vortex(x, y, east + u * days, north + v * days, now, radius)
            surface += dent
            shift += turn

        low_x, low_y = (place[:, None, None] for place in self.low(hours))
        dip = -np.interp(hours, (0, 48, 108, 168, 240), (90, 190, 320, 330, 310))
        dip = dip * (1 + 0.07 * growth * self._low_errors[2])
        dent, turn = _vortex(x, y, low_x, low_y, dip, 6 + 2.5 * min(hours / 120, 1))
        maturity = float(np.clip((hours - 48) / 72, 0, 1))
        # A low that leaves the jet southward is cut off: weak at the ground, and cold aloft.
        cold = (maturity * np.clip((48 - low_y) / 10, 0, 1)).astype("f4")
        surface = surface + (1 - 0.5 * cold) * dent + 28 * growth * self._error(0, hours, x, y)
        shift = shift + turn + 1.5 * growth * self._error(1, hours, x, y)

        # The low drags the front after it: a ridge builds ahead of a northern one, and a trough
        # digs towards a southern one.
        drag = maturity * np.clip(low_y - 53, -9, 11)
        reach = 2 * np.sin(np.radians(x - low_x - 6 - 1.3 * drag) / 2) / np.radians(22 + 0.6 * drag)
        shift -= (drag * np.exp(-(reach**2))).astype("f4") * np.sin(np.radians(2 * y)).clip(0) ** 2
        poleward = np.abs(y) + shift - self._front(hours, x, y)
        # The front is sharpest, and the jet strongest, in streaks that run along it.
        width = 5.6 + 1.3 * np.cos(np.radians(5 * (x - 10 - hours / 2.4)))
        thickness = (
            -135 * np.tanh(poleward / width) - 230 * np.tanh(poleward / 26) + 0.6 * cold * dent
        )
        surface += 55 * np.cos(np.radians(6 * (np.abs(y) - 32))) * np.sin(np.radians(2 * y)) ** 2
        return Patterns(surface, thickness, longitude, latitude)

    def _front(self, hours: float, x: Array, y: Array) -> Array:
        """The latitude of the polar front, as seen from each row of the grid."""
        errors = _growth(hours) * self._wave_errors
        # Waves lean from south-west to north-east, and fade towards the equator and the poles.
        lean = np.radians(0.35 * (np.abs(y) - 48) + 40 * (y < 0))
        fade = np.sin(np.radians(2 * y)) ** 2
        axis = np.full((errors.shape[2], y.size, x.size), 48, "f4")
        for (number, size, speed, ridge), (late, strong) in zip(_WAVES, errors, strict=True):
            phase = number * np.radians(x - ridge - speed * hours / 24 + 1.6 * late)
            wave = size * (1 + 0.1 * strong) * np.exp(1j * phase)
            axis += wave.real.astype("f4") * (fade * np.cos(number * lean))
            axis += wave.imag.astype("f4") * (fade * np.sin(number * lean))
        return axis

    def _error(self, which: int, hours: float, x: Array, y: Array) -> Array:
        """A smooth random field a member, of about unit spread in mid-latitudes, drifting east."""
        spectrum = np.exp(-(((_ERROR_WAVES - 6) / 5) ** 2))
        spectrum /= np.linalg.norm(spectrum)
        drift = (3 + _ERROR_WAVES[:, None]) * hours / 24
        waves = spectrum[:, None] * np.exp(1j * _ERROR_WAVES[:, None] * np.radians(x - drift))
        bands = np.exp(-(((y - _ERROR_BANDS) / 10) ** 2)) * np.sin(np.radians(2 * y)) ** 2
        return (0.9 * bands).astype("f4") @ (self._errors[which] @ waves).real.astype("f4")


def _growth(hours: float) -> float:
    """The size of errors: small at the start, growing fast, and levelling off near 1."""
    return float(1.1 / (1 + 9 * np.exp(-hours / 52)))


def _vortex(
    x: Array,
    y: Array,
    east: Array | float,
    north: Array | float,
    depth: Array | float,
    radius: float,
) -> tuple[Array, Array]:
    """A low's or high's height, and how far from poleward (°) it has brought the air."""
    stretch = np.cos(np.radians(north))
    half_turn = np.radians(x - east) / 2
    dx = (np.degrees(2 * np.sin(half_turn)) * stretch / radius).astype("f4")
    ahead = (np.degrees(np.sin(2 * half_turn)) * stretch / radius).astype("f4")
    dy = ((y - north) * np.sign(north) / radius).astype("f4")
    polar_cap = np.tanh(((90 - np.abs(y)) / 9) ** 2)
    bell = np.exp(-0.5 * dx**2) * (np.exp(-0.5 * dy**2) * polar_cap)
    size = np.asarray(depth, "f4")
    angle = size / -330 * bell
    turn = radius * (dy * (np.cos(angle) - 1) - ahead * np.sin(angle))
    return size * bell * (0.55 + 0.45 * bell), turn


@dataclass(frozen=True)
class Patterns:
    """The surface and thickness patterns (member, y, x) in metres, and what follows from them."""

    surface: Array
    thickness: Array
    longitude: Array
    latitude: Array

    def field(self, name: str, level: int) -> Array:
        """Variable `name` (gh, t, u, v or w) at the level with this index."""
        if name == "t":
            scale = GRAVITY / GAS_CONSTANT
            slopes = scale * _BAROTROPIC_SLOPE[level], scale * _BAROCLINIC_SLOPE[level]
            return float(_TEMPERATURE[level]) + self._mix(*slopes)
        if name == "w":
            return float(_ASCENT[level]) * self._omega
        anomaly = self._mix(_BAROTROPIC[level], _BAROCLINIC[level])
        if name == "gh":
            return float(_HEIGHT[level]) + anomaly
        return self._balance * (
            self._eastward(anomaly) if name == "v" else -self._northward(anomaly)
        )

    def _mix(self, surface: float, thickness: float) -> Array:
        return float(surface) * self.surface + float(thickness) * self.thickness

    @cached_property
    def _balance(self) -> Array:
        """g / f, brought smoothly to zero in the tropics, where the balance fails."""
        sine = np.sin(np.radians(self.latitude))[:, None]
        return (GRAVITY / (2 * ROTATION) * sine**3 / (sine**4 + 0.2**4)).astype("f4")

    @cached_property
    def _omega(self) -> Array:
        """Pa s⁻¹ at mid-levels: the thermal wind carries the surface pattern along."""
        along = self._eastward(self.thickness) * self._northward(self.surface)
        along -= self._northward(self.thickness) * self._eastward(self.surface)
        return -140 * self._balance * along

    def _northward(self, values: Array) -> Array:
        step = RADIUS * np.radians(self.latitude[1] - self.latitude[0])
        return np.gradient(values, float(step), axis=1)

    def _eastward(self, values: Array) -> Array:
        step = self.longitude[1] - self.longitude[0]
        change = np.gradient(values, axis=2)
        if np.isclose(step * self.longitude.size, 360):
            change[..., 0] = (values[..., 1] - values[..., -1]) / 2
            change[..., -1] = (values[..., 0] - values[..., -2]) / 2
        metres = RADIUS * np.radians(step) * np.cos(np.radians(self.latitude))[:, None]
        return change * np.where(metres > 1, 1 / metres, 0).astype("f4")
