"""The states that a cell may be trusted with."""

from collections.abc import Sequence

import numpy as np

from ragen.cell.table import CellTable
from ragen.common.units import Complexes, Flags, Reals
from ragen.radiation.array_theory import ArrayTheory
from ragen.radiation.far_field import power

STEEPER = 5.0  # than at normal incidence: room for the element's own resonances to sharpen with the angle
SHIFT = 0.06  # of the size range: how far they may move with the angle


def sound_states(theory: ArrayTheory, curves: Complexes) -> Flags:
    """[cell, candidate] for these cells' `ArrayTheory.curves`: usable in the table, and clear of stray resonances.

    An oblique wave excites modes that a normal one cannot. They are so sharp that a few µm of etch, or an unlike
    neighbour, would move them, so the phases that they offer cannot be counted on.
    """
    table, curves = theory.table, curves.reshape(-1, *theory.table.shape)
    steep = np.zeros(curves.shape, bool)
    for number in _free_sizes(table):
        changes = power(np.diff(curves, axis=number + 1))
        found = np.moveaxis(changes > _most_changes(theory, number) ** 2, number + 1, 0)
        along = np.moveaxis(steep, number + 1, 0)
        along[1:] |= found
        along[:-1] |= found
    sound = table.usable_sizes & ~steep.reshape(len(steep), -1)
    return np.where(sound.any(axis=1, keepdims=True), sound, table.usable_sizes)


def sound_in_all(theories: Sequence[ArrayTheory]) -> Flags:
    """[cell, candidate]: sound for every channel; or, if none is, usable."""
    each = [np.vstack([sound_states(one, one.curves(cells)) for cells in one.batches()]) for one in theories]
    sound = np.all(each, axis=0)
    return np.where(sound.any(axis=1, keepdims=True), sound, theories[0].table.usable_sizes)


def sound_runs(theory: ArrayTheory, sound: Flags, states: Reals) -> tuple[Reals, Reals]:
    """The ends, along each size, of the unbroken run of sound states that each cell is in, or nearest to."""
    table, cells = theory.table, np.arange(len(states))
    nodes = list(table.axes.values())
    turns_freely = np.array([axis.is_rotation and axis.is_free for axis in table.state_axes])
    lowest, highest = np.where(turns_freely, -np.inf, states), np.where(turns_freely, np.inf, states)
    corners, shares = table.corners(states)
    nearest = np.unravel_index(corners[(shares + sound[cells, corners]).argmax(axis=0), cells], table.shape)
    for number in _free_sizes(table):
        places = np.arange(len(nodes[number]))
        through = [places if axis == number else own[:, None] for axis, own in enumerate(nearest)]
        line = sound[cells[:, None], np.ravel_multi_index(through, table.shape)]
        here = np.where(line, np.abs(nodes[number] - states[:, [number]]), np.inf).argmin(axis=1)[:, None]
        lowest[:, number] = nodes[number][np.where(~line & (places < here), places + 1, 0).max(axis=1)]
        highest[:, number] = nodes[number][np.where(~line & (places > here), places - 1, places[-1]).min(axis=1)]
    return lowest, highest


def _free_sizes(table: CellTable) -> list[int]:
    return [number for number in table.free_numbers if not table.state_axes[number].is_rotation]


def _most_changes(theory: ArrayTheory, number: int) -> Reals:
    """From each candidate to the next along that size."""
    nodes = list(theory.table.axes.values())
    changes = np.abs(np.diff(theory.normal_gamma, axis=number)).max(axis=(-2, -1))
    steps_mm = np.diff(nodes[number]).reshape(-1, *[1] * (len(nodes) - number - 1))
    slopes = changes / steps_mm
    for other in _free_sizes(theory.table):
        sizes_mm, along = nodes[other][: slopes.shape[other]], np.moveaxis(slopes, other, -1)
        nearby = np.abs(sizes_mm[:, None] - sizes_mm) <= SHIFT * np.ptp(nodes[other])
        slopes = np.moveaxis((nearby * along[..., None, :]).max(axis=-1), -1, other)
    # The mean slope keeps a flat stretch of the curve from being held to no slope at all.
    return (STEEPER * slopes + changes.sum(axis=number, keepdims=True) / np.ptp(nodes[number])) * steps_mm
