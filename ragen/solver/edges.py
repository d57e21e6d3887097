"""What a flat mesh misses at the copper's edge, from the cross-section of a strip (docs/solver.md, equations 8 to 10).

That is the copper's thickness, the last of the current's crowding, and the loss that goes with the two.
"""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy.special import ellipe, ellipk, xlogy

from ragen.common.units import Reals
from ragen.solver.mesh import Mesh
from ragen.solver.problem import Problem

PANELS = 24  # on half of each face of the cross-section


@dataclass(frozen=True)
class Factors:
    """Weights of the squared current or charge on each triangle."""

    current_mm: Reals  # takes magnetic energy away
    charge_mm: Reals  # takes electric energy away
    loss: Reals  # times the surface resistance


def factors_of(mesh: Mesh, problem: Problem, foil: int) -> Factors:
    """The copper rises into the medium over it, so the permittivity that counts is relative to that one's."""
    over, under = problem.media(foil)
    permittivity, copper_mm = under.real / over.real, problem.stack.foils[foil].thickness_mm
    # A strip's potential is a logarithm that ends at about the element's radius. The result hardly depends on it.
    return_mm = problem.period_mm / 3
    edges = [_edge_factors(depths, copper_mm, permittivity, return_mm) for depths in mesh.sections_mm]
    return Factors(*np.array([*edges, _flat_factors(copper_mm, permittivity)])[mesh.section].T)


def _flat_factors(copper_mm: float, permittivity: float) -> tuple[float, float, float]:
    """Away from edges, the copper fills a slice of the field above it. Half of the current runs on each face."""
    return copper_mm / 4, copper_mm / (2 + 2 * permittivity), 0.5


@lru_cache(maxsize=256)
def _edge_factors(
    depths_mm: tuple[float, ...], copper_mm: float, permittivity: float, return_mm: float
) -> tuple[float, float, float]:
    """The outermost row's factors that give a strip of these rows its true inductance, capacitance and resistance."""
    width_mm = 2 * depths_mm[-1]
    borders = np.array([0, *depths_mm[:-1]])
    borders = np.concatenate([borders, width_mm - borders[::-1]])
    widths, apart = np.diff(borders), abs(borders[:, None] - borders)
    twice_integrated = xlogy(apart**2, apart / return_mm) / 2 - 0.75 * apart**2
    potentials = np.diff(np.diff(twice_integrated, axis=0), axis=1) / np.outer(widths, widths) / (2 * math.pi)
    charges = np.linalg.solve(potentials, np.ones(len(widths)))
    squares = charges**2 / widths
    on_edges, inside = 2 * squares[0], squares[1:-1].sum()

    flat = _flat_factors(copper_mm, permittivity)
    radius_mm, crowding = rectangle_in_air(width_mm, copper_mm)
    in_air, on_substrate = (
        2 * math.pi / math.log(return_mm / radius)
        for radius in (radius_mm, radius_on_substrate(width_mm, copper_mm, permittivity))
    )
    wanted = in_air - charges.sum(), on_substrate - charges.sum(), crowding * in_air**2
    current, charge, loss = (
        max(total - factor * inside, 0) / on_edges for total, factor in zip(wanted, flat, strict=True)
    )
    return current, charge, loss


def rectangle_in_air(width_mm: float, copper_mm: float) -> tuple[float, float]:
    """Radius of the round wire of the same inductance, and ∮J² dl for a unit current, by conformal mapping."""
    if not copper_mm:
        return width_mm / 4, 0.0
    m = 1 / (1 + np.exp(np.linspace(16, -16, 1601)))  # the map's parameter, from a flat strip to an upright one
    wide, tall = ellipe(1 - m) - m * ellipk(1 - m), ellipe(m) - (1 - m) * ellipk(m)
    radius, crowding = 1 / (4 * (wide + tall)), 2 * (wide + tall) * (ellipk(m) + ellipk(1 - m)) / math.pi**2
    shape, shapes, half_perimeter = math.log(copper_mm / width_mm), np.log(tall / wide), width_mm + copper_mm
    return np.interp(shape, shapes, radius) * half_perimeter, np.interp(shape, shapes, crowding) / half_perimeter


def radius_on_substrate(width_mm: float, copper_mm: float, permittivity: float) -> float:
    """Radius of the half-buried round wire with the capacitance of a strip that stands on a thick substrate."""
    if not copper_mm:
        return width_mm / 4
    # Panels on the right half, as complex numbers, crowded towards the corners.
    steps = np.linspace(0, 1, PANELS + 1)
    face = width_mm / 2 * (1 - (1 - steps) ** 3)
    wall = width_mm / 2 + 1j * copper_mm * (steps**3 / (steps**3 + (1 - steps) ** 3))[::2]
    line = np.concatenate([face, wall[1:], face[-2::-1] + 1j * copper_mm]) / (width_mm + copper_mm)
    middles, sides = (line[1:] + line[:-1]) / 2, np.diff(line)

    def mean_logarithm(points: Reals) -> Reals:
        ends = (line[np.array([np.arange(len(sides)), np.arange(1, len(line))])][:, None] - points[:, None]) / (
            sides / abs(sides)
        )
        along, across = ends.real, abs(ends.imag)
        integral = xlogy(along, abs(ends)) - along + across * np.arctan2(along, across)
        return (integral[1] - integral[0]) / abs(sides)

    image = (permittivity - 1) / (permittivity + 1)
    logarithms = mean_logarithm(middles) + mean_logarithm(-middles.conj())
    logarithms -= image * (mean_logarithm(middles.conj()) + mean_logarithm(-middles))
    total = np.linalg.solve(logarithms / (2 - 2 * image), np.ones(len(sides))).sum()
    return (width_mm + copper_mm) * math.exp(1 / total)
