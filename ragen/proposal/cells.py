"""A cell to try: a stack, a period that is safe on it, and an element with every size that can be etched."""

import math
from functools import partial
from typing import Any

from ragen.cell.solved.anomalies import surface_waves
from ragen.common.units import longest_period_mm, rounded
from ragen.design import Design
from ragen.design.layer import Layer
from ragen.design.loading import from_keys
from ragen.elements import KINDS
from ragen.geometry.stack import Stack
from ragen.proposal.recipes import RECIPES, Dimensions
from ragen.proposal.request import Request

# Of the period at which the bare stack goes blind, or has a grating lobe. Copper slows the surface wave further.
SAFE_SHARE = 0.92
SHORTEST_RANGE = 1.6  # largest size over smallest: less cannot hold a whole resonance


def proportions(request: Request, kind: str, rule_mm: float) -> list[Dimensions]:
    return RECIPES[kind].proportions(partial(_width_mm, request.wavelength_mm, rule_mm))


def cell_design(
    request: Request,
    steepest_deg: float,
    kind: str,
    dimensions: Dimensions,
    layers: list[dict[str, Any]],
    rule_mm: float,
) -> Design | None:
    """With an aperture and a feed that only stand in. None where the rule leaves the element too few sizes."""
    period_mm = min(rounded(RECIPES[kind].period * request.wavelength_mm), _safe_mm(request, steepest_deg, layers))
    smallest_mm, largest_mm = KINDS[kind].model_validate(dimensions).usual_range_mm(period_mm, rule_mm)
    if largest_mm < SHORTEST_RANGE * smallest_mm:
        return None
    return from_keys(
        {
            "frequency_ghz": request.frequency_ghz,
            "band_ghz": request.band_ghz,
            "aperture": {"diameter_mm": request.first_diameter_mm, "period_mm": period_mm},
            "layer": layers,
            "element": {"kind": kind, "size_range_mm": within(smallest_mm, largest_mm), **dimensions},
            "fabrication": {"min_track_mm": rule_mm, "min_gap_mm": rule_mm},
        }
    )


def within(smallest_mm: float, largest_mm: float) -> tuple[float, float]:
    """The widest range of round sizes between these."""
    scale = 10 ** (2 - math.floor(math.log10(largest_mm)))
    return math.ceil(smallest_mm * scale - 1e-6) / scale, math.floor(largest_mm * scale + 1e-6) / scale


def _width_mm(wavelength_mm: float, rule_mm: float, wavelengths: float) -> float:
    return max(rounded(wavelengths * wavelength_mm, 2), rule_mm)


def _safe_mm(request: Request, steepest_deg: float, layers: list[dict[str, Any]]) -> float:
    own = [Layer.model_validate(keys) for keys in layers]
    stack = Stack(tuple(layer.thickness_mm for layer in own), tuple(complex(layer.permittivity) for layer in own))
    slowest = surface_waves(stack, request.top_ghz).max(initial=1)
    return longest_period_mm(request.top_ghz, (slowest + math.sin(math.radians(steepest_deg))) / SAFE_SHARE)
