"""Where the horn stands: at the distance that gives the most gain, and as near to the axis as its shadow allows."""

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ragen.common.units import decibels, rounded
from ragen.design import Design
from ragen.design.loading import from_keys
from ragen.design.parts import cells_of
from ragen.feed.horn import feed_horn
from ragen.feed.source import feed_source
from ragen.proposal.request import Request
from ragen.radiation.illumination import Illumination
from ragen.results.budget import best_f_over_d
from ragen.results.shadow import lit_shares

HORN_GAIN_DBI = 15.0  # a common horn. It stands far enough off for gentle angles on the cells
OFFSETS_DEG = range(16, 41, 2)
FAINT_SHADOW_DB = 0.15  # a horn on the axis that costs less may stay there
CLEARANCE = 0.5  # wavelengths round an offset horn that are kept out of the beam too
CELLS_ACROSS = 40  # of the stand-in aperture that places are judged on


@dataclass(frozen=True)
class FeedPlace:
    offset_deg: float  # the beam leaves as far to the other side, where it squints least
    f_over_d: float  # of its height

    @property
    def steepest_deg(self) -> float:
        """The incidence at the far edge."""
        return math.degrees(math.atan(math.tan(math.radians(self.offset_deg)) + 0.5 / self.f_over_d))

    def sections(self, diameter_mm: float) -> dict[str, Any]:
        """[feed] and [beam]."""
        height_mm = self.f_over_d * diameter_mm
        aside_mm = height_mm * math.tan(math.radians(self.offset_deg))
        place: dict[str, Any] = {"f_over_d": self.f_over_d}
        if self.offset_deg:
            place = {"position_mm": [rounded(-aside_mm), 0, rounded(height_mm)]}
        return {"feed": {"gain_dbi": HORN_GAIN_DBI, **place}, "beam": {"directions_deg": [[self.offset_deg, 0]]}}


def place_feed(request: Request) -> FeedPlace:
    horn = None
    for offset_deg in (0, *OFFSETS_DEG):
        place = FeedPlace(offset_deg, 1.0)
        design, light = _lit(request, place)
        horn = horn or feed_horn(design, light.source.pattern)
        place = replace(place, f_over_d=round(best_f_over_d(design, light), 2))
        _, light = _lit(request, place)
        corners_mm = horn.corners_mm().reshape(-1, 3)
        if offset_deg:
            corners_mm[:, :2] += np.sign(corners_mm[:, :2]) * CLEARANCE * request.wavelength_mm
        lit = lit_shares(light, corners_mm, np.array([math.sin(math.radians(offset_deg)), 0]))
        shadow_db = -decibels(np.average(lit, weights=np.abs(light.wave[0])) ** 2)
        if shadow_db < (1e-6 if offset_deg else FAINT_SHADOW_DB):
            break
    return place


def _lit(request: Request, place: FeedPlace) -> tuple[Design, Illumination]:
    """The feed's wave on the aperture. The cell is not known yet, and makes no difference to it."""
    diameter_mm = request.first_diameter_mm
    period_mm = min(diameter_mm / CELLS_ACROSS, request.wavelength_mm)
    keys = {
        "frequency_ghz": request.frequency_ghz,
        "band_ghz": request.band_ghz,
        "aperture": {"diameter_mm": diameter_mm, "period_mm": period_mm},
        "layer": [{"material": "air", "thickness_mm": period_mm}],
        "element": {"kind": "square-patch", "size_range_mm": [period_mm / 4, period_mm / 2]},
    }
    design = from_keys(keys | place.sections(diameter_mm))
    cells, frequency_ghz = cells_of(design.aperture), request.frequency_ghz
    return design, Illumination.of(cells, feed_source(design), np.array([frequency_ghz]), frequency_ghz)
