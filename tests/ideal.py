"""Antennas with ideal, lossless phases and no bare board."""

import numpy as np

from ragen.design.parts import cells_of
from ragen.feed.source import feed_source
from ragen.radiation.array_theory import ideal_far_field as far_field_of
from ragen.radiation.directions import to_angles_deg
from ragen.radiation.illumination import Illumination
from ragen.synthesis.goals import goal_of


def lit(design):
    return Illumination.of(cells_of(design.aperture), feed_source(design), design.frequencies_ghz, design.frequency_ghz)


def ideal_far_field(design):
    goal = goal_of(design.beam, lit(design))
    return far_field_of(goal.light, goal.phase_rad), goal


def ideal_beams(design):
    """(θ, φ, gain in dBi) of each beam."""
    far_field, goal = ideal_far_field(design)
    return [(*to_angles_deg(uv), 10 * np.log10(far_field.gain(uv))) for uv in goal.locate(far_field, None)[0]]
