"""Mends two races in our libraries. Each is left out if a private name that it needs has gone."""

from __future__ import annotations

import functools
import threading
from typing import Any

from bokeh.core.property import bases, validation
from panel.io import document as writing


@functools.cache
def apply() -> None:
    _deliver_every_message()
    _switch_validation_by_thread()


def _deliver_every_message() -> None:
    """Panel queues messages under a flag, and a writer that finds no flag does nothing.

    An earlier writer clears the flag as it ends, even if more has been queued since it began, which
    holds a page's last update back until its next one.
    """
    if not all(hasattr(writing, it) for it in ("_dispatch_msgs", "_WRITE_MSGS", "_WRITE_BLOCK")):
        return
    dispatch = writing._dispatch_msgs

    async def dispatch_all(document: Any) -> None:
        if document in writing._WRITE_MSGS:
            writing._WRITE_BLOCK[document] = True
        await dispatch(document)

    writing._dispatch_msgs = dispatch_all


class _Validation(threading.local):
    on = True


def _switch_validation_by_thread() -> None:
    """Bokeh turns validation off for the whole process while it defines a model, as imports do.

    A colour that another thread serialises in that time is garbled, and its page stays blank.
    """
    if not hasattr(bases, "validation_on"):
        return
    here, everywhere = _Validation(), bases.validation_on

    def switch(validate: Any, value: bool) -> None:
        validate.old, here.on = here.on, value

    def restore(validate: Any, *_exception: Any) -> None:
        here.on = validate.old

    bases.validation_on = lambda: here.on and everywhere()
    validation.validate.__init__ = switch
    validation.validate.__exit__ = restore
