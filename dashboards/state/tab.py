"""What a tab's own state is built on."""

from typing import Any, ClassVar

import param

from .shared import SharedState


class TabState(param.Parameterized):
    """A tab's settings, as parameters. They go in links, unless ``precedence`` is negative."""

    #: Settings that each variable and level has its own of, such as an isovalue. They come back
    #: with their field, in this order.
    per_field: ClassVar[tuple[str, ...]] = ()
    #: Settings that go back to their defaults with another dataset, such as a seed.
    per_dataset: ClassVar[tuple[str, ...]] = ()

    def __init__(self, shared: SharedState, **settings: Any) -> None:
        super().__init__(**settings)
        self.shared = shared
        self._dataset, self._field = shared.dataset, (shared.variable, shared.level)
        self._put_aside: dict[tuple[str, str], dict[str, Any]] = {}
        shared.param.watch(self._follow_field, ["dataset", "variable", "level"])
        shared.param.watch(lambda *_: self.reset(*self.per_dataset), ["dataset", "storm"])

    def reset(self, *names: str) -> None:
        self.restore({name: type(self).param[name].default for name in names})

    def restore(self, values: dict[str, Any]) -> None:
        """Change settings for the user, and not by their choice."""
        self.param.update(values)

    def _follow_field(self, *_events: Any) -> None:
        shared = self.shared
        self._put_aside[self._field] = {name: getattr(self, name) for name in self.per_field}
        if shared.dataset is not self._dataset:
            self._put_aside.clear()
        self._dataset, self._field = shared.dataset, (shared.variable, shared.level)
        self.reset(*self.per_field)
        for name, value in self._put_aside.pop(self._field, {}).items():
            self.restore({name: value})
