"""Tells a script that drives the page when the server has no work left for it."""

from collections.abc import Callable

from dashboards.components.element import Element
from dashboards.jobs import Jobs


def answer_when_settled(element: Element, jobs: Jobs, idle: Callable[[], bool]) -> None:
    """Idle on two turns in a row, as one job's result may start another."""

    def look(ticket: int, quiet_turns: int = 0) -> None:
        if quiet_turns == 2:
            element.send({"settled": ticket})
        else:
            jobs.post(lambda: look(ticket, (quiet_turns + 1) * idle()), 0.03)

    element.on("settled?", look)
