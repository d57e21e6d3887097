"""Phases that spread the feed's power over given directions, as geometrical optics would."""

import numpy as np
import scipy

from ragen.common.units import Reals, wavenumber
from ragen.radiation.far_field import power
from ragen.radiation.illumination import Illumination

MOST_SAMPLES = 500  # of the cells, and of the directions
BLUR = 0.015  # of the product of the aperture's and the coverage's radius
ROUNDS = 300


def spread_phase(light: Illumination, uv: Reals, powers: Reals, stretch: float) -> Reals:
    """Each cell's ray leaves along the slope of a convex surface, so that no two cross and the beam has no nulls.

    That surface is the potential of an optimal transport, found by Sinkhorn's iteration. `stretch` scales the
    directions about their middle, and a negative one passes the rays through a focus on their way.
    """
    some = np.random.default_rng(0).permutation(len(uv))[:MOST_SAMPLES]
    middle, sample = np.average(uv, axis=0, weights=powers), light.thinned(MOST_SAMPLES)[0]
    offsets, way = (uv[some] - middle) * stretch, np.sign(stretch)
    reaches = [max(np.hypot(*points.T).max(), 1e-9) for points in (light.cells.centres_mm, offsets)]
    blur_mm = BLUR * reaches[0] * reaches[1]
    kernel = np.exp(sample.cells.centres_mm @ offsets.T / blur_mm)
    given, wanted = (each / each.sum() for each in (power(sample.wave[0]) + 1e-30, powers[some]))
    shares = np.ones(len(some))
    for _ in range(ROUNDS):
        shares = wanted / ((given / (kernel @ shares)) @ kernel)
    batches = np.array_split(light.cells.centres_mm, len(light.cells) // 4096 + 1)
    heights = [scipy.special.logsumexp(each @ offsets.T / blur_mm, axis=1, b=shares) for each in batches]
    surface_mm = np.concatenate(heights) * blur_mm
    return light.delay_rad - wavenumber(light.frequency_ghz) * (light.cells.centres_mm @ middle + way * surface_mm)
