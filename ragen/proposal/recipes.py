"""For each kind of element, the proportions and the depths of stack that are worth a try. The solver decides."""

import math
from collections.abc import Callable
from dataclasses import dataclass

# Depths of the stack, in wavelengths. One resonance spans a turn less twice the depth's delay, so it needs a thin one.
THIN = 0.04, 0.031, 0.024, 0.018
THICK = 0.13, 0.1, 0.07, 0.05, 0.035

Width = Callable[[float], float]  # in wavelengths → in mm, and no less than can be etched
Dimensions = dict[str, float]  # keys of [element]


@dataclass(frozen=True)
class Recipe:
    period: float  # in wavelengths, where the lattice's own limit allows
    depths: tuple[float, ...]  # the search starts from the second, here and below
    proportions: Callable[[Width], list[Dimensions]]  # like ones side by side


def _plain(width: Width) -> list[Dimensions]:
    return [{}]


def _strips(*wavelengths: float) -> Callable[[Width], list[Dimensions]]:
    return lambda width: [{"width_mm": width(each)} for each in wavelengths]


def _double_rings(width: Width) -> list[Dimensions]:
    pairs = (0.01, 0.74), (0.014, 0.68), (0.014, 0.62), (0.008, 0.58)
    return [{"width_mm": width(strip), "inner_ratio": ratio} for strip, ratio in pairs]


def _hex_rings(width: Width) -> list[Dimensions]:
    """The second is the default element, scaled from 9 GHz."""
    arm_mm = width(0.009)
    # The corner of an arm's square end comes nearer to the ring than its middle does.
    clearance_mm = math.ceil(1000 * max(width(0.018), (2 * width(0) + arm_mm / 2) / math.sqrt(3))) / 1000
    return [
        {
            "outer_width_mm": width(0.006),
            "inner_width_mm": width(strip),
            "inner_ratio": ratio,
            "arm_width_mm": arm_mm,
            "arm_clearance_mm": clearance_mm,
        }
        for strip, ratio in ((0.021, 0.87), (0.021, 0.82), (0.016, 0.76), (0.012, 0.7))
    ]


def _square_rings(width: Width) -> list[Dimensions]:
    pairs = (0.04, 0.8), (0.06, 0.72), (0.09, 0.62), (0.125, 0.5)
    return [{"ring_ratio": ring, "patch_ratio": patch} for ring, patch in pairs]


def _dipoles(width: Width) -> list[Dimensions]:
    return [{"width_mm": width(0.04), "pitch_mm": width(0.11), "side_ratio": ratio} for ratio in (0.85, 0.75, 0.65)]


RECIPES = {
    "double-ring": Recipe(0.44, THICK, _double_rings),
    "hex-rings": Recipe(0.38, THICK, _hex_rings),
    "square-ring-patch": Recipe(0.38, THICK, _square_rings),
    "dipoles": Recipe(0.5, THICK, _dipoles),
    "square-patch": Recipe(0.48, THIN, _plain),
    "circle-patch": Recipe(0.5, THIN, _plain),
    "ring": Recipe(0.42, THIN, _strips(0.01, 0.02, 0.04)),
    "cross": Recipe(0.5, THIN, _strips(0.04, 0.08, 0.12)),
}
# Two rings give a gentle curve. Where they are too fine to etch, a patch has no tracks at all.
USUAL_KINDS = "double-ring", "square-patch"
