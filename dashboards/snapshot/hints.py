"""A snapshot must not invite a gesture that needs the server."""

from __future__ import annotations

import re
from typing import Any

# "Drag coefficient" names a variable, so the word after the verb matters too.
_HINT = re.compile(
    r"(?:^|(?<=\.) |[:;,] | · |\n)(?:click|double-click|drag) "
    r"(?:a|an|another|the|it|one|to|for|on|inside|along)\b[^.·\n]*\.?",
    re.IGNORECASE,
)


def without_hints(value: Any) -> Any:
    """Text, or the texts in lists and dicts, without the clauses that start with such a verb.

    >>> without_hints(["Click to apply", "Seed: drag it", "None. Click a node.", "Drag force"])
    ['', 'Seed', 'None.', 'Drag force']
    """
    match value:
        case str():
            return _HINT.sub("", value).strip(" ·")
        case dict():
            return {name: without_hints(item) for name, item in value.items()}
        case list() | tuple():
            return [without_hints(item) for item in value]
    return value
