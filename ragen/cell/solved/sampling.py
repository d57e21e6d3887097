"""The solver's table for a design: its samples, interpolated to a grid and kept in the cache."""

import math
from concurrent.futures import Executor
from dataclasses import fields, replace
from typing import Any

import numpy as np

from ragen.cell.solved.anomalies import lattice_warnings
from ragen.cell.solved.effort import FIRST_THETA_DEG, effort_for
from ragen.cell.solved.rational import PHI, ROTATION, THETA, Samples, named_states
from ragen.cell.solved.samples import Nodes, Sampler, first_nodes, shapes_key
from ragen.cell.solved.sweep import checked_incidences, problem_of, shapes_of
from ragen.cell.solved.tabulate import interpolated
from ragen.cell.table import CellTable
from ragen.common import cache
from ragen.common.blas import one_blas_thread
from ragen.common.progress import Progress, silent
from ragen.common.units import Reals
from ragen.design.model import Design
from ragen.design.parts import state_axes
from ragen.geometry.shapes import turned
from ragen.solver.outline import mirrors_of

LAST_THETA_DEG = 85.0


def solved_table(
    design: Design, max_theta_deg: float, *, executor: Executor | None = None, progress: Progress = silent
) -> CellTable:
    """Γ over the design's states and frequencies and every incidence up to `max_theta_deg`, for linear look-up.

    At most two numbers of the state may be free, as `with_purest_sizes` leaves them.
    """
    _, table = sampled_tables(design, max_theta_deg, executor=executor, progress=progress)
    with one_blas_thread():
        return table.refined()


def sampled_tables(
    design: Design, max_theta_deg: float, *, executor: Executor | None = None, progress: Progress = silent
) -> tuple[CellTable, CellTable]:
    """The samples that are solved for that table, and the table itself before `CellTable.refined`."""
    top_deg = min(5.0 * max(math.ceil(max_theta_deg / 5 - 1e-9), 1), LAST_THETA_DEG)  # so that like designs share one
    axes = state_axes(design)
    effort = effort_for(sum(axis.is_free for axis in axes))
    first = first_nodes(axes, effort)
    checked_incidences(problem_of(design), design.frequencies_ghz, top_deg, 0)
    settings = [repr((problem_of(design), top_deg)).encode(), design.frequencies_ghz.tobytes()]
    key = cache.key_of([*settings, shapes_key(design, first).encode()])
    stored = cache.load(key)
    # The user's function might differ only at sizes that the refinement went on to.
    if stored is None or stored["shapes"] != shapes_key(design, {axis: stored[f"solved{axis}"] for axis in first}):
        mirrored = _is_mirrored(design, first)
        theta = np.linspace(0, top_deg, max(math.ceil(top_deg / FIRST_THETA_DEG), 3) + 1)
        phi = np.arange(0, (90 if mirrored else 360) + 1, effort.turn_deg)
        is_twofold = axes[-1].is_rotation and axes[-1].is_free and axes[-1].high == 180
        with one_blas_thread():
            sampler = Sampler(design, executor, progress, is_twofold)
            solved = sampler.sampled(first | {THETA: theta, PHI: phi}, mirrored, effort)
            samples = _as_written(solved, design.frequencies_ghz)
            stored = _arrays("samples", samples) | _arrays("table", interpolated(samples))
        stored |= {f"solved{axis}": nodes for axis, nodes in solved.axes.items()}
        stored["shapes"] = np.array(shapes_key(design, solved.axes))
        cache.store(key, stored)
    samples, table = _table("samples", stored), _table("table", stored)
    warnings = [*lattice_warnings(design, design.frequencies_ghz, max_theta_deg), *table.warnings]
    if max_theta_deg > LAST_THETA_DEG:
        warnings.append(f"Cells lit from beyond {LAST_THETA_DEG:g}° are given the reflection at that angle.")
    return samples, replace(table, warnings=tuple(warnings))


def _as_written(solved: Samples, frequencies_ghz: Reals) -> CellTable:
    """To the digits of their CSV, so that even the optimizer finds the same layout from the file."""
    nodes = {axis: values.round(6) for axis, values in solved.axes.items()}
    gamma, parts = solved.gamma.round(6), (solved.values[..., 4] / abs(solved.values[..., 4]).max()).ravel().view(float)
    denominators = np.array([float(f"{part:.6e}") for part in parts.tolist()]).view(complex).reshape(gamma.shape[:4])
    angles = frequencies_ghz, nodes[THETA], nodes[PHI]
    return CellTable.over(named_states(nodes), *angles, gamma, mirrored=solved.mirrored, denominators=denominators)


def _arrays(name: str, table: CellTable) -> cache.Arrays:
    values = {field.name: getattr(table, field.name) for field in fields(table)}
    return {f"{name}.{key}": np.asarray(value) for key, value in values.items() if value is not None}


def _table(name: str, stored: cache.Arrays) -> CellTable:
    values: dict[str, Any] = {key.partition(".")[2]: each for key, each in stored.items() if key.startswith(f"{name}.")}
    values["mirrored"], values["warnings"] = bool(values["mirrored"]), tuple(values["warnings"].tolist())
    return CellTable(**values)


def _is_mirrored(design: Design, nodes: Nodes) -> bool:
    """Every lattice has both mirrors, so the states decide."""
    shapes = shapes_of(design, named_states(nodes))
    turns = nodes.get(ROTATION, [0])
    return len(turns) < 2 and all(all(mirrors_of(turned(shape, turns[0]))) for shape in shapes)
