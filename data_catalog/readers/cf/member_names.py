"""Members that are stored as variables of their own: ``t_m01``, ``t_m02``..."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterable

NAMELESS = "values"

_CLEAR = r"(?:ensemble_?member|member|realization|mem|mbr|ens|pert|run|sample)_?"
# These letters also mark percentiles and pressures, so their numbers must count up from 0 or 1.
_VAGUE = r"(?:gep|arr_|[mepr])?"
_FORMS = [
    (re.compile(form, re.IGNORECASE), clear)
    for form, clear in (
        (rf"(?:(?P<name>.+?)[_.-]?)??{_CLEAR}(?P<number>\d{{1,9}})", True),
        (r"(?:(?P<name>.+)[_.-])?m(?P<number>\d{1,9})", True),
        (rf"(?:{_CLEAR}|m)(?P<number>\d{{1,9}})[_.-](?P<name>.+)", True),
        (rf"(?:(?P<name>.+?)[_.-])??{_VAGUE}(?P<number>\d{{1,9}})", False),
    )
]
_CONTROL = re.compile(r"(?:(.+)[_.-])?(?:control|ctrl|cntl|ctl|cf|(?:ge)?c0+)", re.IGNORECASE)


def members_in_names(names: Iterable[str]) -> dict[str, tuple[str, int]]:
    """For each name that is one of a numbered family, the family's name and the member.

    >>> members_in_names(["t_ctl", "t_m01", "t_m02", "z_500", "z_850"])
    {'t_m01': ('t', 1), 't_m02': ('t', 2), 't_ctl': ('t', 0)}
    """
    left = list(names)
    found: dict[str, tuple[str, int]] = {}
    for form, clear in _FORMS:
        families: dict[str, dict[str, int]] = defaultdict(dict)
        for name in left:
            if match := form.fullmatch(name):
                families[match["name"] or NAMELESS][name] = int(match["number"])
        for family, members in families.items():
            numbers = sorted(members.values())
            counts_up = numbers[0] <= 1 and numbers[-1] - numbers[0] == len(numbers) - 1
            distinct = len(set(numbers)) == len(numbers) > 1
            if distinct and (clear or (counts_up and len(numbers) > 2)):
                found |= {name: (family, number) for name, number in members.items()}
        left = [name for name in left if name not in found]
    for name in left:
        if match := _CONTROL.fullmatch(name):
            family = match[1] or NAMELESS
            if (
                any(own == family for own, _ in found.values())
                and (family, 0) not in found.values()
            ):
                found[name] = (family, 0)
    return found
