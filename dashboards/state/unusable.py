"""The error of a view that the dataset cannot feed."""

from dashboards import tabs

_CONTENTS = {"tracks": "storm tracks", "meshes": "meshes"}


class Unusable(ValueError):
    """The page says why, and offers the ``tab`` that suits the dataset, or else a demo."""

    def __init__(self, reason: str, demo: str = "demo:simulated", *, tab: str = "") -> None:
        super().__init__(reason)
        self.demo, self.tab = demo, tab

    @classmethod
    def without_fields(cls, kind: str) -> "Unusable":
        """For a view of fields on a grid, given a dataset of another kind."""
        if kind not in _CONTENTS:
            return cls("No dataset is open.")
        tab = tabs.HOMES[kind]
        return cls(
            f"This dataset holds {_CONTENTS[kind]}, which the {tabs.TITLES[tab]} tab shows. "
            "This tab needs fields on a grid.",
            tab=tab,
        )
