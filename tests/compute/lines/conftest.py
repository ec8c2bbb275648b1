import numpy as np
import pytest


@pytest.fixture
def bundles():
    """Makes lines that fan out from the origin in planted bundles, and their true labels."""

    def make(planted=3, count=50, vertices=40, seed=0, coordinates=2, noise=0.02):
        random = np.random.default_rng(seed)
        labels = np.arange(count) % planted
        time = np.linspace(0, 1, vertices)
        heading = (labels - (planted - 1) / 2) * 0.4
        waves = np.stack([time, *(time * np.sin(k * np.pi * time) / k for k in (1, 2, 3))])
        directions = np.stack([np.cos(heading), np.sin(heading), heading][:coordinates], axis=-1)
        wobble = np.einsum("lwc,wv->lvc", random.normal(size=(count, 4, coordinates)), waves)
        return directions[:, None] * time[:, None] + noise * wobble, labels

    return make
