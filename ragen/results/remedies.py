"""Where the element or the feed costs gain, and what to change."""

from collections.abc import Iterator

import numpy as np
import shapely

from ragen.common.units import longest_period_mm, wavelength_mm
from ragen.design import Design
from ragen.design.aperture import lattice_of
from ragen.design.polarization import HANDS
from ragen.radiation.array_theory import ArrayTheory
from ragen.radiation.far_field import power
from ragen.results.budget import DARKEST_SHADOW_DB, Budget
from ragen.sizing.states import Sizing

SHORT_SPAN_DEG = 270.0  # of phase: a plain patch on a usual laminate has more
IN_THE_BEAM_DB = 0.3  # of shadow
ENOUGH_SPAN_DEG = 330.0  # what is missing from a turn then costs about 0.01 dB
SLIPPING_SHARE = 0.02  # of the beam's field; fewer cells cannot cost more than a third of a dB


def sizing_warnings(
    design: Design, theory: ArrayTheory, sizing: Sizing, budget: Budget, shares_the_board: bool
) -> Iterator[str]:
    if design.layout is None:
        yield from _about_phases(design, theory, sizing, budget, shares_the_board)
        if shares_the_board and not design.beam.points_mm and budget.phase_error_db < -1:
            cure = "Two sizes give two phases." if len(theory.table.free_numbers) == 1 else "Try other ranges of size."
            if design.element.vary != "size":
                cure = "A rotation gives the two hands opposite phases, and one hand only one."
            yield f"Sharing the cells with the other channels costs {-budget.phase_error_db:.1f} dB. {cure}"
    yield from _about_resonances(theory, sizing)
    if design.feed.is_plane_wave:
        return
    outline_mm, aim_mm = design.aperture.outline_mm, design.feed.aim_mm
    if outline_mm is not None and not shapely.contains_xy(shapely.Polygon(outline_mm), *aim_mm):
        x, y = theory.light.cells.centres_mm.mean(axis=0)
        yield (
            f"The feed looks at [{aim_mm[0]:g}, {aim_mm[1]:g}], which is outside aperture.outline_mm. The middle of "
            f"the cells is at feed.aim_mm = [{x:z.4g}, {y:z.4g}]."
        )
    else:
        yield from _about_the_feed(design, budget)


def _about_phases(
    design: Design, theory: ArrayTheory, sizing: Sizing, budget: Budget, shares_the_board: bool
) -> Iterator[str]:
    errors_deg, step_mm = np.abs(sizing.error_deg), design.fabrication.size_step_mm
    span_deg = theory.phase_curve.span_deg
    remedy = _span_remedy(design, theory) if span_deg < SHORT_SPAN_DEG else ""
    has_holes = not theory.table.usable_sizes.all()
    if design.element.vary != "size":
        return  # a rotation reaches every phase
    # The optimizer leaves a formula's phases on purpose, for the band or for another channel.
    if sizing.reference_deg is None or len(theory.table.free_numbers) > 1 or shares_the_board:
        if span_deg < (360 if sizing.reference_deg is None else SHORT_SPAN_DEG):
            yield f"The element spans only {span_deg:.0f}° of phase, which limits the optimizer.{remedy}"
    elif (
        errors_deg.max() > 1
        and not design.beam.points_mm
        and budget.phase_error_db < (-0.005 if span_deg < ENOUGH_SPAN_DEG or has_holes else -0.1)
    ):
        rounding = f", and its sizes are rounded to {step_mm:g} mm" if step_mm else ""
        finer = " Lower fabrication.size_step_mm." if step_mm and errors_deg.max() > 10 + 180 - span_deg / 2 else ""
        yield (
            f"The element spans {span_deg:.0f}° of phase{rounding}. {np.sum(errors_deg > 1)} of "
            f"{len(errors_deg)} cells miss theirs by more than 1°, at worst by {errors_deg.max():.0f}°, which costs "
            f"{-budget.phase_error_db:.2f} dB of gain.{remedy}{finer}"
        )


def _span_remedy(design: Design, theory: ArrayTheory) -> str:
    """By where the phase curve is steepest, which is at the element's resonance or on the way to it."""
    wavelength, sizes_mm = wavelength_mm(design.frequency_ghz), theory.phase_curve.values
    period_mm, depth_mm = lattice_of(design.aperture).pitch_mm, sum(layer.thickness_mm for layer in design.layers)
    slopes = np.abs(np.diff(theory.phase_curve.reflection)) / np.diff(sizes_mm)
    steepest = (sizes_mm[slopes.argmax()] - sizes_mm[0]) / np.ptp(sizes_mm)
    if period_mm < 0.3 * wavelength and (steepest > 0.8 or period_mm < 0.2 * wavelength):
        wanted_mm = longest_period_mm(design.frequency_ghz, 2.4)
        return (
            f" A cell of {period_mm / wavelength:.2f} λ is too small for it to resonate. Raise aperture.period_mm to "
            f"about {wanted_mm:g}, with a stack about {0.05 * wavelength:.2g} mm thick, and scale the aperture and "
            "any of the element's dimensions alike."
        )
    if not 0.15 < steepest < 0.85:
        way, other = ("larger", "raise") if steepest > 0.5 else ("smaller", "lower")
        return (
            f" Its resonance needs {way} sizes. Extend element.size_range_mm that way, or {other} the laminate's "
            "permittivity."
        )
    return (
        f" The stack is {depth_mm / wavelength:.2f} λ thick. Use a thinner one, or an element with two resonances, "
        'such as kind = "square-ring-patch" or "hex-rings".'
    )


def _about_resonances(theory: ArrayTheory, sizing: Sizing) -> Iterator[str]:
    light = theory.light
    slipping = theory.table.slipping(sizing.states, light.theta_deg, light.phi_deg)
    shares = np.average(slipping, axis=1, weights=np.sqrt(power(light.wave[0])))
    if shares.max() > SLIPPING_SHARE:
        worst = shares.argmax()
        sizes_mm = sizing.sizes_mm[slipping[worst]]
        low_mm, high_mm = np.percentile(sizes_mm, [25, 75], method="nearest")
        yield (
            f"At {light.frequencies_ghz[worst]:g} GHz, {len(sizes_mm)} cells lie near resonances so sharp that they "
            f"may miss their phase. Half have sizes from {low_mm:.3g} to {high_mm:.3g} mm: keep element.size_range_mm "
            "clear of those if you can, or narrow the band."
        )


def _about_the_feed(design: Design, budget: Budget) -> Iterator[str]:
    with_shadow = not (design.beam.points_mm or design.full_wave)
    if min(budget.spillover_db, budget.taper_db) < -3:
        fault = (
            "spills past the aperture" if budget.spillover_db < budget.taper_db else "lights only part of the aperture"
        )
        yield (
            f"The feed {fault}, which costs {-min(budget.spillover_db, budget.taper_db):.1f} dB. "
            f"This feed does best at F/D = {budget.best_f_over_d:.2f}."
        )
    if with_shadow and budget.shadow_db < -1.5:
        hidden = budget.shadow_db <= DARKEST_SHADOW_DB
        cost = "hides the cells that it lights" if hidden else f"costs about {-budget.shadow_db:.1f} dB more"
        yield (
            f"The horn's shadow {cost}, which the gains leave out. Move the feed out of the beam with "
            "feed.position_mm, or use one with less gain."
        )
    elif with_shadow and abs(budget.shadow_db) > IN_THE_BEAM_DB:
        # The full wave has no circularly polarized horn.
        remedy = "Move" if design.feed.polarization in HANDS else "Use --full-wave, or move"
        yield (
            "The horn stands in the main beam. The wave that runs between it and the board makes the gain ripple and "
            f"the side lobes rise, which array theory cannot show. {remedy} it with feed.position_mm."
        )
