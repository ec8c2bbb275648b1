"""A control made from a setting: kind, label, tooltip and bounds come from the parameter."""

from __future__ import annotations

import contextlib
import math
from dataclasses import dataclass
from typing import Any

import param

from data_catalog.units import DisplayUnit

from .view import Control

_NO_UNIT = DisplayUnit("")
_SEGMENTS_FIT = 26  # letters in a row of buttons


@dataclass(frozen=True)
class Scale:
    """What a slider takes from the data, in the setting's own units (a value's are the file's).

    ``automatic`` is shown while the setting is None.
    """

    low: float | None = None
    high: float | None = None
    automatic: float | None = None
    unit: DisplayUnit = _NO_UNIT


class Binding:
    """Keeps a control and a Selector, Boolean or Number equal. The parameter checks every value."""

    def __init__(self, state: param.Parameterized, name: str, **spec: Any) -> None:
        self._state, self._name, self._scale = (
            state,
            name,
            Scale(unit=DisplayUnit(spec.pop("unit", ""))),
        )
        self._edits = 0
        setting = state.param[name]
        hint = " ".join((setting.doc or "").split())
        spec = {
            "kind": _kind_of(setting),
            "label": setting.label,
            "hint": hint,
            "live": True,
        } | spec
        self.control = Control(**spec)
        self.control.on("set", self._set)
        state.param.watch(self._show, name)
        for part in ("objects", "bounds"):
            if hasattr(setting, part):
                state.param.watch(self._show, name, what=part)
        self._show()

    def rescale(self, scale: Scale) -> None:
        self._scale = scale
        self._show()

    def _show(self, *_events: Any) -> None:
        setting, value = self._state.param[self._name], getattr(self._state, self._name)
        if isinstance(setting, param.Selector):
            options = list(setting.objects)
            names = list(setting.names) or [str(option) for option in options]
            self.control.change(
                options=names, value=options.index(value) if value in options else -1
            )
        elif isinstance(setting, param.Boolean):
            self.control.change(value=value)
        else:
            self.control.change(**self._slider(setting, value))

    def _slider(self, setting: param.Number, value: float | None) -> dict[str, Any]:
        scale, unit = self._scale, self._scale.unit
        low, high = (
            bound if given is None else given
            for bound, given in zip(setting.get_soft_bounds(), (scale.low, scale.high), strict=True)
        )
        low, high, shown = (
            None
            if number is None or not math.isfinite(number)
            else float(number) * unit.scale + unit.offset
            for number in (low, high, scale.automatic if value is None else value)
        )
        step = (
            1 if isinstance(setting, param.Integer) else setting.step and setting.step * unit.scale
        )
        if low is None or high is None or high <= low:
            low = high = None
        elif not step:
            step = 10.0 ** math.floor(math.log10((high - low) / 60))
            low, high = math.floor(low / step) * step, math.ceil(high / step) * step
        low, high, shown = (None if n is None else float(f"{n:.6g}") for n in (low, high, shown))
        if value is None and shown is not None and step:
            shown = round(shown, 1 - math.floor(math.log10(step)))
        resettable = value is not None and setting.allow_None
        return {
            "low": low,
            "high": high,
            "step": step,
            "value": shown,
            "unit": unit.name,
            "resettable": resettable,
        }

    def _set(self, value: Any) -> None:
        setting, unit = self._state.param[self._name], self._scale.unit
        with contextlib.suppress(ValueError, IndexError):
            if isinstance(setting, param.Selector):
                value = list(setting.objects)[value]
            elif isinstance(setting, param.Number) and value is not None:
                value = (value - unit.offset) / unit.scale
                value = setting.crop_to_bounds(
                    round(value) if isinstance(setting, param.Integer) else value
                )
            before = getattr(self._state, self._name)
            setattr(self._state, self._name, value)
            if before != value:
                return
        # Nothing changed, so the control still shows what was typed: send the true value again.
        self._edits += 1
        self.control.change(edits=self._edits)


def _kind_of(setting: param.Parameter) -> str:
    if isinstance(setting, param.Selector):
        names = list(setting.names) or [str(option) for option in setting.objects]
        return (
            "segments" if 1 < len(names) <= 4 and len("".join(names)) <= _SEGMENTS_FIT else "choice"
        )
    if isinstance(setting, param.Boolean):
        return "toggle"
    if isinstance(setting, param.Number):
        return "slider"
    raise TypeError(f"There is no control for a {type(setting).__name__}.")
