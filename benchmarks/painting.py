"""From a gesture to its paint, timed in the browser."""

import statistics
from collections.abc import Callable

from tests.browser.driver import Visitor

# Notes when the last input came, and when each card's canvas last reached the screen.
_CLOCK = """
window.clock = {input: 0, painted: {}}
for (const type of ["pointerup", "pointermove", "keydown", "input"])
  addEventListener(type, (event) => (clock.input = event.timeStamp), true)
const named = (node) => [...(node.classList ?? [])].find((it) => it.startsWith("card-"))
const cardOf = (node) => node && (named(node) ?? cardOf(node.parentNode ?? node.host))
const waiting = new Set()
const [flat, deep] = [CanvasRenderingContext2D, WebGL2RenderingContext]
for (const [context, name] of [[flat, "clearRect"], [flat, "drawImage"], [deep, "drawArrays"]]) {
  const draw = context.prototype[name]
  context.prototype[name] = function (...values) {
    const {canvas} = this
    if (!waiting.has(canvas)) {
      waiting.add(canvas)
      requestAnimationFrame(() => setTimeout(() => {
        waiting.delete(canvas)
        this.finish?.()
        const card = cardOf(canvas) ?? "other"
        ;(clock.painted[card] ??= []).push(performance.now())
      }))
    }
    return draw.apply(this, values)
  }
}
"""


def timed_visitor(browser, size: tuple[int, int] = (1920, 1080)) -> Visitor:
    visitor = Visitor(browser, size)
    visitor.page.add_init_script(_CLOCK)
    visitor.page.set_default_timeout(600_000)
    return visitor


def paints(visitor: Visitor, card: str) -> list[float]:
    """When a card was painted, in seconds since the page was asked for."""
    return [
        time / 1000
        for time in visitor.page.evaluate("(card) => clock.painted[card] ?? []", f"card-{card}")
    ]


def to_paint(
    visitor: Visitor,
    gesture: Callable[[int], object],
    *cards: str,
    tries: int = 5,
    first: bool = False,
) -> float:
    """The median time from the input of ``gesture(try)`` to the last paint of the cards.

    With ``first``, to their first: a slow 3D view draws a quick frame, and later a sharp one.
    """
    times = []
    for attempt in range(tries):
        gesture(attempt)
        visitor.page.wait_for_timeout(1200)  # asking whether the page has settled costs it time
        visitor.settle()
        visitor.page.locator(".scene[aria-busy=true]:visible").wait_for(state="hidden")
        began = visitor.page.evaluate("clock.input") / 1000
        since = [[at - began for at in paints(visitor, card) if at > began] for card in cards]
        if not all(since):
            raise RuntimeError(f"The gesture did not repaint {cards}.")
        times.append(max(each[0 if first else -1] for each in since))
    return statistics.median(times)
