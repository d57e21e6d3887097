"""The finite array's slower checks, and its speed in CPU time. They print the figures of docs/full-wave.md.

OPENBLAS_NUM_THREADS=1 python -m tests.solver.finite.measure [references] [cells] [speed]
"""

import sys
import time

import numpy as np

from ragen.cell.solved.sweep import problem_of, solve
from ragen.common.units import wavenumber
from ragen.feed.source import feed_source
from ragen.solver.finite.array import finite_array
from ragen.solver.finite.cost import cost_of
from ragen.solver.finite.element import sampled_element
from ragen.solver.finite.powers import powers_of
from tests.cell.cells import cell, corner, gamma_of
from tests.solver.finite.arrays import Antenna, against_reference, square, tapered_gamma

CELLS = {
    "hex rings, 35 µm": (cell(copper_um=35), (2.6, 5.69)),
    "patch": (cell([(1.575, 2.2, 0.0009)], 15, 10, kind="square-patch"), (3, 14.4)),
    "patch over air": (cell([(1.575, 2.2, 0.0009), (3, 1, 0)], 12, 10, kind="square-patch"), (3, 11.85)),
    "ring, thin and lossless": (cell([(0.254, 3.55, 0)], 12, 10, kind="ring", copper_um=0), (4, 11.8)),
    "cross on εr 10.2": (cell([(2.54, 10.2, 0.002)], 10, 10, kind="cross", copper_um=35), (2.5, 9.8)),
    "disc on FR-4": (cell([(3.2, 4.4, 0.02)], 15, 10, kind="circle-patch", copper_um=35), (3, 14.4)),
    "ring and patch on film": (
        cell([(0.05, 3.4, 0.005), (3, 1.05, 0.001)], 14, 10, kind="square-ring-patch"),
        (4, 13.8),
    ),
    "unsymmetric L": (cell(kind="custom", function=corner, size_range_mm=(5, 11.8)), (5, 11.8)),
}


def timed(function, *arguments):
    start = time.process_time()
    return function(*arguments), time.process_time() - start


def references():
    for name, frequency_ghz in [("quadrant", 9), ("quadrant", 11), ("offset_two_beams", 10)]:
        _, theirs, ours = against_reference(name, frequency_ghz)
        peak_db, field = 20 * np.log10(ours.max() / theirs.max()), abs(ours - theirs).max() / theirs.max()
        print(f"{name} at {frequency_ghz} GHz: peak {peak_db:+.2f} dB, field within {field:.3f} of the peak")


def cells():
    """Uniform arrays at the sharpest size, between the last two samples, and at the largest; then random sizes."""
    for name, (design, range_mm) in CELLS.items():
        problem, frequency_ghz, copper = problem_of(design), design.frequency_ghz, design.element.copper
        element = sampled_element(problem, copper, range_mm)
        array, (sizes_mm,) = finite_array(element, frequency_ghz, *square(24)), element.sizes_mm
        denominators, middles_mm = (
            array.response.denominators[:, 1 % element.families],
            sizes_mm[1:] - np.diff(sizes_mm) / 2,
        )
        sharpest_mm = middles_mm[abs(np.angle(denominators[1:] / denominators[:-1])).argmax()]
        errors_deg = []
        for size_mm in (sharpest_mm, middles_mm[-1], sizes_mm[-1]):
            for angles_deg in [(0, 0), (20, 30)]:
                (periodic,) = gamma_of(problem, copper(size_mm), (frequency_ghz, *angles_deg))
                errors_deg.append(np.angle(tapered_gamma(array, size_mm, *angles_deg) / periodic, deg=True).diagonal())
        random_mm = np.random.default_rng(0).uniform(*range_mm, len(array.cells))
        exciting = Antenna(design, element, problem.period_mm * (array.cells - 11.5), random_mm).exciting(array)
        imbalance = powers_of(array, array.solve(random_mm, exciting), exciting).imbalance
        worst_deg = np.abs(errors_deg).max()
        print(f"{name}: {element.ports} ports, phase within {worst_deg:.2f}°, balance {imbalance:+.2%}")


def pencil(design, element, side):
    """A round aperture of that many cells across, sized for a beam at 17°."""
    period_mm, frequency_ghz = element.problem.period_mm, design.frequency_ghz
    design = design.replace(aperture={"diameter_mm": side * period_mm})
    centres_mm = period_mm * (square(side).T - (side - 1) / 2)
    centres_mm = centres_mm[np.hypot(*centres_mm.T) <= side * period_mm / 2]
    (solved_mm,) = element.sizes_mm
    phases = np.unwrap(np.angle(solve(design, solved_mm, frequency_ghz, 0, 0)[:, 0, 0, 0, 1, 1]))
    sizes_mm = np.linspace(solved_mm[0], solved_mm[-1], 400)
    wanted = wavenumber(frequency_ghz) * (feed_source(design).distance_mm(centres_mm) - 0.3 * centres_mm[:, 0])
    nearest = np.cos(wanted[:, None] - np.interp(sizes_mm, solved_mm, phases)).argmax(axis=1)
    return Antenna(design, element, centres_mm, sizes_mm[nearest])


def speed():
    for design, range_mm in [(cell(), (2.6, 5.65)), CELLS["patch"]]:
        problem, copper = problem_of(design), design.element.copper
        element, element_s = timed(sampled_element, problem, copper, range_mm)
        print(f"{design.element.kind}: element {element_s:.1f} s")
        for side in (16, 36, 113):
            antenna = pencil(design, element, side)
            array, array_s = timed(antenna.array, design.frequency_ghz)
            exciting = antenna.exciting(array)
            solution, solve_s = timed(array.solve, antenna.sizes_mm, exciting)
            _, powers_s = timed(powers_of, array, solution, exciting)
            cost = cost_of(problem, copper, range_mm, design.frequency_ghz, *array.cells.T)
            print(
                f"  {len(array.cells)} cells: array {array_s:.2f} s, solve {solve_s:.2f} s in {solution.iterations} "
                f"iterations, powers {powers_s:.2f} s; estimated {cost.element_s:.1f}, {cost.array_s:.2f} and "
                f"{cost.solve_s:.2f} s"
            )


if __name__ == "__main__":
    for part in sys.argv[1:] or ["references", "cells", "speed"]:
        {"references": references, "cells": cells, "speed": speed}[part]()
