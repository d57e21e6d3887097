"""The element over its range of sizes: all about it that does not depend on the frequency or on the array."""

import math
from concurrent.futures import Executor
from dataclasses import dataclass

import numpy as np
from shapely import MultiPolygon

from ragen.common import workers
from ragen.common.errors import InputError
from ragen.common.progress import Progress, silent
from ragen.common.units import Complexes, Reals
from ragen.solver.finite.ports import Sources, principal_parts, touching_of
from ragen.solver.finite.quadrants import FLIPS, Quadrants
from ragen.solver.finite.samples import Sample, sample_of
from ragen.solver.finite.sizes import CopperAt, sample_sizes_mm
from ragen.solver.problem import Problem

STEP = "Preparing the element"
NODES_PER_GAP = 0.7  # on the fine grid, times the copper's extent over the narrowest gap
MOST_NODES = 40  # along a quadrant's side; the memory grows as their fourth power


@dataclass(frozen=True)
class SampledElement:
    """Each parity has a quarter of the ports, in turn, and its strongest come first."""

    problem: Problem
    sizes_mm: tuple[Reals, ...]  # of the samples, for each stretch in which the shape has no jump
    samples: tuple[Sample, ...]
    in_ports: tuple[Reals, ...]  # for each sample, [mode, port]
    grid: Quadrants
    sources: Reals  # of the ports on that grid: [parity, J_x, J_y or divergence, port, node]
    touching: Complexes  # [step in TOUCHING, short-range matrix, port, port of the neighbour]
    strengths: Reals  # [port]: of its coupling, beside the strongest

    @property
    def ports(self) -> int:
        return len(self.strengths)

    @property
    def families(self) -> int:
        """Equal groups of ports that do not couple within the element."""
        return len(FLIPS) if all(sample.is_symmetric for sample in self.samples) else 1


def sampled_element(
    problem: Problem,
    copper_at: CopperAt,
    range_mm: tuple[float, float],
    executor: Executor | None = None,
    progress: Progress = silent,
) -> SampledElement:
    """It serves the octave round the problem's frequency. `copper_at` is called in the caller's thread only."""
    sizes_mm = sample_sizes_mm(problem, copper_at, range_mm)
    coppers, coarse, fine = drawn(problem, copper_at, np.concatenate(sizes_mm))
    done: list[int] = []

    def finished(index: int) -> None:
        done.append(index)
        progress(STEP, len(done), len(coppers) + 1)

    progress(STEP, 0, len(coppers) + 1)
    solved = workers.run(sample_of, [(problem, copper, coarse, fine) for copper in coppers], executor, finished)
    with workers.one_blas_thread():
        element = _with_ports(problem, sizes_mm, solved, coarse, fine)
    finished(len(coppers))
    return element


def drawn(problem: Problem, copper_at: CopperAt, sizes_mm: Reals) -> tuple[list[MultiPolygon], Quadrants, Quadrants]:
    """The copper at each size, and the coarse and the fine grid that hold it."""
    if len(set(problem.lattice.steps_mm)) > 1 or problem.lattice.staggered or problem.stack.foils[-1].layer:
        raise InputError("The full wave takes a square lattice, with copper on the top layer alone.")
    coppers = [copper_at(size) for size in sizes_mm.tolist()]
    extents = np.array([np.abs(copper.bounds).max() for copper in coppers])
    if len(bad := sizes_mm[~(2 * extents < problem.period_mm)]):
        raise InputError(
            f"At size {bad[0]:g} mm the element has no copper, or reaches the edge of its cell. "
            "The full-wave solver needs copper and a gap at every size, so narrow the range of sizes."
        )
    extent_mm = float(extents.max())
    coarse = math.ceil(0.45 * problem.cutoff * extent_mm) + 3
    fine = min(coarse // 2 + math.ceil(NODES_PER_GAP * extent_mm / (problem.period_mm - 2 * extent_mm)), MOST_NODES)
    return coppers, Quadrants(extent_mm, coarse), Quadrants(extent_mm, max(fine, coarse))


def _with_ports(
    problem: Problem,
    sizes_mm: tuple[Reals, ...],
    solved: list[tuple[Sample, list[Reals]]],
    coarse: Quadrants,
    fine: Quadrants,
) -> SampledElement:
    samples, on_fine = zip(*solved, strict=True)
    # From here on each parity holds the modes of all samples, one sample after another.
    modes = Sources(
        coarse,
        fine,
        [np.concatenate(parts, axis=1) for parts in zip(*(each.sources for each in samples), strict=True)],
        [np.concatenate(parts, axis=1) for parts in zip(*on_fine, strict=True)],
    )
    weights = [np.concatenate([each.weights[each.members[parity]] for each in samples]) for parity in range(len(FLIPS))]
    vectors, strengths = principal_parts(problem, modes, weights, sum(each.weights @ each.weights for each in samples))
    ports = modes.mixed([columns.T * weight for columns, weight in zip(vectors, weights, strict=True)])

    in_ports = [np.zeros((len(each.weights), *strengths.shape)) for each in samples]
    for parity, (columns, weight) in enumerate(zip(vectors, weights, strict=True)):
        ends = np.cumsum([len(each.members[parity]) for each in samples])
        for each, sample, rows in zip(in_ports, samples, np.split(columns / weight[:, None], ends[:-1]), strict=True):
            each[sample.members[parity], parity] = rows
    flat, touching = tuple(each.reshape(len(each), -1) for each in in_ports), touching_of(problem, ports)
    return SampledElement(
        problem, sizes_mm, samples, flat, coarse, np.array(ports.on_coarse), touching, strengths.ravel()
    )
