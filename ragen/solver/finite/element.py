"""The element over its range of states: all about it that does not depend on the frequency or on the array."""

import math
from collections.abc import Sequence
from concurrent.futures import Executor
from dataclasses import dataclass, fields

import numpy as np

from ragen.common import cache, workers
from ragen.common.progress import Progress, silent
from ragen.common.units import Complexes, Reals
from ragen.geometry.shapes import StateAxis
from ragen.solver.finite.gaps import Gaps, gaps_of
from ragen.solver.finite.ports import Sources, principal_parts, touching_of
from ragen.solver.finite.quadrants import FLIPS
from ragen.solver.finite.samples import Sample, samples_of
from ragen.solver.finite.states import Sampling, ShapeAt, sampling_of
from ragen.solver.problem import Problem

STEP = "Preparing the element"
TASKS = 28  # more shapes than this share tasks, and with them any foil that stays the same


@dataclass(frozen=True)
class SampledElement:
    """Each parity has a quarter of the ports, in turn, and its strongest come first."""

    problem: Problem
    sampling: Sampling
    gaps: Gaps
    samples: tuple[Sample, ...]
    in_ports: tuple[Reals, ...]  # for each sample, [mode, port]
    sources: Reals  # of the ports on the coarse grid: [parity, foil, J_x, J_y or divergence, port, node]
    touching: Complexes  # [step in `gaps`, short-range matrix, port, port of the neighbour]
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
    shape_at: ShapeAt,
    axes: Sequence[StateAxis],
    executor: Executor | None = None,
    progress: Progress = silent,
) -> SampledElement:
    """It serves the octave round the problem's frequency. `shape_at` is called in the caller's thread only."""
    sampling = sampling_of(problem, shape_at, axes)
    shapes, rotations_deg = sampling.shapes(shape_at), sampling.rotations_deg
    gaps, count = gaps_of(problem, shapes, rotations_deg), math.ceil(len(shapes) / TASKS)
    tasks = [(problem, shapes[first : first + count], rotations_deg, gaps) for first in range(0, len(shapes), count)]
    outlines = (copper.wkb for shape in shapes for copper in shape)
    key = cache.key_of([f"{STEP} {problem!r}".encode(), rotations_deg.tobytes(), *outlines])
    done: list[int] = []

    def finished(index: int) -> None:
        done.append(index)
        progress(STEP, len(done), len(tasks) + 1)

    progress(STEP, 0, len(tasks) + 1)
    if (stored := cache.load(key)) is None:
        solved = [sample for batch in workers.run(samples_of, tasks, executor, finished) for sample in batch]
        with workers.one_blas_thread():
            stored = _with_ports(problem, gaps, solved)
        cache.store(key, stored)
    progress(STEP, len(tasks) + 1, len(tasks) + 1)
    numbers = range(len(shapes) * len(rotations_deg))
    samples = tuple(Sample(*(stored[f"{field.name} {number}"] for field in fields(Sample))) for number in numbers)
    in_ports = tuple(stored[f"in_ports {number}"] for number in numbers)
    return SampledElement(
        problem, sampling, gaps, samples, in_ports, stored["sources"], stored["touching"], stored["strengths"]
    )


def _with_ports(problem: Problem, gaps: Gaps, solved: list[tuple[Sample, Reals]]) -> cache.Arrays:
    samples = [sample for sample, _ in solved]
    # From here on each parity holds the modes of all samples, one sample after another.
    coarse = Sources(gaps.coarse, list(zip(*(each.by_parity(each.sources) for each in samples), strict=True)))
    fine = Sources(gaps.fine, list(zip(*(each.by_parity(on_fine) for each, on_fine in solved), strict=True)))
    weights = [np.concatenate([each.weights[each.members[parity]] for each in samples]) for parity in range(len(FLIPS))]
    total = sum(float(each.weights @ each.weights) for each in samples)
    vectors, strengths = principal_parts(problem, gaps, coarse, fine, weights, total)
    mixes = [columns.T * weight for columns, weight in zip(vectors, weights, strict=True)]
    on_coarse = coarse.mixed(mixes)
    touching = touching_of(problem, gaps, on_coarse, fine.mixed(mixes))

    in_ports = [np.zeros((len(each.weights), *strengths.shape)) for each in samples]
    for parity, (columns, weight) in enumerate(zip(vectors, weights, strict=True)):
        ends = np.cumsum([each.members[parity].sum() for each in samples])
        for each, sample, rows in zip(in_ports, samples, np.split(columns / weight[:, None], ends[:-1]), strict=True):
            each[sample.members[parity], parity] = rows
    arrays = {"sources": np.array(on_coarse), "touching": touching, "strengths": strengths.ravel()}
    for number, (sample, each) in enumerate(zip(samples, in_ports, strict=True)):
        own = vars(sample) | {"in_ports": each.reshape(len(each), -1)}
        arrays |= {f"{name} {number}": values for name, values in own.items()}
    return arrays
