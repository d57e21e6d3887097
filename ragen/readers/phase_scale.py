"""Whether the phases of a feed's pattern or a phase map are degrees or radians."""

import math

import numpy as np

from ragen.common.errors import InputError
from ragen.common.units import Reals
from ragen.readers.titles import ANGLE_DEG, Title

STEEPEST_RAD = 13.0  # between neighbours: a wrap, or the phase across a cell a wavelength wide, with room to spare
FEW_DEGREES = 60.0  # phases in degrees seldom all stay under this, and unwrapped radians often do

_OTHER_UNITS_DEG = {"mrad": 0.18 / math.pi, "pi": 180.0, "π": 180.0}
_OTHER_UNITS_DEG |= dict.fromkeys(("turn", "turns", "cycle", "cycles", "waves", "wavelengths", "lambda", "λ"), 360.0)


def stated_degrees(title: Title) -> float | None:
    """Degrees in one unit of an angle's column, if its title says."""
    if title.unit in ANGLE_DEG and not {"pi", "π"} & set(title.words):
        return ANGLE_DEG[title.unit]
    named = [word for word in title.words if word in _OTHER_UNITS_DEG]
    if len(named) != 1 or any(word.isdecimal() for word in title.words):  # "0 to 2 pi" is a range
        return None
    return _OTHER_UNITS_DEG[named[0]]


def degrees_per_unit(place: str, title: Title, values: Reals, steps: Reals, key: str, gentle: bool = False) -> float:
    """By the title, unless the values belie it, or else by the values. In doubt, the error names `key`.

    `steps` are the differences between neighbours. `gentle` says that they are too small to rule out radians.
    """
    stated, remedy = stated_degrees(title), f'Say which with {key} = "deg" or "rad".'
    values, steps = values[np.isfinite(values)], np.abs(steps[np.isfinite(steps)])
    if stated is None and title.unit:
        raise InputError(f"{place} is in {title.unit}, which is neither degrees nor radians. {remedy}")
    if not steps.any():
        return stated or 1.0
    peak = np.abs(values).max()
    if stated is None and (peak <= FEW_DEGREES or gentle):
        raise InputError(f"{place} has no unit, and could be radians or degrees. {remedy}")
    if stated == ANGLE_DEG["rad"] and (np.median(steps) > 2 * np.pi or (steps.max() > 90 and peak <= 360)):
        raise InputError(f"{place} is titled as radians, but steps by up to {steps.max():.0f}, as degrees do. {remedy}")
    if stated == 1 and peak <= 2 * np.pi + 0.01 and np.ptp(values) <= 2 * np.pi + 0.01 and steps.max() > 4.5:
        raise InputError(f"{place} is titled as degrees, but wraps at 2π, as radians do. {remedy}")
    return stated or 1.0
