"""From a sweep over two sizes, or over rotation, to a table."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.interpolate import CubicSpline

from ragen.cell.measured.band import analysed_frequencies, band_warnings, centre_warnings, wanted_frequencies
from ragen.cell.measured.extent import Extent, extent_of, whole_frequencies
from ragen.cell.measured.grid import Angle, Cut, co_polar, cuts_at, followed
from ragen.cell.measured.holes import filled, on_grid
from ragen.cell.measured.incidence import Incidences, coarse_theta_warnings, incidence_warnings
from ragen.cell.measured.polarization import one_axis
from ragen.cell.measured.soundness import Box, surface_doubts, without_boxes
from ragen.cell.solved.purest import MOST_TRIES, impurity, sizes_to_try
from ragen.cell.symmetry import Symmetry
from ragen.cell.table import CellTable, States, combinations
from ragen.common.errors import InputError
from ragen.common.units import Complexes, Flags, Integers, Reals
from ragen.design import Design
from ragen.elements.table import Table
from ragen.geometry.shapes import StateAxis
from ragen.readers.sweeps.sweep import Sweep

CHANGE = 0.25  # in Γ from one size to the next, at which the table's splines take over
MOST_SIZES = 64  # along each, unless the file has more
MOST_VALUES = 8_000_000  # of Γ's matrices in the grid


@dataclass(frozen=True)
class _Runs:
    """One angle's Γ[each number..., frequency, component] on the file's own nodes, with no holes."""

    nodes: States
    gamma: Complexes
    polar: Flags  # the components that are followed by magnitude and phase
    in_own_axes: bool  # Γ is between the element's own x and y, where it hardly changes with the rotation

    def at(self, states: States) -> Complexes:
        gamma = self.gamma
        for axis, (name, known) in enumerate(self.nodes.items()):
            lines, wanted = np.moveaxis(gamma, axis, 0), states[name]
            if np.isin(wanted, known).all():
                found = lines[np.searchsorted(known, wanted)]
            elif name == "rotation_deg":
                turn = np.append(known, known[0] + wanted[-1])
                found = CubicSpline(turn, np.concatenate([lines, lines[:1]]), bc_type="periodic")(wanted)
            else:
                polar = np.broadcast_to(self.polar, lines.shape[1:]).ravel()
                found = followed(known, lines.reshape(len(known), -1), polar, wanted).reshape(-1, *lines.shape[1:])
            gamma = np.moveaxis(found, 0, axis)
        return _turned(gamma, states["rotation_deg"][:, None]) if self.in_own_axes else gamma


def surface_table(design: Design, keys: Table, sweep: Sweep, symmetry: Symmetry, usual_ghz: Reals) -> CellTable:
    """The cut nearest to the normal sets the states; they set the frequencies; and both set the angles."""
    wanted_ghz = wanted_frequencies(design, sweep, usual_ghz)
    centre = int(np.abs(wanted_ghz - design.frequency_ghz).argmin())
    # Along x and y the diagonal of a turned element passes through zero, where it has no phase to follow.
    if in_own_axes := sweep.rotation is not None and sweep.crossed != "absent":
        sweep = replace(sweep, gamma=_turned(sweep.gamma, -sweep.numbers["rotation_deg"].values))
    cuts = cuts_at(sweep, wanted_ghz)
    swaps = _swaps(design, sweep, symmetry)
    cuts, extent = extent_of(design, keys, sweep, cuts, centre, symmetry.is_twofold, swaps)
    nodes, main = list(extent.nodes.values()), cuts[extent.main]

    usual, covered = np.isin(wanted_ghz, usual_ghz), whole_frequencies(main, nodes)
    analysed = analysed_frequencies(usual, covered)
    whole = {angle: cut for angle, cut in cuts.items() if whole_frequencies(cut, nodes)[analysed].all()}
    grid = Incidences.of(keys, whole, sweep, symmetry)

    polar, middle = co_polar(sweep.components), int(np.searchsorted(analysed, centre))
    whole_runs, guessed = _whole_runs({extent.main: main} | grid.cuts, nodes, analysed, middle, polar)
    runs = {angle: _Runs(extent.nodes, gamma, polar, in_own_axes) for angle, gamma in whole_runs.items()}
    normal = replace(runs[extent.main], gamma=runs[extent.main].gamma[..., [middle], :])
    barred, doubts = surface_doubts(keys, extent.nodes, normal.gamma[..., 0, :], polar, guessed, sweep.is_interpolated)

    if design.element.vary == "rotation":
        extent = _at_purest_sizes(design, extent, runs[extent.main], barred)
    states = _table_states(extent, normal, sweep.is_interpolated, swaps)
    if len(combinations(*states.values())) * len(analysed) * len(grid.nodes) > MOST_VALUES:
        raise InputError(f"{keys.file}: has too many states and angles to tabulate. Keep fewer, or lower band_points.")
    gamma = grid.gamma({angle: runs[angle].at(states) for angle in grid.cuts})
    theta_warnings = coarse_theta_warnings(grid, gamma.reshape(-1, *gamma.shape[-4:])[:, middle])
    if swaps:
        states, gamma, barred = _by_swapping(extent, states, gamma, barred, sweep.polarization == "x")
    gamma, phi_deg = grid.matrices(gamma.reshape(-1, *gamma.shape[-4:]))

    warnings = [*sweep.remarks.warnings, *centre_warnings(design, sweep, main, centre)]
    warnings += [*band_warnings(wanted_ghz, usual, covered), *extent.warnings]
    warnings += [*incidence_warnings(design, grid, set(cuts) - set(whole)), *doubts, *theta_warnings]
    if len(sweep.components) == 1 and sweep.polarization and not swaps:
        warnings.append(f"is {sweep.polarization}-polarized alone, so the cross-polar figures cannot be trusted.")
    told = tuple(f"{keys.file.name}: {warning}" for warning in warnings)
    axes = wanted_ghz[analysed], grid.theta_deg, phi_deg
    table = CellTable.over(states, *axes, gamma, mirrored=not grid.whole_turn, warnings=told).refined()
    return without_boxes(table, barred, keys)


def _turned(entries: Complexes, rotations_deg: Reals) -> Complexes:
    """Γ[..., xx, xy, yx and yy] of the same element, turned anticlockwise."""
    cosine, sine = np.cos(np.radians(rotations_deg)), np.sin(np.radians(rotations_deg))
    turn = np.stack([cosine, -sine, sine, cosine], axis=-1).reshape(*cosine.shape, 2, 2)
    return (turn @ entries.reshape(*entries.shape[:-1], 2, 2) @ turn.swapaxes(-1, -2)).reshape(entries.shape)


def _swaps(design: Design, sweep: Sweep, symmetry: Symmetry) -> bool:
    """Whether a lone trace is to give the other polarization too: where that is needed, or costs no sizes."""
    if not (symmetry.swaps and sweep.size2 and len(sweep.components) == 1 and sweep.polarization):
        return False
    ends = [(size.values.min(), size.values.max()) for size in (sweep.size, sweep.size2)]
    return sweep.polarization != one_axis(design) or ends[0] == ends[1]


def _whole_runs(
    cuts: dict[Angle, Cut], nodes: list[Reals], analysed: Integers, middle: int, polar: Flags
) -> tuple[dict[Angle, Complexes], Flags]:
    """Each angle's Γ with no holes; and the states whose filling is a guess at the design frequency, at some angle."""
    runs, guessed = {}, []
    for angle, cut in cuts.items():
        gamma = on_grid(cut, nodes)
        each = [filled(gamma[..., frequency, :], nodes, polar) for frequency in analysed]
        runs[angle] = np.stack([whole for whole, _ in each], axis=-2)
        guessed.append(each[middle][1])
    return runs, np.any(guessed, axis=0)


def _at_purest_sizes(design: Design, extent: Extent, runs: _Runs, barred: list[Box]) -> Extent:
    """As `with_purest_sizes` finds them with the solver."""
    *sizes, rotation = extent.axes
    most = MOST_TRIES if sum(axis.is_free for axis in sizes) < 2 else MOST_SIZES
    tries = {axis.name: sizes_to_try(design, axis, most) if axis.is_free else np.array([axis.low]) for axis in sizes}
    states = tries | {rotation.name: runs.nodes[rotation.name]}
    worst, candidates = impurity(runs.at(states)).max(axis=(-2, -1)).ravel(), combinations(*tries.values())
    for box in barred:
        worst[np.all((candidates > box[:-1, 0]) & (candidates < box[:-1, 1]), axis=1)] = np.inf
    best = candidates[worst.argmin()].tolist()
    fixed = (StateAxis(axis.name, size_mm, size_mm) for axis, size_mm in zip(sizes, best, strict=True))
    return replace(extent, axes=(*fixed, rotation))


def _table_states(extent: Extent, normal: _Runs, is_fine: bool, swaps: bool) -> States:
    """The file's own values within the ranges, and more sizes where Γ moves fast."""
    states = {}
    for number, axis in enumerate(extent.axes):
        known = extent.nodes[axis.name]
        if len(known) > 1 and not (axis.is_rotation or is_fine):
            steps = (
                np.abs(np.diff(np.moveaxis(normal.gamma, number, 0), axis=0)).reshape(len(known) - 1, -1).max(axis=1)
            )
            # A step's ends hide how much lies between them, the more so the farther they are apart.
            parts = np.ceil(steps * (1 + steps) / CHANGE)
            parts = np.maximum(np.floor(parts * min(MOST_SIZES / max(parts.sum(), 1), 1)), 1)
            ends = np.append(0, np.cumsum(parts))
            known = np.interp(np.arange(ends[-1] + 1), ends, known).round(9)
        states[axis.name] = _within(known, axis.low, axis.high)
    if swaps:
        both = np.union1d(states["size_mm"], states["size2_mm"])
        states |= {"size_mm": both, "size2_mm": both}
    return states


def _by_swapping(
    extent: Extent, states: States, gamma: Complexes, barred: list[Box], is_x: bool
) -> tuple[States, Complexes, list[Box]]:
    """Whole matrices from one polarization's Γ, which has the same values along both sizes."""
    own, other = gamma[..., 0], gamma[..., 0].swapaxes(0, 1)
    nil = np.zeros_like(own)
    gamma = np.stack([own, nil, nil, other] if is_x else [other, nil, nil, own], axis=-1)
    for number, axis in enumerate(extent.axes[:2]):
        inside = (states[axis.name] >= axis.low) & (states[axis.name] <= axis.high)
        states, gamma = states | {axis.name: states[axis.name][inside]}, gamma.compress(inside, number)
    return states, gamma, [*barred, *(box[[1, 0, 2][: len(box)]] for box in barred)]


def _within(values: Reals, low: float, high: float) -> Reals:
    return np.union1d(values[(values > low + 1e-6) & (values < high - 1e-6)], [low, high])
