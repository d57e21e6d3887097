"""Whether a file is in the design's axes, or in those of a model whose reflector is turned to suit its horn."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from ragen.common.errors import InputError
from ragen.common.units import Reals
from ragen.model.frame import Frame
from ragen.results.check import Check
from ragen.results.overlay.directions import Directions
from ragen.results.overlay.source import Compared

if TYPE_CHECKING:
    from ragen.readers.patterns.far_field import Levels

UPRIGHT = Frame(np.eye(3))
POOR_FIT = 0.2  # of misfit, which is 0 for the same shape and 1 for beams that lie apart
CLEARLY, LEAST_MISFIT = 4, 0.005  # the other must be so many times worse, and no simulation fits closer than this
SAME_SHAPE = 1e-5


def choose_axes(compared: Compared, levels: Levels, check: Check, index: int, turned: Frame) -> tuple[str, str]:
    """Their name; and "stated", "fit", or "same" where it makes no difference."""
    if compared.keys.axes:
        return compared.keys.axes, "stated"
    if not len(turned.turns_deg):
        return "design", "same"
    shapes = {}
    for name, frame in (("design", UPRIGHT), ("model", turned)):
        directions = Directions.of(frame, levels.theta_deg, levels.phi_deg)
        shapes[name] = directions.gain_db(
            check.far_fields[index], check.light.source.polarization, compared.file.component
        )
    if _misfit(*shapes.values()) < SAME_SHAPE:
        return "design", "same"
    (low, best), (high, _) = sorted((_misfit(levels.level_db, shape), name) for name, shape in shapes.items())
    if low < POOR_FIT and high > CLEARLY * max(low, LEAST_MISFIT):
        return best, "fit"
    turn_deg = np.degrees(np.arccos((np.trace(turned.design_axes) - 1) / 2))
    raise InputError(
        f"{compared.file.path}: the CST model's reflector is turned by {turn_deg:.3g}°, and this far field fits "
        f"{'both its axes and' if low < POOR_FIT else 'neither its axes nor'} the design's. Say which it is in, with "
        '--compare-axes or compare.axes: "model" for CST\'s global axes, or "design".'
    )


def _misfit(level_db: Reals, other_db: Reals) -> float:
    """One less the correlation of the powers, in which the beams outweigh all else."""
    one, other = (np.nan_to_num(10 ** (each / 10)) for each in (level_db, other_db))
    return float(1 - one @ other / max(np.linalg.norm(one) * np.linalg.norm(other), np.finfo(float).tiny))
