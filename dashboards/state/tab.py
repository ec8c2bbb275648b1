"""What a tab's own state is built on."""

from typing import Any, ClassVar

import param

from .shared import SharedState


class Unusable(ValueError):
    """This dataset cannot feed the view. The page says why, and offers the demo that can."""

    def __init__(self, reason: str, demo: str = "demo:simulated") -> None:
        super().__init__(reason)
        self.demo = demo


class TabState(param.Parameterized):
    """A tab's settings, as parameters. They go in links, unless ``precedence`` is negative."""

    #: Settings that go back to their defaults with another variable or level, such as an isovalue.
    per_field: ClassVar[tuple[str, ...]] = ()
    #: Settings that go back to their defaults with another dataset, such as a seed.
    per_dataset: ClassVar[tuple[str, ...]] = ()

    def __init__(self, shared: SharedState, **settings: Any) -> None:
        super().__init__(**settings)
        self.shared = shared
        shared.param.watch(lambda *_: self.reset(*self.per_field), ["dataset", "variable", "level"])
        shared.param.watch(lambda *_: self.reset(*self.per_dataset), ["dataset", "storm"])

    def reset(self, *names: str) -> None:
        self.param.update({name: type(self).param[name].default for name in names})
