"""The finite array's slower checks, and its speed in CPU time. They print the figures of docs/full-wave.md.

OPENBLAS_NUM_THREADS=1 python -m tests.solver.finite.measure [references] [cells] [speed]
"""

import sys
import time
from functools import partial

import numpy as np

from ragen.cell.solved.sweep import problem_of, solve
from ragen.common.units import wavenumber
from ragen.elements.base import shape_of
from ragen.feed.source import feed_source
from ragen.solver.finite.array import finite_array
from ragen.solver.finite.cost import cost_of
from ragen.solver.finite.powers import powers_of
from tests.cell.cells import cell, corner
from tests.solver.finite.arrays import Antenna, against_reference, axes_of, element_of, on, square, uniform_errors

RO4003, DUROID, AIR = (1.524, 3.55, 0.0027), (1.575, 2.2, 0.0009), (3, 1, 0)
CIRCULAR = {"feed": {"polarization": "rhcp"}}
CELLS = {
    "hex rings, 35 µm": (cell(copper_um=35), (2.6, 5.69)),
    "patch": (cell([DUROID], 15, 10, kind="square-patch"), (3, 14.4)),
    "patch over air": (cell([DUROID, AIR], 12, 10, kind="square-patch"), (3, 11.85)),
    "ring, thin and lossless": (cell([(0.254, 3.55, 0)], 12, 10, kind="ring", copper_um=0), (4, 11.8)),
    "cross on εr 10.2": (cell([(2.54, 10.2, 0.002)], 10, 10, kind="cross", copper_um=35), (2.5, 9.8)),
    "disc on FR-4": (cell([(3.2, 4.4, 0.02)], 15, 10, kind="circle-patch", copper_um=35), (3, 14.4)),
    "ring and patch on film": (
        cell([(0.05, 3.4, 0.005), (3, 1.05, 0.001)], 14, 10, kind="square-ring-patch"),
        (4, 13.8),
    ),
    "unsymmetric L": (cell(kind="custom", function=corner, size_range_mm=(5, 11.8)), (5, 11.8)),
    "hex rings, triangular": (cell(keys=on("triangular", 12)), (2.6, 5.65)),
    "ring, triangular": (cell(keys=on("triangular", 12), kind="ring"), (4, 11.8)),
    "two sizes, rectangular": (
        cell([RO4003], frequency_ghz=10, keys=on("rectangular", [14, 12]), kind="rectangle-patch"),
        (3, 13.5),
        (3, 11.5),
    ),
    "turned split ring": (
        cell([RO4003, AIR], 14, 10, CIRCULAR, kind="split-ring", vary="rotation"),
        (13.4, 13.4),
        (0, 180),
    ),
    "sized and turned split ring, triangular": (
        cell([RO4003, AIR], 14, 10, CIRCULAR | on("triangular", 14), kind="split-ring", vary="both"),
        (8, 13.4),
        (0, 180),
    ),
    "stacked patches": (cell([DUROID] * 2, 14, 12, kind="stacked-patch"), (3, 13.4)),
    "stacked patches, two sizes": (
        cell([DUROID] * 2, 14, 12, kind="stacked-patch", size2_range_mm=(3, 12)),
        (3, 13.4),
        (3, 12),
    ),
    "stacked patches on two boards": (
        cell([(0.508, 3.55, 0.0027), (2, 1, 0)] * 2, 14, 10, kind="stacked-patch", lower_layer=3),
        (3, 13.4),
    ),
    "patches over and under a board over air": (
        cell([(0.508, 3.55, 0.0027), AIR], 14, 10, kind="stacked-patch"),
        (3, 13.4),
    ),
}


def timed(function, *arguments):
    start = time.process_time()
    return function(*arguments), time.process_time() - start


def references():
    for name, frequency_ghz in [("quadrant", 9), ("quadrant", 11), ("offset_two_beams", 10)]:
        _, theirs, ours = against_reference(name, frequency_ghz)
        peak_db, field = 20 * np.log10(ours.max() / theirs.max()), abs(ours - theirs).max() / theirs.max()
        print(f"{name} at {frequency_ghz} GHz: peak {peak_db:+.2f} dB, field within {field:.3f} of the peak")


def hard_states(array):
    """Midway between the samples: where the resonance is sharpest, and at the top. Then the very top."""
    sampling = array.element.sampling
    nodes = [axis.nodes for axis in sampling.axes]
    middles = [(each[1:] + each[:-1]) / 2 if len(each) > 1 else each for each in nodes]
    denominators = array.response.denominators[:, 1 % array.element.families].reshape([*map(len, nodes)])
    before, after = (
        tuple(part if len(each) > 1 else slice(1) for each in nodes) for part in (slice(-1), slice(1, None))
    )
    turns = abs(np.angle(denominators[after] / denominators[before]))
    sharpest = [each[place] for each, place in zip(middles, np.unravel_index(turns.argmax(), turns.shape), strict=True)]
    return sharpest, [each[-1] for each in middles], sampling.states[-1]


def cells(names=CELLS):
    """Uniform arrays in the hardest states; then random states."""
    for name in names:
        design, *ranges = CELLS[name]
        element, element_s = timed(element_of, design, *ranges)
        lattice = element.problem.lattice
        array, array_s = timed(finite_array, element, design.frequency_ghz, *square(24, lattice))
        errors = [uniform_errors(array, design, state, [(0, 0), (20, 30)]) for state in hard_states(array)]
        states = np.random.default_rng(0).uniform(*np.transpose(ranges), (len(array.cells), len(ranges)))
        centres_mm = (array.cells - array.cells.mean(axis=0)) * lattice.grid_mm
        exciting = Antenna(design, element, centres_mm, states).exciting(array)
        solution, solve_s = timed(array.solve, states, exciting)
        imbalance, (entry, phase_deg) = powers_of(array, solution, exciting).imbalance, np.max(errors, axis=0)
        shape_at, axes = partial(shape_of, design.element), axes_of(design, *ranges)
        cost = cost_of(element.problem, shape_at, axes, design.frequency_ghz, *array.cells.T)
        print(
            f"{name}: {len(element.samples)} samples, {element.ports} ports, Γ within {entry:.3f} "
            f"and {phase_deg:.2f}°, balance {imbalance:+.2%}\n"
            f"  element {element_s:.1f} s, array {array_s:.2f} s, solve {solve_s:.2f} s in "
            f"{solution.iterations} iterations; "
            f"estimated {cost.element_s:.1f}, {cost.array_s:.2f}, {cost.solve_s:.2f} s"
        )


def pencil(design, element, side):
    """A round aperture of that many cells across, sized for a beam at 17°."""
    period_mm, frequency_ghz = element.problem.period_mm, design.frequency_ghz
    design = design.replace(aperture={"diameter_mm": side * period_mm})
    centres_mm = period_mm * (square(side).T - (side - 1) / 2)
    centres_mm = centres_mm[np.hypot(*centres_mm.T) <= side * period_mm / 2]
    solved_mm = element.sampling.states[:, 0]
    phases = np.unwrap(np.angle(solve(design, solved_mm, frequency_ghz, 0, 0)[:, 0, 0, 0, 1, 1]))
    sizes_mm = np.linspace(solved_mm[0], solved_mm[-1], 400)
    wanted = wavenumber(frequency_ghz) * (feed_source(design).distance_mm(centres_mm) - 0.3 * centres_mm[:, 0])
    nearest = np.cos(wanted[:, None] - np.interp(sizes_mm, solved_mm, phases)).argmax(axis=1)
    return Antenna(design, element, centres_mm, sizes_mm[nearest, None])


def speed():
    for design, range_mm in [(cell(), (2.6, 5.65)), CELLS["patch"]]:
        problem, shape_at = problem_of(design), partial(shape_of, design.element)
        element, element_s = timed(element_of, design, range_mm)
        print(f"{design.element.kind}: element {element_s:.1f} s")
        for side in (16, 36, 113):
            antenna = pencil(design, element, side)
            array, array_s = timed(antenna.array, design.frequency_ghz)
            exciting = antenna.exciting(array)
            solution, solve_s = timed(array.solve, antenna.states, exciting)
            _, powers_s = timed(powers_of, array, solution, exciting)
            cost = cost_of(problem, shape_at, axes_of(design, range_mm), design.frequency_ghz, *array.cells.T)
            print(
                f"  {len(array.cells)} cells: array {array_s:.2f} s, solve {solve_s:.2f} s in {solution.iterations} "
                f"iterations, powers {powers_s:.2f} s; estimated {cost.element_s:.1f}, {cost.array_s:.2f} and "
                f"{cost.solve_s:.2f} s"
            )


if __name__ == "__main__":
    for part in sys.argv[1:] or ["references", "cells", "speed"]:
        {"references": references, "cells": cells, "speed": speed}[part]()
