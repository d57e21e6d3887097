"""An existing layout, held to the design's lattice and to what its element can be."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ragen.common.errors import InputError
from ragen.common.units import Flags, Integers, Reals
from ragen.design import Design
from ragen.design.aperture import lattice_words
from ragen.design.parts import state_axes
from ragen.design.size_range import check_size_range
from ragen.elements.base import state_names
from ragen.geometry.cells import Cells
from ragen.geometry.shapes import StateAxis
from ragen.readers.layout import LayoutFile, read_layout

NEAR = 1e-3  # of the period: room for the digits that a file keeps, and too little to change an antenna


@dataclass(frozen=True)
class GivenLayout:
    file: LayoutFile
    cells: Integers  # rising, among the aperture's
    rows: Integers  # the file's row for each of them

    @property
    def states(self) -> Reals:
        return self.file.states[self.rows]

    def check_within(self, axes: Sequence[StateAxis], of_table: bool = False) -> None:
        for axis, values in zip(axes, self.file.states.T, strict=True):
            if axis.is_rotation and axis.is_free:
                continue
            outside = (values < axis.low - 1e-6) | (values > axis.high + 1e-6)
            noun, unit = {"size_mm": ("size", " mm"), "size2_mm": ("second size", " mm")}.get(
                axis.name, ("rotation", "°")
            )
            key = axis.name.replace("_mm", "_range_mm") if axis.is_free else axis.name
            whose = f"the {noun}s of element.table" if of_table else f"element.{key}"
            span = f"outside {whose}, {axis.low:g} to {axis.high:g}{unit}. Widen that range"
            if not axis.is_free:
                span = f'where {whose} is {axis.low:g}{unit}. Change that, or use vary = "both"'
            _refuse(
                self.file,
                outside,
                f"has a {noun} of {values[outside.argmax()]:g}{unit}, {span}, or check the element's kind.",
            )

    def covering(self, design: Design) -> Design:
        """The design, with ranges of size that hold the layout's wherever it gives none."""
        element, changes = design.element, dict[str, Any]()
        if element.table is not None:
            return design
        for axis, values in zip(state_axes(design), self.states.T, strict=True):
            span, range_key = (min(axis.low, values.min()), max(axis.high, values.max())), axis.name[:-2] + "range_mm"
            if axis.is_rotation or not axis.is_free:
                continue
            if element.vary == "rotation":
                changes[axis.name] = float(np.median(values))
            elif getattr(element, range_key) is None:
                changes[range_key] = tuple(map(float, span))
        covering = design.model_copy(update={"element": element.model_copy(update=changes)})
        self.check_within(state_axes(covering))
        try:
            check_size_range(covering.element, covering.size_range_mm, design.aperture, design.fabrication.min_gap_mm)
        except ValueError as error:
            reason = str(error).replace("element.size_range_mm", "their range")
            raise InputError(f"{self.file.path}: its sizes do not suit a {element.kind} element: {reason}") from None
        return covering


def given_layout(design: Design, every: Cells) -> GivenLayout | None:
    if design.layout is None:
        return None
    file = read_layout(design.layout.file, state_names(design.element))
    places, found = every.places(file.centres_mm), every.find(file.centres_mm)
    x, y = every.centres_mm[np.hypot(*(every.centres_mm - 1e-3).T).argmin()]
    astray = np.abs(places - np.rint(places)).max(axis=1) > NEAR
    if every.lattice.staggered:
        astray |= (np.rint(places).sum(axis=1) + every.column[0] + every.row[0]) % 2 == 1
    _refuse(
        file,
        astray,
        f"is not on the lattice, which has a cell at ({x:g}, {y:g}) and every {lattice_words(design.aperture)}. Check "
        "aperture.period_mm, and the aperture's size, which decides whether a cell lies on each axis.",
    )
    _refuse(file, found < 0, "lies outside the aperture. Enlarge [aperture], or delete the row.")
    cells, rows = np.unique(found, return_index=True)
    _refuse(file, ~np.isin(np.arange(len(found)), rows), "is given twice. Keep one row for each cell.")
    return GivenLayout(file, cells, rows)


def _refuse(file: LayoutFile, faulty: Flags, fault: str) -> None:
    if faulty.any():
        row = faulty.argmax()
        x, y = file.centres_mm[row]
        others = f" {faulty.sum():,} rows in all have this fault." * bool(faulty.sum() > 1)
        raise InputError(f"{file.path}: line {file.lines[row]}: the element at ({x:g}, {y:g}) mm {fault}{others}")
