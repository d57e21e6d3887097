"""Stacks that can be bought: laminates in their catalogue thicknesses, alone or over an air gap."""

import math
from typing import Any

# No figure is from a current catalogue. RO4003C, RO4350B and RO3003 are from an older copy of Rogers' product selector
# guide (studylib.net/doc/18637693), as is the panel. RT/duroid 5880 is second-hand, from rogersrtduroid5880.com.
THICKNESSES_MM = {
    "RO4003C": (0.203, 0.305, 0.406, 0.508, 0.813, 1.524),
    "RO4350B": (0.101, 0.168, 0.254, 0.338, 0.422, 0.508, 0.762),
    "RO3003": (0.127, 0.254, 0.508, 0.762, 1.524),
    "RT/duroid 5880": (0.127, 0.254, 0.381, 0.508, 0.787, 1.575),
}
PANEL_MM = 610, 457

LOW_DK_FROM_GHZ = 20.0  # where the elements get small enough for their size, and the loss, to count
DEEPEST_LAMINATE = 0.08  # wavelengths: a thicker one guides too much of the power away
BOARD_OVER_AIR = 0.03  # wavelengths
AIR_STEP_MM = 0.5  # of the spacers


def laminates(frequency_ghz: float) -> tuple[str, ...]:
    """The likeliest first."""
    if frequency_ghz < LOW_DK_FROM_GHZ:
        return ("RO4003C",)  # stiff, and etched like FR-4
    return "RT/duroid 5880", "RO3003", "RO4350B"


def layers_near(laminate: str, depth_mm: float, wavelength_mm: float) -> list[dict[str, Any]]:
    """The [[layer]] sections for about that depth. One board is the easier to make, so air comes in only if it must."""

    def board(wanted_mm: float) -> dict[str, Any]:
        thickness_mm = min(THICKNESSES_MM[laminate], key=lambda each: abs(math.log(each / wanted_mm)))
        return {"material": laminate, "thickness_mm": thickness_mm}

    solid_mm, top = min(depth_mm, DEEPEST_LAMINATE * wavelength_mm), board(BOARD_OVER_AIR * wavelength_mm)
    steps = round((depth_mm - top["thickness_mm"]) / AIR_STEP_MM)
    if solid_mm < 1.25 * THICKNESSES_MM[laminate][-1] or steps < 2:
        return [board(solid_mm)]
    return [top, {"material": "air", "thickness_mm": steps * AIR_STEP_MM}]
