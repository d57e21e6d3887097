"""A sweep's states as the design's element has them: the same numbers, in mm and degrees."""

from dataclasses import replace

import numpy as np

from ragen.cell.measured.sizes import size_scale_mm
from ragen.cell.solved.tabulate import interpolated
from ragen.cell.symmetry import Symmetry
from ragen.cell.table import CellTable, combinations
from ragen.common.errors import InputError
from ragen.design import Design
from ragen.design.aperture import lattice_of
from ragen.elements.base import has_second_size, state_names
from ragen.elements.table import Table
from ragen.readers.remarks import span
from ragen.readers.sweeps.state import Needs
from ragen.readers.sweeps.sweep import Sweep, Swept


def needs_of(design: Design) -> Needs:
    element = design.element
    meaning = " ".join((element.__doc__ or "").split()).partition("The size is ")[2].rstrip(".")
    needs = {"size": meaning or "the element's size"}
    if has_second_size(element):
        needs["size2"] = (element.second_size or "").partition(". ")[0]
    if element.vary != "size":
        needs["rotation"] = "its angle, anticlockwise as seen from the feed"
    return needs


def in_states(design: Design, keys: Table, sweep: Sweep) -> Sweep:
    element = design.element
    if sweep.size2 is not None and not has_second_size(element):
        remedy = "Free the element's with element.size2_range_mm, or keep" if element.second_size else "Keep"
        raise InputError(
            f"{keys.file}: has a second size, {sweep.size2.label}, and this {element.kind} element has one size. "
            f"{remedy} one curve with element.table.where."
        )
    sweep = _between_samples(sweep)
    if element.vary == "size":
        sweep = _turned_alike(design, keys, sweep)

    def in_mm(size: Swept) -> Swept:
        return replace(size, unit="mm", values=np.round(size.values * size_scale_mm(design, keys, size), 9))

    return replace(sweep, size=in_mm(sweep.size), size2=sweep.size2 and in_mm(sweep.size2))


def symmetry_of(design: Design, sweep: Sweep) -> Symmetry:
    """Judged at a few values of each number of a sweep that is `in_states`."""
    each = (np.unique(number.values) for number in sweep.numbers.values())
    states = combinations(*(values[:: len(values) // 4 + 1] for values in each))
    if sweep.rotation is not None and design.element.vary != "size":
        states = np.vstack([states, states + np.eye(states.shape[1])[-1] * 20])  # not at right angles alone
    return Symmetry.of(design.element, lattice_of(design.aperture), states)


def _turned_alike(design: Design, keys: Table, sweep: Sweep) -> Sweep:
    """The runs at the design's one rotation. A file that states none is taken to be of the element as it lies."""
    rotation_deg = design.element.rotation_deg or 0.0
    if sweep.rotation is not None:
        same = np.abs((sweep.rotation.values - rotation_deg + 180) % 360 - 180) < 0.01
        if not same.any():
            raise InputError(
                f"{keys.file}: has {sweep.rotation.label} at {span(np.unique(sweep.rotation.values).tolist(), '°')}, "
                f"and the design's elements are turned by {rotation_deg:g}°. Set element.rotation_deg, or element.vary."
            )
        sweep = sweep.only(same & (sweep.rotation.values == sweep.rotation.values[same][0]))
    rotation = Swept("rotation", "deg", np.full(len(sweep.gamma), rotation_deg))
    return replace(sweep, rotation=rotation if "rotation_deg" in state_names(design.element) else None)


def _between_samples(sweep: Sweep) -> Sweep:
    """The file of `ragen cell --table` holds the solver's samples, which are interpolated as the solver does."""
    if sweep.denominators is None or sweep.frequencies_ghz is None:
        return replace(sweep, denominators=None)
    states = {name: np.unique(number.values) for name, number in sweep.numbers.items()}
    frequencies, theta, phi = map(np.unique, (sweep.frequencies_ghz, sweep.theta_deg, sweep.phi_deg))
    shape = len(theta), len(phi), len(combinations(*states.values())), len(frequencies)
    is_whole = np.prod(shape) == len(sweep.gamma) and np.isfinite(sweep.denominators).all() and sweep.denominators.all()
    turns = [phi, *[values for name, values in states.items() if name == "rotation_deg" and len(values) > 1]]
    if not (
        is_whole and len(theta) > 1 and theta[0] == 0 and all(v[0] == 0 and v[-1] in (90, 180, 360) for v in turns)
    ):
        sweep.remarks.warnings.append(
            "lacks some of the rows that `ragen cell --table` wrote, so it is read as a plain, coarse sweep."
        )
        return replace(sweep, denominators=None)
    gamma, denominators = sweep.gamma.reshape(*shape, 2, 2), sweep.denominators.reshape(shape)
    gamma, denominators = (np.moveaxis(each, (0, 1), (2, 3)) for each in (gamma, denominators))
    samples = CellTable.over(states, frequencies, theta, phi, gamma, mirrored=phi[-1] == 90, denominators=denominators)
    table = interpolated(samples)
    sweep.remarks.warnings.extend(table.warnings)
    theta, phi, *values, frequencies = combinations(table.theta_deg, table.phi_deg, *table.axes.values(), frequencies).T
    numbers = {name: replace(sweep.numbers[name], values=own) for name, own in zip(states, values, strict=True)}
    return Sweep(
        numbers["size_mm"],
        numbers.get("size2_mm"),
        numbers.get("rotation_deg"),
        frequencies,
        theta,
        phi,
        sweep.components,
        np.moveaxis(table.gamma, (2, 3), (0, 1)).reshape(-1, 4).astype(complex),
        sweep.has_magnitude,
        sweep.remarks,
        crossed=sweep.crossed,
        is_interpolated=True,
    )
