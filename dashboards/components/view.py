"""What every view of a picture has in common."""

from typing import Any

import param
from panel.viewable import Viewer


class View(Viewer):
    """Built once, then sent pictures. Gestures come back as parameters to watch."""

    dark = param.Boolean(False)

    def show(self, picture: Any) -> None:
        raise NotImplementedError

    def prepare(self, picture: Any) -> None:
        """Off the loop, do the cached work of showing a picture that may come next."""
