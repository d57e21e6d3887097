"""What fabrication does to gain and pointing at the design frequency (docs/theory.md, "Tolerances")."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import reduce

import numpy as np
import shapely

from ragen.common.errors import InputError
from ragen.common.progress import Progress, silent
from ragen.common.units import Complexes, Reals
from ragen.design import Design
from ragen.design.aperture import lattice_of
from ragen.design.layer import Layer
from ragen.design.parts import origin_of, state_axes
from ragen.design.requirements import Tolerances
from ragen.design.size_range import sampled_states
from ragen.elements.base import shape_of, state_words
from ragen.radiation.array_theory import ArrayTheory
from ragen.radiation.far_field import power
from ragen.results.check import Check

STRETCHES = np.linspace(-0.25, 0.25, 1001)
MOST_FITTED = 700  # of the table's candidates, to find a stretch by
ROUGH_RAD, ROUGH_SHARE = np.pi / 2, 0.05  # what a stretch may leave unexplained, in all but this share of the power


@dataclass(frozen=True)
class Sensitivity:
    """One quantity at the low and the high end of its tolerance, with the others as designed."""

    key: str
    tolerance: float
    gain_change_db: tuple[float, float]  # of the weakest beam
    pointing_change_deg: tuple[float, float]  # of the beam that moves most


@dataclass(frozen=True)
class ToleranceStudy:
    sensitivities: tuple[Sensitivity, ...]
    gains_dbi: Reals  # of each trial's weakest beam
    pointing_changes_deg: Reals
    rough_keys: tuple[str, ...] = ()  # tolerances that change the curve's shape too much for the trials to follow

    @property
    def warnings(self) -> list[str]:
        return [
            f"tolerances.{key} changes the element so much that the Monte Carlo figures are rough. Its two ends are "
            "solved, and hold."
            for key in self.rough_keys
        ]


@dataclass(frozen=True)
class _End:
    """What one end of a tolerance does to the cells, in two parts that can each be scaled and added to others."""

    stretch: float  # the cells reflect as if they were larger by this share: the resonances move
    rest: Complexes  # the logarithm of what that leaves of each cell's co-polar change
    bare: complex  # and of the bare board's change


def study_tolerances(
    design: Design,
    theory: ArrayTheory,
    states: Reals,
    check: Check,
    solve: Callable[[Design], ArrayTheory],
    progress: Progress = silent,
) -> ToleranceStudy:
    """Each error is the same all over a board. The solver runs at both ends of each; trials interpolate between."""
    limits, nominal = design.tolerances or Tolerances(), theory.at_design_frequency()
    # The range is pinned, since the usual one would follow the etch.
    element = design.element.model_copy(update={"size_range_mm": design.size_range_mm})
    design = design.model_copy(update={"band_ghz": None, "band_points": None, "element": element})
    tolerances = _that_apply(design, limits)

    def outcome(model: ArrayTheory, sources: Complexes) -> tuple[float, float]:
        return check.goal.held_dbi(model.radiator.far_field(sources), check.centre)

    nominal_dbi = outcome(nominal, nominal.sources(states)[0])[0]
    sensitivities: list[Sensitivity] = []
    ends: list[_End] = []
    for key, tolerance in tolerances.items():
        progress("Solving at the tolerances", len(sensitivities), len(tolerances))
        models = [solve(_off_by(design, key, error)) for error in (-tolerance, tolerance)]
        (low_dbi, low_deg), (high_dbi, high_deg) = (outcome(one, one.sources(states)[0]) for one in models)
        changes_db = low_dbi - nominal_dbi, high_dbi - nominal_dbi
        sensitivities.append(Sensitivity(key, tolerance, changes_db, (low_deg, high_deg)))
        ends += [_end(nominal, model, states) for model in models]
    progress("Solving at the tolerances", 1, 1)

    stretches, bares = np.array([end.stretch for end in ends]), np.array([end.bare for end in ends])
    rests = np.reshape([end.rest for end in ends], (len(ends), len(states)))
    draws = np.random.default_rng(limits.seed).uniform(-1, 1, (limits.trials, len(tolerances)))
    trials: list[tuple[float, float]] = []
    for shares in draws:
        progress("Monte Carlo", len(trials), len(draws))
        weights = np.column_stack([shares**2 - shares, shares**2 + shares]).ravel() / 2  # a parabola through the ends
        # Only the cells' phase against the bare board's matters, so the board stays and they take its change too.
        sources = nominal.sources(_stretched(nominal, states, weights @ stretches))[0] * np.exp(
            weights @ rests - weights @ bares
        )
        trials.append(outcome(nominal, sources))
    progress("Monte Carlo", 1, 1)
    rough = np.average(np.abs(rests.imag) > ROUGH_RAD, axis=1, weights=power(nominal.light.wave[0])) > ROUGH_SHARE
    rough_keys = tuple(key for key, pair in zip(tolerances, rough.reshape(-1, 2), strict=True) if pair.any())
    gains_dbi, moves_deg = np.transpose(trials)
    return ToleranceStudy(tuple(sensitivities), gains_dbi, moves_deg, rough_keys)


def _end(nominal: ArrayTheory, changed: ArrayTheory, states: Reals) -> _End:
    """A sharp resonance turns a cell by most of a circle, which no logarithm can follow; but its move is steady."""
    table = changed.table
    some = slice(None, None, math.ceil(len(table.candidates) / MOST_FITTED))
    widths = reduce(np.multiply.outer, (np.gradient(axis) if len(axis) > 1 else [1.0] for axis in table.axes.values()))
    tried = _stretched(nominal, table.candidates[some], STRETCHES[:, None, None])
    corners, shares = nominal.table.corners(tried.reshape(-1, tried.shape[-1]))
    old, new = (model.light.source.co_reflection(model.normal_gamma).ravel() for model in (nominal, changed))
    misses = np.abs(np.sum(shares * old[corners], axis=0).reshape(len(STRETCHES), -1) - new[some]) ** 2
    stretch = float(STRETCHES[(misses @ np.ravel(widths)[some] + 1e-9 * STRETCHES**2).argmin()])
    ratio = (changed.sources(states)[0, 0] + 1e-99) / (
        nominal.sources(_stretched(nominal, states, stretch))[0, 0] + 1e-99
    )
    before, after = (model.bare[0].strengths for model in (nominal, changed))
    return _End(stretch, np.log(ratio), 1j * float(np.angle((before.conj() * after).sum())))


def _stretched(theory: ArrayTheory, states: Reals, share: Reals | float) -> Reals:
    return states * (1 + share * np.array([not axis.is_rotation for axis in theory.table.state_axes]))


def _that_apply(design: Design, limits: Tolerances) -> dict[str, float]:
    laminate = any(not layer.is_spacer for layer in design.layers)
    spacer = any(layer.is_spacer for layer in design.layers)
    applies = {"etch_um": True, "permittivity_percent": laminate, "laminate_percent": laminate, "air_gap_mm": spacer}
    return {key: getattr(limits, key) for key in applies if applies[key] and getattr(limits, key)}


def _off_by(design: Design, key: str, error: float) -> Design:
    if key != "etch_um":
        return design.model_copy(
            update={"layers": tuple(_layer_off_by(design, layer, key, error) for layer in design.layers)}
        )
    element, lattice = design.element.grown(error / 1000), lattice_of(design.aperture)
    for state in sampled_states(state_axes(design), 2):
        shapes = [shape_of(each, state) for each in (element, design.element)]
        pieces = [[sorted(len(piece.interiors) for piece in copper.geoms) for copper in shape] for shape in shapes]
        if pieces[0] != pieces[1] or lattice.room_mm(shapely.get_coordinates(shapes[0])) <= 0:
            raise InputError(
                f"{origin_of(design)}: tolerances.etch_um = {abs(error):g} would close a gap or remove a track of the "
                f"element at a size of {state_words(element, state)}. Lower it, or widen the element's tracks and gaps."
            )
    return design.model_copy(update={"element": element})


def _layer_off_by(design: Design, layer: Layer, key: str, error: float) -> Layer:
    permittivity, thickness_mm = layer.permittivity, layer.thickness_mm
    if key == "air_gap_mm" and layer.is_spacer:
        if abs(error) >= 0.9 * thickness_mm:
            raise InputError(
                f"{origin_of(design)}: tolerances.air_gap_mm = {abs(error):g} leaves nothing of a gap of "
                f"{thickness_mm:g} mm. Lower it."
            )
        thickness_mm += error
    elif key == "laminate_percent" and not layer.is_spacer:
        thickness_mm *= 1 + error / 100
    elif key == "permittivity_percent" and not layer.is_spacer:
        permittivity *= 1 + error / 100
    numbers = {"given_permittivity": permittivity, "given_loss_tangent": layer.loss_tangent}
    return layer.model_copy(update={"material": None, "thickness_mm": thickness_mm, **numbers})
