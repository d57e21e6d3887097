"""Few solves, placed where they are needed: a coarse grid, halved where two orders of interpolation disagree."""

import math
from concurrent.futures import Executor
from dataclasses import dataclass, replace

import numpy as np

from ragen.cell.solved.effort import USUAL_DOUBT, WORST_DOUBT, Effort
from ragen.cell.solved.rational import (
    FREQUENCY,
    PHI,
    ROTATION,
    STATE,
    THETA,
    TURNS,
    Samples,
    halved,
    named_states,
    smooth_parts,
)
from ragen.cell.solved.sweep import problem_of, shapes_of, solve_states
from ragen.cell.table import combinations
from ragen.common import cache
from ragen.common.progress import Progress
from ragen.common.units import Complexes, Reals
from ragen.design.model import Design
from ragen.geometry.shapes import StateAxis, spread_sizes_mm

Nodes = dict[int, Reals]  # as Samples.axes


def first_nodes(axes: tuple[StateAxis, ...], effort: Effort) -> Nodes:
    def along(axis: StateAxis) -> Reals:
        if not axis.is_free:
            return np.array([axis.low], float)
        if axis.is_rotation:
            return np.arange(0, axis.high + 1, effort.turn_deg)
        return spread_sizes_mm(axis.low, axis.high, effort.first_sizes, axis)

    return {STATE[axis.name]: along(axis) for axis in axes}


def shapes_key(design: Design, nodes: Nodes) -> str:
    states = named_states(nodes)
    coppers = (copper.wkb for shape in shapes_of(design, states) for copper in shape)
    return cache.key_of([repr(list(states)).encode(), *(values.tobytes() for values in states.values()), *coppers])


@dataclass
class Sampler:
    design: Design
    executor: Executor | None
    progress: Progress
    is_twofold: bool = False  # a half turn leaves the element as it was, and so leaves Γ
    done: int = 0

    def sampled(self, nodes: Nodes, mirrored: bool, effort: Effort) -> Samples:
        """On these axes, and on more points where they are needed."""
        samples = Samples(nodes, self._on_grid(nodes), mirrored)
        for done in range(max(effort.rounds.values())):
            wanted = [axis for axis, rounds in effort.rounds.items() if done < rounds and axis in samples.free]
            finer = _finer(samples, wanted, effort)
            if all(len(finer[axis]) == len(samples.axes[axis]) for axis in finer):
                break
            samples = self._with_angles(samples, finer[THETA], finer[PHI])
            for axis in STATE.values():
                if axis in finer and len(new := np.setdiff1d(finer[axis], samples.axes[axis])):
                    samples = samples.with_more(axis, new, self._on_grid(samples.axes | {axis: new}))
        return samples

    def _with_angles(self, samples: Samples, theta_deg: Reals, phi_deg: Reals) -> Samples:
        """Both at once, since each pass meshes every shape."""
        old = np.outer(np.isin(theta_deg, samples.axes[THETA]), np.isin(phi_deg, samples.axes[PHI]))
        if old.all():
            return samples
        values = np.empty((*samples.values.shape[:THETA], *old.shape, 5), complex)
        values[..., old, :] = samples.values.reshape(*values.shape[:THETA], -1, 5)
        values[..., ~old, :] = self._solved(samples.axes, combinations(theta_deg, phi_deg)[~old.ravel()])
        return replace(samples, axes=samples.axes | {THETA: theta_deg, PHI: phi_deg}, values=values)

    def _on_grid(self, nodes: Nodes) -> Complexes:
        values = self._solved(nodes, combinations(nodes[THETA], nodes[PHI]))
        return values.reshape(*values.shape[:THETA], len(nodes[THETA]), len(nodes[PHI]), 5)

    def _solved(self, nodes: Nodes, angles_deg: Reals) -> Complexes:
        """[size, second size, rotation, frequency, row of θ and φ, 5]."""
        turn_deg, frequencies, before = 180 if self.is_twofold else 360, self.design.frequencies_ghz, self.done
        if self.is_twofold:
            angles_deg = angles_deg % turn_deg
        # At θ = 0 every φ is the same wave.
        angles, places = np.unique(angles_deg * (angles_deg[:, :1] > 0), axis=0, return_inverse=True)
        rotations, turns = np.unique(nodes.get(ROTATION, np.zeros(1)) % turn_deg, return_inverse=True)
        incidences = np.column_stack([np.repeat(frequencies, len(angles)), np.tile(angles, (len(frequencies), 1))])
        incidences = incidences.reshape(len(frequencies), len(angles), 3)

        def report(step: str, done: int, total: int) -> None:
            self.done = before + done
            self.progress(step, self.done, before + total)

        states = named_states(nodes | {ROTATION: rotations} if ROTATION in nodes else nodes)
        found = solve_states(problem_of(self.design), self.design, states, incidences, self.executor, report)
        return smooth_parts(*found).take(turns, ROTATION).take(places.ravel(), THETA)


def _finer(samples: Samples, which: list[int], effort: Effort) -> Nodes:
    nodes, frequencies = dict(samples.axes), min(samples.values.shape[FREQUENCY], 25)
    for axis in which:
        # The worst hundredth is let off: it lies on resonances narrower than the mesh's error in placing them.
        usual, worst = np.quantile(samples.doubts(axis), [0.5, 0.99], axis=(1, 2))
        excess = np.maximum(usual / USUAL_DOUBT, worst / WORST_DOUBT)
        count = int(np.sum(excess > 1))
        count = len(excess) * bool(count) if axis in TURNS else min(count, effort.most_sizes - len(nodes[axis]))
        finer = nodes | {axis: halved(nodes[axis], np.argsort(-excess)[:count])}
        if frequencies * math.prod(map(len, finer.values())) <= effort.most_solves:
            nodes = finer
    return nodes
