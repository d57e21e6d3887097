"""Which of the design's horn and rim the full wave solves, and at which frequencies."""

import math

import numpy as np

from ragen.common.units import LIGHT_MM_GHZ, Reals, wavelength_mm
from ragen.design import Design
from ragen.feed.horn import feed_horn
from ragen.feed.source import Source
from ragen.layout.layout import board_outline
from ragen.radiation.bodies import Bodies
from ragen.solver.bodies.feeds import Placed
from ragen.solver.bodies.rim import can_follow
from ragen.solver.bodies.shell import Funnel, shell_of

MOST_UNKNOWNS = 3500  # in a quarter of the horn
LEAST_HEIGHT = 1.0  # of the horn over the board and the rim, in wavelengths: nearer, its waves are no rays
ABOVE_CUTOFF = 1.02
TALLEST_RIM = 0.4  # of the feed's height
STEPS_PER_RIPPLE, MOST_FREQUENCIES = 6, 101


def bodies_of(design: Design, source: Source) -> Bodies:
    assert design.full_wave is not None
    horn, rim_mm, warnings = None, design.rim.height_mm, []
    if rim_mm > (tallest_mm := TALLEST_RIM * source.position_mm[2]):
        warnings.append(
            f"The full wave leaves out the rim: under this feed it solves one of up to {tallest_mm:.3g} mm."
        )
        rim_mm = 0.0
    elif rim_mm and not can_follow(board_outline(design)):
        warnings.append(
            "The full wave leaves out the rim: it solves one only round a convex board that is its own mirror image "
            "in x and in y."
        )
        rim_mm = 0.0
    if design.full_wave.horn and not design.feed.is_plane_wave:
        if isinstance(found := _horn(design, source, rim_mm), Placed):
            horn = found
            if design.feed.file is not None:
                warnings.append(
                    f"The full wave solves the horn in [feed.horn], and does not use {design.feed.file.name}."
                )
        else:
            warnings.append(
                f"The full wave leaves out the horn, since {found}. The feed's pattern lights the board, and nothing "
                "stands in the way. A horn in a small antenna's beam can take 2 dB more, and raise the side lobes."
            )
    return Bodies(horn, rim_mm, tuple(warnings))


def ripple_ghz(horn: Placed) -> float:
    """The period of the ripple that the wave between the horn and the board makes."""
    return float(LIGHT_MM_GHZ / (2 * horn.mouth_mm[2] / -horn.axes[2, 2]))


def solved_frequencies_ghz(design: Design, bodies: Bodies) -> Reals:
    """The design's own. Unless it counts them, each step is divided until the ripple shows."""
    own = design.frequencies_ghz
    if bodies.horn is None or design.band_points or len(own) == 1:
        return own
    parts = math.ceil(STEPS_PER_RIPPLE * np.diff(own).max() / ripple_ghz(bodies.horn))
    parts = min(parts, (MOST_FREQUENCIES - 1) // (len(own) - 1))
    return np.interp(np.arange(parts * (len(own) - 1) + 1) / parts, np.arange(len(own)), own)


def _horn(design: Design, source: Source, rim_mm: float) -> Placed | str:
    """Or why there is none."""
    if design.feed.file is not None and not design.feed.horn.model_dump(exclude_defaults=True):
        return f"{design.feed.file.name} gives only a pattern, and [feed.horn] gives it no body"
    if source.incident.is_circular:
        return "the feed is circularly polarized, and the horn's guide carries one linear wave"
    horn, (low_ghz, high_ghz) = feed_horn(design, source.pattern), design.frequencies_ghz[[0, -1]]
    if low_ghz < ABOVE_CUTOFF * horn.cutoff_ghz:
        return f"its guide is cut off at {horn.cutoff_ghz:.4g} GHz, and the band starts at {low_ghz:g} GHz"
    if (lowest_mm := source.placed_mm(horn.corners_mm())[..., 2].min()) < rim_mm + LEAST_HEIGHT * wavelength_mm(
        low_ghz
    ):
        return f"it reaches down to z = {lowest_mm:.3g} mm, within a wavelength of the {'rim' if rim_mm else 'board'}"
    funnel = Funnel(
        horn.guide_mm[::-1], horn.aperture_mm[::-1], horn.flare_length_mm, horn.guide_length_mm, horn.wall_mm
    )
    shortest_mm = wavelength_mm(high_ghz)
    length = (funnel.flare_mm + funnel.length_mm) / shortest_mm
    # The first test spares a mesh that could itself be too large.
    if (
        max(length, max(funnel.mouth_mm) / shortest_mm) > 50
        or (shell := shell_of(funnel, shortest_mm)).unknowns > MOST_UNKNOWNS
    ):
        size = f"{length:.1f} wavelengths long and {max(funnel.mouth_mm) / shortest_mm:.1f} wide"
        return f"at {size} it is too large for the method"
    return Placed(shell, source.placed_mm(np.array([0, 0, horn.phase_centre_mm])), source.axes)
