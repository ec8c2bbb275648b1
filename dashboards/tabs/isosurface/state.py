"""The settings of the Isosurface tab."""

from __future__ import annotations

import param

from dashboards.state import Numbers, TabState

METHODS = {
    "Most probable": "vertex",
    "Most probable, no specks": "edge",
    "By the mean": "mean",
    "One uniform density": "parametric",
    "Plain, of the mean field": "plain",
}
SAMPLES = {
    "Members": "members",
    "Similar patches": "nonlocal",
    "Nearby points": "local",
    "Block histograms": "blocks",
}
COMPARISONS = {
    "Nothing": "none",
    **METHODS,
    **{f"From {name.lower()}": value for name, value in SAMPLES.items()},
    "All members, not the selected": "everyone",
}


class State(TabState):
    per_field = ("isovalue", "picked", "picked_other")

    space = param.Selector(
        objects={"Automatic": "auto", "3D": "volume", "Map": "map"},
        label="View",
        doc="A surface through all levels, or a contour at the chosen level.",
    )
    isovalue = param.Number(
        None, label="Isovalue", doc="c. It starts at the value that best parts the field in two."
    )
    method = param.Selector(
        objects=METHODS,
        label="Method",
        doc="""Which side of the isovalue a grid point is on: the more probable one
        (vertex-based); the one that also fits its neighbours (edge-based); or its mean's. One
        uniform density is the parametric model.""",
    )
    compare = param.Selector(objects=COMPARISONS, label="Compare with")
    colour = param.Selector(
        objects={
            "Automatic": "auto",
            "Variance on the edge": "variance",
            "Probability of crossing": "probability",
            "Distance to the quartiles": "distance",
        },
        label="Colour by",
        doc="""How far the surface may lie from there along its grid edge; the probability that it
        crosses that edge at all; or how far off the surfaces of the quartiles are, which may be
        many grid steps.""",
    )
    samples = param.Selector(
        objects={"Automatic": "auto", **SAMPLES},
        label="Samples from",
        doc="""What makes the density at a point: the members; for a single field, points with
        similar surroundings (non-local) or all nearby points (local); or the histogram of a block
        of points (hixels).""",
    )
    kernel = param.Selector(
        objects={"Epanechnikov": "epanechnikov", "Triangle": "triangle", "Uniform": "uniform"},
        label="Kernel",
        doc="K: the shape laid on each sample. Its width is chosen from the samples.",
    )
    position = param.Selector(
        objects={"Automatic": "auto", "Expected crossing": "expected", "Median": "median"},
        label="Position on an edge",
        doc="""Where the spread spans several grid steps, the expected crossing draws a staircase,
        so the median is used there.""",
    )
    window = param.Selector(
        objects=[3, 5, 7], default=5, label="Window", doc="Points along each side of the window."
    )
    block = param.Integer(4, bounds=(2, 100), softbounds=(2, 20), label="Block size")

    picked = Numbers(None, most=3, doc="The grid indices of the last click.")
    picked_other = param.Boolean(False, doc="Whether that click was on the surface compared with.")
