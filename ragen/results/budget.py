"""Where the gain goes: the steps from the aperture's limit down to one beam (docs/theory.md, "Efficiency budget")."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
import shapely

from ragen.common.units import Complexes, Reals, decibels, wavelength_mm
from ragen.design import Design
from ragen.feed.horn import Horn
from ragen.geometry.cells import Cells
from ragen.radiation.array_theory import ArrayTheory, cells_radiator
from ragen.radiation.far_field import power
from ragen.radiation.illumination import Illumination
from ragen.radiation.model import Radiator
from ragen.results.check import Check
from ragen.results.shadow import lit_shares
from ragen.sizing.states import Sizing

DARKEST_SHADOW_DB = -20.0  # waves bend round a horn that hides every cell


@dataclass(frozen=True)
class Budget:
    """For the weakest beam at the design frequency. The limit and the seven steps add up to its co-polar gain."""

    aperture_limit_dbi: float
    spillover_db: float
    taper_db: float
    beam_shaping_db: float  # scanning, and sharing the power among beams or round a ring
    phase_error_db: float
    loss_db: float
    polarization_db: float
    bare_board_db: float
    gain_dbi: float
    shadow_db: float  # an estimate, which no other figure includes
    edge_taper_db: tuple[float, float]  # lowest, highest
    best_f_over_d: float | None  # of a feed at a point

    @property
    def gain_with_shadow_dbi(self) -> float:
        return self.gain_dbi + self.shadow_db


def efficiency(
    design: Design, theory: ArrayTheory, sizing: Sizing, reflected: Complexes, check: Check, horn: Horn | None
) -> Budget:
    light, beam_uv = theory.light, check.centre.beams_uv[check.centre.gains_dbi.argmin()]
    phases_rad = np.radians(sizing.required_deg), np.radians(sizing.achieved_deg)
    lit = lit_shares(light, horn.corners_mm().reshape(-1, 3), beam_uv) if horn else np.ones(len(light.cells))
    levels_db = budget_levels_db(light, theory.radiator, phases_rad, reflected, beam_uv, lit)
    spillover, taper, shaping, phase_error, loss, polarization, bare, shadow = np.diff(levels_db).tolist()
    return Budget(
        *(levels_db[0], spillover, taper, shaping, phase_error, loss, polarization, bare, levels_db[-2]),
        shadow_db=max(shadow, DARKEST_SHADOW_DB),
        edge_taper_db=edge_taper_db(design, light),
        best_f_over_d=best_f_over_d(design, light) if horn else None,
    )


def budget_levels_db(
    light: Illumination,
    radiator: Radiator,
    phases_rad: tuple[Reals, Reals],
    reflected: Complexes,
    beam_uv: Reals,
    lit: Reals,
) -> list[float]:
    """The aperture's limit, and the gain as each of the real antenna's faults is added; last, the shadow.

    The phases are those required and those achieved. `lit` is the share of each cell that is clear of the shadow.
    """
    incident, area_mm2, cells = light.wave, light.cells.lattice.area_mm2, cells_radiator(light)
    limit = 4 * np.pi * len(light.cells) * area_mm2 / wavelength_mm(light.frequency_ghz) ** 2
    arriving = power(incident).sum(axis=0)
    kept = np.divide(power(reflected).sum(axis=0), arriving, out=np.ones_like(arriving), where=arriving > 0)
    required, achieved = (incident * np.exp(1j * phase) for phase in phases_rad)
    steps = (
        (cells, required),
        (cells, achieved),
        (cells, achieved * np.sqrt(kept)),
        (cells, reflected),
        (radiator, reflected),
        (radiator, reflected * lit),
    )
    gains = [limit, limit * arriving.sum() * area_mm2 / (4 * np.pi), _focused_gain(light)]
    gains += [float(each.far_field(sources).gain(beam_uv, co_polar=True)) for each, sources in steps]
    return decibels(np.array(gains)).tolist()


def edge_taper_db(design: Design, light: Illumination) -> tuple[float, float]:
    """The weakest and the strongest field on the aperture's outline, against the strongest on any cell."""
    aperture, angles = design.aperture, np.radians(np.arange(0, 360, 5))
    outline = np.column_stack([np.cos(angles), np.sin(angles)])
    if aperture.shape == "rectangle":
        outline /= np.abs(outline).max(axis=1, keepdims=True)
    outline_mm = outline * aperture.extent_mm / 2
    if aperture.outline_mm is not None:
        outline_mm = shapely.get_coordinates(
            shapely.LinearRing(aperture.outline_mm).segmentize(max(aperture.extent_mm) / 20)
        )

    def intensity(points_mm: Reals) -> Reals:
        return np.sum(np.abs(light.source.field(points_mm, light.frequency_ghz)) ** 2, axis=1)

    edge = intensity(outline_mm)
    edge_db = decibels(edge / intensity(light.cells.centres_mm).max())
    return float(edge_db.min()), float(edge_db.max())


def best_f_over_d(design: Design, light: Illumination) -> float:
    """The feed's height over D that gives the most gain, with the feed moved along its own axis."""
    (few, kept), many = light.cells.thinned(1500), light.cells.thinned(20_000)[0]
    aim = np.array([*design.feed.aim_mm, 0.0])
    unit_move = (light.source.position_mm - aim) / light.source.position_mm[2] * max(design.aperture.extent_mm)

    def loss(cells: Cells, log_f_over_d: float) -> float:
        source = replace(light.source, position_mm=aim + np.exp(log_f_over_d) * unit_move)
        return -_focused_gain(Illumination.of(cells, source, np.array([light.frequency_ghz]), light.frequency_ghz))

    best, step = _lowest(partial(loss, few), np.log(0.1), np.log(20), 1e-3), 0.01
    if not kept.all():  # a sample's outline is a little off, which a parabola through more cells puts right
        below, here, above = (loss(many, best + way * step) for way in (-1, 0, 1))
        if (bend := below - 2 * here + above) > abs(below - above) / 20:
            best += step * (below - above) / (2 * bend)
    return float(np.exp(best))


def _lowest(function: Callable[[float], float], start: float, end: float, within: float) -> float:
    """By golden section. Importing scipy.optimize for this would add a tenth to a small build."""
    share = (3 - np.sqrt(5)) / 2
    best = start + share * (end - start)
    least = function(best)
    while abs(end - start) > within:
        trial = end - share * (end - start)
        if (value := function(trial)) < least:
            start, best, least = best, trial, value
        else:
            start, end = trial, start
    return best


def _focused_gain(light: Illumination) -> float:
    """Of a broadside pencil beam with ideal phases."""
    total = np.abs(light.wave[0]).sum() * light.cells.lattice.area_mm2
    return float(total / wavelength_mm(light.frequency_ghz)) ** 2
